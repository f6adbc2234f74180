"""What an improver finds predefined: the shop's type, and compiled functions that time and price a solution.

This file's text is sent to the confined worker, which can import nothing of ours. So it stands alone, and a property
test holds it against the search's own timing. agents/prompts/improver_format.md explains every name to a model.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np

__all__ = ["after_working", "cost", "end_times", "job_cost", "occupy", "run_in_lanes", "run_operation", "setup_time"]

Array = Any  # of int64
_NEVER = 1 << 62

# Without Numba's runtime, a call does not count references to each of the shop's many arrays.
_OPTIONS: dict[str, Any] = {"_nrt": False, "forceinline": True, "error_model": "numpy"}
_inlined: Callable[[Any], Any] = numba.njit(**_OPTIONS)


class Shop(NamedTuple):
    """A shop as an improver gets it. Times are in ticks, and everything counts from 0."""

    first_operation: Array  # by job, with one more entry at the end
    first_option: Array  # by operation, with one more entry at the end
    machine: Array  # by option
    duration: Array
    release: Array  # by job
    due: Array  # 2**60 for a job that has none
    weight: Array  # scaled to whole numbers
    machines: int
    factories: int  # machine m is in factory m * factories // machines

    job: Array  # by operation
    earliest: Array  # by operation: the latest of its releases, the present moment and a pinned start
    is_chain: int  # 1 if each operation waits only for the one before it in its job
    first_predecessor: Array  # by operation, with one more entry at the end
    predecessor: Array
    first_successor: Array
    successor: Array
    lag: Array  # by operation: the wait between its end and its successors' starts

    has_setups: int
    family: Array  # by operation; 0 is "none", as on an empty machine
    setup_table: Array  # by machine
    setup: Array  # by table, the family before, and the family after
    lot: Array  # by operation: the number of the step that it is a lot of, from 1, or else 0
    lot_setup: Array  # by that number and machine
    last_family: Array  # by machine: of what it ran before `now`
    last_lot: Array
    prepared: Array  # by machine: an operation whose changeover has begun
    set_up: Array  # and how much of that is done

    has_calendars: int
    first_span: Array  # by machine, with one more entry at the end: when it is off shift
    span_start: Array
    span_end: Array
    period: Array  # by machine: so much time up to the end of its last span repeats for ever; 0 if none does
    first_downtime: Array  # the same for spans that come on top, and never repeat
    downtime_start: Array
    downtime_end: Array
    pauses: Array  # by operation: 1 if it may stop for a span and go on afterwards

    threshold: Array  # by term and job: the last end that the term does not charge
    slope: Array  # its charge for each tick beyond that
    step: Array  # its charge for passing the threshold at all
    makespan_price: int
    max_tardiness_price: int
    setup_price: int
    change_price: int
    cost_scale: int  # the sum of all charges is the objective times this
    fixed_cost: int  # this and the next two come from the past, which is not in the shop
    least_makespan: int
    least_tardiness: int

    latest_end: Array  # by operation: 2**60, unless its start is pinned
    begun: Array  # always empty, and the next all 0; the library's improvers read them
    has_begun: Array
    planned_start: Array
    planned_option: Array  # by operation, in the earlier plan; -1 if it cannot stay as it was
    planned_end: Array  # -1 if the earlier plan does not have it

    has_resources: int  # if 0, the rest is empty
    station: Array  # by option
    setup_part: Array  # by option: how much of its duration, at its start, is setting up
    hours: Array  # by station: its calendar, among those after the machines' own
    setup_hours: Array  # the same, until its setup is done
    first_hold: Array  # by station, with one more entry at the end
    hold: Array  # a row of five for each resource that it holds
    lane_free: Array  # by lane: when it is free at first


@_inlined
def setup_time(shop: Shop, machine: int, previous: int, operation: int) -> int:
    """The setup before an operation. `previous` is the machine's last operation, or -1 for none."""
    if not shop.has_setups:
        return 0
    family, lot, done = shop.last_family[machine], shop.last_lot[machine], 0
    if previous >= 0:
        family, lot = shop.family[previous], shop.lot[previous]
    elif shop.prepared[machine] == operation:
        done = shop.set_up[machine]
    if lot and lot == shop.lot[operation]:
        return 0
    changeover = shop.setup[shop.setup_table[machine], family, shop.family[operation]]
    return int(max(0, changeover + shop.lot_setup[shop.lot[operation], machine] - done))


@_inlined
def _first_unfinished(ends: Array, low: int, high: int, time: int) -> int:
    while low < high:
        middle = (low + high) >> 1
        if ends[middle] <= time:
            low = middle + 1
        else:
            high = middle
    return low


@_inlined
def _next_span(shop: Shop, machine: int, time: int) -> tuple[int, int]:
    """The machine's first unavailable span that has not ended by then."""
    since = until = _NEVER
    end, period, offset = shop.first_span[machine + 1], shop.period[machine], 0
    if period > 0 and time >= shop.span_end[end - 1]:
        offset = ((time - shop.span_end[end - 1]) // period + 1) * period
    span = _first_unfinished(shop.span_end, shop.first_span[machine], end, time - offset)
    if span < end:
        since, until = shop.span_start[span] + offset, shop.span_end[span] + offset
    end = shop.first_downtime[machine + 1]
    span = _first_unfinished(shop.downtime_end, shop.first_downtime[machine], end, time)
    if span < end and shop.downtime_start[span] < since:
        since, until = shop.downtime_start[span], shop.downtime_end[span]
    return since, until


@_inlined
def _has_just_worked(shop: Shop, machine: int, time: int) -> bool:
    return time > 0 and _next_span(shop, machine, time - 1)[0] >= time


@_inlined
def after_working(shop: Shop, machine: int, time: int, work: int) -> int:
    """The earliest moment by which the machine has done that much work, from `time` on."""
    while shop.has_calendars and work > 0:
        since, until = _next_span(shop, machine, time)
        if time + work <= since:
            break
        work -= max(0, since - time)
        time = until
    return time + work


@_inlined
def run_operation(shop: Shop, operation: int, option: int, ready: int, free: int, previous: int) -> tuple[int, int]:
    """The start and the end of an operation that is ready then, on a machine that is free after `previous`."""
    machine, duration = shop.machine[option], shop.duration[option]
    start = max(ready, after_working(shop, machine, free, setup_time(shop, machine, previous, operation)))
    unbroken = 1 if shop.pauses[operation] else max(duration, 1)
    while shop.has_calendars and not (duration == 0 and _has_just_worked(shop, machine, start)):
        since, until = _next_span(shop, machine, start)
        if start + duration <= since and start < since:
            break
        if start + unbroken <= since:
            return start, after_working(shop, machine, until, duration - (since - start))
        start = until
    return start, start + duration


@_inlined
def job_cost(shop: Shop, job: int, end: int) -> int:
    """What the terms that are sums over jobs charge this one for ending then."""
    charge = 0
    for term in range(len(shop.threshold)):
        if end > shop.threshold[term, job]:
            charge += shop.step[term, job] + shop.slope[term, job] * (end - shop.threshold[term, job])
    return charge


@numba.njit
def end_times(shop: Shop, order: Array, choice: Array) -> Array:
    """Each operation's end."""
    end = np.empty(len(shop.job) + 1, np.int64)  # the last entry is the end of "no operation"
    last = np.empty(shop.machines, np.int64)
    end[:], last[:] = 0, -1
    for operation in order:
        ready = shop.earliest[operation]
        for arc in range(shop.first_predecessor[operation], shop.first_predecessor[operation + 1]):
            ready = max(ready, end[shop.predecessor[arc]] + shop.lag[shop.predecessor[arc]])
        previous = last[shop.machine[choice[operation]]]
        end[operation] = run_operation(shop, operation, choice[operation], ready, end[previous], previous)[1]
        last[shop.machine[choice[operation]]] = operation
    return end[:-1]


@_inlined
def run_in_lanes(
    shop: Shop, operation: int, option: int, ready: int, free: Array, previous: int
) -> tuple[int, int, int, int]:
    """The start, the end of the setup, the end and the changeover of an operation that goes last on its lanes."""
    machine, station, duration = shop.machine[option], shop.station[option], shop.duration[option]
    changeover, setup, start = setup_time(shop, machine, previous, operation), shop.setup_part[option], free[machine]
    for row in range(shop.first_hold[station], shop.first_hold[station + 1]):
        if changeover + setup or not shop.hold[row, 3]:
            start = max(start, free[shop.hold[row, 2]])
    at_first = shop.setup_hours[station] if changeover + setup else shop.hours[station]
    start = max(ready, after_working(shop, at_first, start, changeover))
    if duration == 0 and _has_just_worked(shop, at_first, start):
        return start, start, start, changeover
    while True:
        start = after_working(shop, at_first, start, 1) - 1
        set_up = after_working(shop, at_first, start, setup)
        end = after_working(shop, shop.hours[station], set_up, duration - setup)
        if shop.pauses[operation] or end - start == duration:
            return start, set_up, end, changeover
        start = _next_span(shop, at_first if set_up - start > setup else shop.hours[station], start)[1]


@_inlined
def occupy(shop: Shop, option: int, free: Array, run: tuple[int, int, int, int]) -> None:
    """Note in `free` that the option's lanes are busy with what `run_in_lanes` has returned."""
    (start, set_up, end, changeover), station = run, shop.station[option]
    free[shop.machine[option]] = end
    for row in range(shop.first_hold[station], shop.first_hold[station + 1]):
        if changeover + shop.setup_part[option] or not shop.hold[row, 3]:
            lane, last, until = shop.hold[row, 0], shop.hold[row, 1], set_up if shop.hold[row, 3] else end
            while lane < last and after_working(shop, shop.setup_hours[station], free[lane + 1], changeover) <= start:
                lane += 1
            while lane < last and free[lane + 1] < until:
                free[lane] = free[lane + 1]
                lane += 1
            free[lane] = until


@numba.njit
def end_times_in_lanes(shop: Shop, order: Array, choice: Array) -> Array:
    """This takes the place of `end_times` in a shop with resources, so that no other has to compile it."""
    end, last, free = np.zeros(len(shop.job), np.int64), np.full(shop.machines, -1), shop.lane_free.copy()
    for operation in order:
        ready, option = shop.earliest[operation], choice[operation]
        for arc in range(shop.first_predecessor[operation], shop.first_predecessor[operation + 1]):
            ready = max(ready, end[shop.predecessor[arc]] + shop.lag[shop.predecessor[arc]])
        run = run_in_lanes(shop, operation, option, ready, free, last[shop.machine[option]])
        occupy(shop, option, free, run)
        end[operation], last[shop.machine[option]] = run[2], operation
    return end


@numba.njit
def cost(shop: Shop, order: Array, choice: Array) -> float:
    """The objective's value, in the user's unit."""
    end, total = end_times(shop, order, choice), float(shop.fixed_cost)
    if shop.setup_price:
        last = np.empty(shop.machines, np.int64)
        last[:] = -1
        for operation in order:
            machine = shop.machine[choice[operation]]
            total += float(shop.setup_price) * setup_time(shop, machine, last[machine], operation)
            last[machine] = operation
    makespan, max_tardiness = shop.least_makespan, shop.least_tardiness
    for job in range(len(shop.due)):
        job_end = 0
        for operation in range(shop.first_operation[job], shop.first_operation[job + 1]):
            job_end = max(job_end, end[operation])
            if shop.planned_end[operation] >= 0 and (
                choice[operation] != shop.planned_option[operation] or end[operation] != shop.planned_end[operation]
            ):
                total += shop.change_price
        total += job_cost(shop, job, job_end)
        makespan = max(makespan, job_end)
        max_tardiness = max(max_tardiness, job_end - shop.due[job])
    total += float(shop.makespan_price) * makespan + float(shop.max_tardiness_price) * max_tardiness
    return total / shop.cost_scale
