"""The search's calendars agree with counting ticks."""

from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import fjsp
from evolution.kernels.calendar import after_working, calendar_of, next_span
from evolution.kernels.compiled import kernel
from tests.evolution.kernels.slow_timing import end_by_ticks, is_working
from tests.rich_shops import availabilities

pairs = st.lists(availabilities(), min_size=2, max_size=2)


@kernel
def timed(calendar, machine, time, work):
    return after_working(calendar, machine, time, work), next_span(calendar, machine, time)


def in_two_factories(machines):
    spans, periods, downtime = zip(*machines, strict=True)
    shop = fjsp.build_instance([[{"saw": 1, "mill": 1}]])
    return calendar_of(replace(shop, factories=2, unavailable=spans, periods=periods, downtime=downtime))


@settings(max_examples=200)
@given(pairs, st.integers(0, 3), st.integers(0, 160), st.integers(0, 40))
def test_work_ends_and_the_next_span_starts_where_counting_ticks_says(machines, machine, time, work):
    availability = machines[machine % 2]
    end, (since, until) = timed(in_two_factories(machines), machine, time, work)
    assert end == end_by_ticks(availability, time, work)
    assert all(is_working(availability, tick) for tick in range(time, min(since, 250)))
    assert until > time
    assert not any(is_working(availability, tick) for tick in range(max(since, time), min(until, 250)))


@given(pairs, st.lists(st.integers(0, 200), min_size=4, max_size=4))
def test_the_lost_time_is_that_of_counting_ticks(machines, times):
    calendar = in_two_factories(machines)
    lost = [
        len([tick for tick in range(time) if not is_working(availability, tick)])
        for availability, time in zip(machines * 2, times, strict=True)
    ]
    assert calendar.lost_by(np.array(times)).tolist() == lost
    assert (len(calendar.since) > 0) == any(each.spans for each in machines)


def test_downtime_far_ahead_is_one_span():
    far = 24 * 10**9
    saw = {"name": "saw", "unavailable": [[8, 24]], "repeats": 24, "downtime": [[far + 2, 2 * far + 3]]}
    calendar = calendar_of(fjsp.build_instance([[{"saw": 1}]], machines=[saw]))
    assert len(calendar.since) == 2
    assert timed(calendar, 0, far, 8)[0] == 2 * far + 24 + 1  # 2 hours before it, 5 after it, and 1 the next day
