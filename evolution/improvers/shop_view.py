"""Turn the search's shop into the one that improvers get, which has plain arrays only."""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from evolution.improvers import predefined
from evolution.kernels.compiled import NEVER, Array, offsets
from evolution.kernels.earlier_plan import END, OPTION, START
from evolution.kernels.extras import extras_of
from evolution.kernels.reservations import LATEST_END
from evolution.kernels.setups import LAST_FAMILY, LAST_LOT, PREPARED, SET_UP
from evolution.kernels.shop import Shop
from fjsp.instance import Instance, Job, Span
from fjsp.objective import Objective
from fjsp.remainder import remainder_of

_MOST_PRICE = 2**62  # only costs far beyond what a float holds exactly are cut down to it


def improvers_view(instance: Instance, objective: Objective, shop: Shop) -> predefined.Shop:
    instance = remainder_of(instance)
    extras = shop.extras or extras_of(instance, objective)
    prices, setups, count = extras.objective, extras.setups, shop.operation_count
    planned = extras.planned if extras.planned.size else np.full((3, count), -1)
    modes = shop.modes
    calendars = [*instance.availabilities(), *(modes.calendar.availabilities() if modes else ())]
    first_span, span_start, span_end = _spans([each.spans for each in calendars])
    first_downtime, downtime_start, downtime_end = _spans([each.downtime for each in calendars])
    size = setups.families
    weight_scale = math.lcm(*{Fraction(job.weight).denominator for job in instance.jobs})
    return predefined.Shop(
        first_operation=shop.first_operation,
        first_option=shop.first_option,
        machine=shop.machine,
        duration=shop.duration,
        release=prices.release,
        due=prices.due,
        weight=_whole([float(job.weight * weight_scale) for job in instance.jobs]),
        machines=shop.machine_count,
        factories=shop.factories,
        job=shop.job,
        earliest=extras.release,
        is_chain=int(not any(job.after for job in instance.jobs) and all(_is_chain(job) for job in instance.jobs)),
        first_predecessor=_whole(extras.before.first),
        predecessor=_whole(extras.before.other),
        first_successor=_whole(extras.after.first),
        successor=_whole(extras.after.other),
        lag=extras.lag[:count],
        has_setups=int(size > 1),
        family=setups.family[:count],
        setup_table=setups.table // size**2,
        setup=setups.times.reshape(-1, size, size) if size > 1 else np.zeros((1, 1, 1), np.int64),
        lot=setups.lot[:count],
        lot_setup=setups.lot_times,
        last_family=setups.opening[LAST_FAMILY],
        last_lot=setups.opening[LAST_LOT],
        prepared=setups.opening[PREPARED],
        set_up=setups.opening[SET_UP],
        has_calendars=int(len(span_start) + len(downtime_start) > 0),
        first_span=first_span,
        span_start=span_start,
        span_end=span_end,
        period=_whole([each.period for each in calendars]),
        first_downtime=first_downtime,
        downtime_start=downtime_start,
        downtime_end=downtime_end,
        pauses=_whole(extras.pauses),
        threshold=prices.threshold,
        slope=_whole(prices.slope),
        step=_whole(prices.step),
        makespan_price=int(_whole(prices.makespan)),
        max_tardiness_price=int(_whole(prices.max_tardiness)),
        setup_price=int(_whole(prices.setup_time)),
        change_price=int(_whole(prices.changes)),
        cost_scale=int(_whole(shop.costs_per_unit)),
        fixed_cost=int(_whole(prices.fixed)),
        least_makespan=prices.least_makespan,
        least_tardiness=prices.least_tardiness,
        latest_end=_whole(extras.reserved[LATEST_END, :count]) if extras.reserved.size else np.full(count, NEVER),
        begun=np.zeros(0, np.int64),
        has_begun=np.zeros(count, np.int64),
        planned_start=_whole(planned[START]),
        planned_option=_whole(planned[OPTION]),
        planned_end=_whole(planned[END]),
        has_resources=int(modes is not None),
        station=_whole(modes.station if modes else ()),
        setup_part=_whole(modes.setup if modes else ()),
        hours=shop.machine_count + _whole(modes.hours if modes else ()),
        setup_hours=shop.machine_count + _whole(modes.setup_hours if modes else ()),
        first_hold=_whole(modes.first_hold if modes else ()),
        hold=_whole(modes.holds if modes else np.zeros((0, 5))),
        lane_free=_whole(modes.free_from if modes else ()),
    )


def _is_chain(job: Job) -> bool:
    return not job.before(0) and all(job.before(index) == (index - 1,) for index in range(1, len(job.operations)))


def _whole(values: ArrayLike) -> Array:
    return np.minimum(np.asarray(values), np.int64(_MOST_PRICE)).astype(np.int64)


def _spans(by_machine: list[tuple[Span, ...]]) -> tuple[Array, Array, Array]:
    bounds = np.array([span for spans in by_machine for span in spans], np.int64).reshape(-1, 2)
    return offsets([len(spans) for spans in by_machine]), bounds[:, 0].copy(), bounds[:, 1].copy()
