"""When an operation can run in a shop with resources: it goes last in the queue of each lane that it holds."""

from typing import NamedTuple

import numpy as np

from evolution.kernels.calendar import after_working, has_just_worked, has_spans, next_span
from evolution.kernels.compiled import Array, inlined, padded_zeros, signed, unsigned
from evolution.kernels.earlier_plan import END, OPTION, START
from evolution.kernels.extras import Extras
from evolution.kernels.modes import FIRST_UNIT, IS_FOR_SETUP, LAST_UNIT, WAITS_FOR, Modes
from evolution.kernels.shop import Shop
from evolution.kernels.timing import job_ready, setup_time


class Lanes(NamedTuple):
    """The end of each lane's queue."""

    free: Array
    last: Array  # the operation, or n for none


class Run(NamedTuple):
    """The times of one operation."""

    start: int
    set_up: int  # when its setup is done
    end: int
    changeover: int
    parent: int  # the operation that holds it up, or n for none


def new_lanes(modes: Modes) -> Lanes:
    return Lanes(padded_zeros(len(modes.free_from), np.int64), padded_zeros(len(modes.free_from), np.uint32))


@inlined
def clear_lanes(lanes: Lanes, modes: Modes) -> None:
    for lane in range(len(lanes.free)):
        lanes.free[lane], lanes.last[lane] = modes.free_from[lane], len(modes.is_pinned)


@inlined
def copy_lanes(source: Lanes, target: Lanes) -> None:
    for lane in range(len(source.free)):
        target.free[unsigned(lane)] = source.free[unsigned(lane)]
    for lane in range(len(source.free)):
        target.last[unsigned(lane)] = source.last[unsigned(lane)]


@inlined
def holds_of(modes: Modes, station: int) -> range:
    return range(signed(modes.first_hold[unsigned(station)]), signed(modes.first_hold[unsigned(station + 1)]))


@inlined
def all_free(modes: Modes, lanes: Lanes, machine: int, station: int, sets_up: bool) -> tuple[int, int]:
    """When the station's lanes are all free, and who leaves last. With nothing to set up, no setter is waited for."""
    free, holder = lanes.free[unsigned(machine)], lanes.last[unsigned(machine)]
    for hold in holds_of(modes, station):
        lane = modes.holds[unsigned(hold), WAITS_FOR]
        is_later = (lanes.free[lane] > free) & (sets_up | (modes.holds[unsigned(hold), IS_FOR_SETUP] == 0))
        holder = lanes.last[lane] if is_later else holder
        free = lanes.free[lane] if is_later else free
    return free, holder


@inlined
def run_next(shop: Shop, extras: Extras, modes: Modes, lanes: Lanes, end: Array, operation: int, option: int) -> Run:
    """Time the operation, were it next on its lanes. `end` holds the ends of its predecessors."""
    operation, option = unsigned(operation), unsigned(option)
    machine, station = unsigned(shop.machine[option]), modes.station[option]
    setup, duration = modes.setup[option], shop.duration[option]
    ready, by_job = job_ready(extras, end, operation)
    changeover = setup_time(extras, machine, lanes.last[machine], operation)
    sets_up = changeover + setup > 0
    free, holder = all_free(modes, lanes, machine, station, sets_up)
    calendar = modes.calendar
    if not has_spans(calendar):
        start = max(free + changeover, ready)
        parent = holder if free + changeover >= ready else by_job
        return Run(start, start + setup, start + duration, changeover, signed(parent))
    at_first = modes.setup_hours[station] if sets_up else modes.hours[station]
    free = after_working(calendar, at_first, free, changeover)
    start = set_up = finish = max(free, ready)
    is_instant = duration == 0 and has_just_worked(calendar, at_first, start)
    while not is_instant:
        since, until = next_span(calendar, at_first, start)
        if since > start:
            set_up, finish = start + setup, start + duration
            if finish <= since:
                break
            set_up = after_working(calendar, at_first, start, setup)
            finish = after_working(calendar, modes.hours[station], set_up, duration - setup)
            if extras.pauses[operation] or finish - start == duration:
                break
            if set_up - start == setup:
                until = next_span(calendar, modes.hours[station], start)[1]
        start = until
    return Run(start, set_up, finish, changeover, signed(holder if free >= ready else by_job))


@inlined
def occupy(shop: Shop, modes: Modes, lanes: Lanes, operation: int, option: int, run: Run) -> None:
    """Put the operation last on its lanes. Of a resource's units, it takes the one that became free last."""
    machine, station = unsigned(shop.machine[unsigned(option)]), modes.station[unsigned(option)]
    lanes.free[machine], lanes.last[machine] = run.end, operation
    for each in holds_of(modes, station):
        hold = unsigned(each)
        is_for_setup = modes.holds[hold, IS_FOR_SETUP] != 0
        if is_for_setup and run.changeover + modes.setup[unsigned(option)] == 0:
            continue
        until = run.set_up if is_for_setup else run.end
        lane, last = signed(modes.holds[hold, FIRST_UNIT]), signed(modes.holds[hold, LAST_UNIT])
        while lane < last:
            free = lanes.free[unsigned(lane + 1)]
            if after_working(modes.calendar, modes.setup_hours[station], free, run.changeover) > run.start:
                break
            lane += 1
        while lane < last and lanes.free[unsigned(lane + 1)] < until:
            lanes.free[unsigned(lane)] = lanes.free[unsigned(lane + 1)]
            lanes.last[unsigned(lane)] = lanes.last[unsigned(lane + 1)]
            lane += 1
        lanes.free[unsigned(lane)], lanes.last[unsigned(lane)] = until, operation


@inlined
def end_in_mode(shop: Shop, modes: Modes, option: int, start: int) -> int:
    station, setup = modes.station[option], modes.setup[option]
    set_up = after_working(modes.calendar, modes.setup_hours[station], start, setup)
    return after_working(modes.calendar, modes.hours[station], set_up, shop.duration[option] - setup)


@inlined
def misses_start(extras: Extras, modes: Modes, operation: int, start: int) -> bool:
    return bool(modes.is_pinned[unsigned(operation)] and start > extras.release[unsigned(operation)])


@inlined
def has_changed(shop: Shop, planned: Array, operation: int, option: int, start: int) -> int:
    """1 if the operation then has another machine or start than in the earlier plan. Who does it may change freely."""
    if planned.shape[1] == 0 or planned[END, operation] < 0:
        return 0
    was = planned[OPTION, operation]
    return int(was < 0 or shop.machine[was] != shop.machine[option] or start != planned[START, operation])
