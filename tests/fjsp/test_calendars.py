"""Calendars agree with counting ticks, and shifts never make a shop too large."""

import json
from itertools import count, takewhile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fjsp
from fjsp.calendars import Calendar, calendars
from fjsp.formats.building.ticks import Horizon
from fjsp.formats.json.json_format import as_object, format_json, read_saved
from fjsp.formats.plans.schedule_csv import format_schedule
from fjsp.limits import MOST
from fjsp.schedule import Placement
from tests.evolution.kernels.slow_timing import end_by_ticks, is_working
from tests.planner_shop import write_tables
from tests.rich_shops import availabilities

DAYS = {"name": "saw", "unavailable": [[8, 24]], "repeats": 24}
WEEK = 7 * 24 * 60


def ticks_of(spans):
    return [tick for since, until in spans for tick in range(since, until)]


@settings(max_examples=200)
@given(availabilities(), st.integers(0, 160), st.integers(0, 40))
def test_working_time_is_that_of_counting_ticks(availability, start, work):
    calendar = Calendar(*availability)
    end = end_by_ticks(availability, start, work)
    working = [tick for tick in range(end) if is_working(availability, tick)]
    assert calendar.end_of(start, work) == end
    assert (calendar.working_time(start, end), calendar.worked_by(end)) == (work, len(working))
    assert calendar.is_available(start) == is_working(availability, start)
    assert ticks_of(calendar.stretches_before(end, work)) == working[len(working) - work :]


@settings(max_examples=200)
@given(availabilities(), st.integers(0, 160), st.integers(0, 4))
def test_the_spans_and_the_earliest_start_are_those_of_counting_ticks(availability, ready, unbroken):
    calendar = Calendar(*availability)
    spans = list(takewhile(lambda span: span[0] < 200, calendar.spans_from(ready)))
    last = max([200, *(until for _, until in spans)])
    assert ticks_of(spans) == [tick for tick in range(ready, last) if not is_working(availability, tick)]
    assert all(is_working(availability, until) for _, until in spans)
    length = max(unbroken, 1)
    fitting = (time for time in range(ready, 250) if end_by_ticks(availability, time, length) == time + length)
    if (start := next(fitting, None)) is not None:
        assert calendar.earliest_start(ready, unbroken) == start
    else:  # no shift is long enough, and the search must still end
        assert calendar.earliest_start(ready, unbroken) >= ready


@given(availabilities())
def test_a_calendar_is_saved_as_it_was_given(availability):
    spans, period, downtime = availability
    saw = {"name": "saw", "unavailable": spans, "repeats": period, "downtime": downtime}
    shop = fjsp.build_instance([[{"saw": 1}]], machines=[saw])
    assert shop.availability(0) == availability
    assert fjsp.build_instance(json.loads(format_json(shop))) == shop


def test_downtime_without_repeats_is_unavailable_time():
    saw = {"name": "saw", "unavailable": [[1, 2]], "downtime": [[2, 3], [5, 6]]}
    shop = fjsp.build_instance([[{"saw": 1}]], machines=[saw])
    assert (shop.unavailable, shop.downtime) == ((((1, 3), (5, 6)),), ())


def test_bad_downtime_names_its_place():
    with pytest.raises(fjsp.InputError, match="machine saw, downtime span 1: the span ends at 1, before"):
        fjsp.build_instance([[{"saw": 1}]], machines=[DAYS | {"downtime": [[2, 1]]}])


def test_the_check_counts_downtime_on_top_of_shifts():
    shop = fjsp.build_instance([[{"saw": 10}]], machines=[DAYS | {"downtime": [[20, 27]]}])
    assert fjsp.check(fjsp.Schedule(shop, (Placement(0, 0, 0, 0, 29),))) == []
    assert "lasts 8 without the unavailable time" in fjsp.check(fjsp.Schedule(shop, (Placement(0, 0, 0, 0, 26),)))[0]
    assert fjsp.lower_bound(shop) == 29


def test_a_planners_downtime_centuries_ahead_adds_one_span_to_one_week():
    shop = fjsp.read_instance(write_tables(downtime="Machine,From,To\nSaw 1,2400-01-03,9999-12-30\n"))
    saw = as_object(shop)["machines"][0]
    assert (len(saw["unavailable"]), saw["repeats"], len(saw["downtime"])) == (6, WEEK, 1)
    since, until = saw["downtime"][0]
    assert calendars(shop)[0].working_time(since - WEEK, until + WEEK) == 2 * 39 * 60


def test_the_room_for_times_does_not_shrink_with_the_square_of_the_operations():
    saw = {"name": "saw", "unavailable": [[5 * 10**6, 10**7]], "repeats": 10**7}
    assert fjsp.build_instance([[{"saw": 0.0001}] * 5000], machines=[saw]).decimals == 4
    most = MOST["operations"]
    assert Horizon(length=most * 60 * 5, operations=most, period=WEEK).fits(4)  # an hour each, in day shifts


@pytest.mark.filterwarnings("ignore::fjsp.errors.InputWarning")
def test_the_files_of_a_shop_with_the_most_operations_are_within_the_limits(monkeypatch):
    """Every limit is a thousandth of itself here. Each order is one operation with a product of its own."""
    for what, most in MOST.items():
        monkeypatch.setitem(MOST, what, most // 1000)
    numbers = range(MOST["operations"])
    orders = "Order,Product,Release,Due\n" + "".join(f"O{n},P{n},2027-01-04,2027-02-01\n" for n in numbers)
    routings = "Product,Work centre,Run per piece (min)\n" + "".join(f"P{n},Saws,0.3333\n" for n in numbers)
    shop = fjsp.read_instance(write_tables(orders=orders, routings=routings, changeovers=None))
    Path("instance.json").write_text(format_json(shop))
    assert read_saved(Path("instance.json")) == fjsp.read_instance("instance.json") == shop
    starts = count(7 * 60 * 10**4, 3333)  # from the start of the first shift
    plan = fjsp.Schedule(shop, tuple(Placement(n, 0, 0, at, at + 3333) for n, at in zip(numbers, starts, strict=False)))
    Path("schedule.csv").write_text(format_schedule(plan))
    assert fjsp.check(fjsp.read_schedule("schedule.csv", shop)) == []
