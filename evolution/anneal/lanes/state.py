"""One solution during a walk, with the critical paths through its machines' and resources' queues.

The queues are not stored: each has its operations in the order of `order`. So no move can make a cycle.
"""

from typing import NamedTuple

import numpy as np

from evolution.anneal.forest import job_ending, job_slope
from evolution.kernels.compiled import Array, inlined, padded_zeros, unsigned
from evolution.kernels.extras import Extras, arcs_of
from evolution.kernels.lanes import Lanes, clear_lanes, has_changed, holds_of, misses_start, new_lanes, occupy, run_next
from evolution.kernels.modes import FIRST_UNIT, IS_FOR_SETUP, LAST_UNIT, Modes
from evolution.kernels.shop import Shop
from evolution.kernels.sorting import sort_by_key

START, END, CHANGEOVER, PARENT = range(4)  # the columns of `times` and `tried`


class State(NamedTuple):
    """Arrays are by operation unless they say otherwise. A trial writes only to `end` and to what is named `tried`."""

    order: Array
    choice: Array
    end: Array
    times: Array
    tried: Array
    tried_order: Array  # by place, for the stretch that a move changes
    job_end: Array  # by job
    tried_job_end: Array
    slope: Array  # the cost of a tick of delay to the operation that ends a job
    delay_cost: Array  # the same, summed over the jobs whose critical path runs through it
    tail: Array  # a lower bound on the time from its end to the makespan
    temperature: Array
    lanes: Lanes  # before the walk's present place in the order
    tried_lanes: Lanes
    is_carried: Array
    keys: Array
    spare_keys: Array
    spare: Array


def new_state(shop: Shop, modes: Modes) -> State:
    count = shop.operation_count

    def zeros(size: int, kind: type, *names: str) -> dict[str, Array]:
        return {name: padded_zeros(size, kind) for name in names}

    return State(
        **zeros(count, np.uint32, "order", "tried_order", "spare"),
        **zeros(count + 1, np.int64, "choice", "end", "tail", "keys", "spare_keys"),
        **zeros(count + 1, float, "slope", "delay_cost", "temperature"),
        **zeros(shop.job_count, np.int64, "job_end", "tried_job_end"),
        times=padded_zeros(4 * (count + 1), np.int64).reshape(-1, 4),
        tried=padded_zeros(4 * (count + 1), np.int64).reshape(-1, 4),
        lanes=new_lanes(modes),
        tried_lanes=new_lanes(modes),
        is_carried=padded_zeros(count + 1, bool),
    )


@inlined
def time_all(state: State, shop: Shop, extras: Extras, modes: Modes) -> tuple[int, int, bool]:
    """Time every operation. Returns the sum of the changeovers, the changes, and whether all pins are kept."""
    clear_lanes(state.lanes, modes)
    setups, changes, keeps_pins = 0, 0, True
    for operation in state.order:
        option = state.choice[operation]
        run = run_next(shop, extras, modes, state.lanes, state.end, operation, option)
        occupy(shop, modes, state.lanes, operation, option, run)
        state.end[operation] = run.end
        note_run(state.times, operation, run.start, run.end, run.changeover, run.parent)
        setups += run.changeover
        changes += has_changed(shop, extras.planned, operation, option, run.start)
        keeps_pins &= not misses_start(extras, modes, operation, run.start)
    for job in range(len(state.job_end)):
        state.job_end[job] = state.tried_job_end[job] = state.end[job_ending(extras, state.end, job)]
    return setups, changes, keeps_pins


@inlined
def note_run(times: Array, operation: int, start: int, end: int, changeover: int, parent: int) -> None:
    times[operation, START], times[operation, END] = start, end
    times[operation, CHANGEOVER], times[operation, PARENT] = changeover, parent


@inlined
def sort_by_start(state: State, shop: Shop) -> None:
    """Bring operations that run at about one time together in the order, so that a move stays brief."""
    for place, operation in enumerate(state.order):
        state.keys[place] = 2 * state.times[operation, START] + min(shop.duration[state.choice[operation]], 1)
    sort_by_key(state.keys, state.order, state.spare_keys, state.spare)


@inlined
def price_delays(state: State, extras: Extras, target_end: Array, first: int) -> int:
    """Work out the delay costs from that place in the order on. Returns the makespan."""
    makespan = 0
    for end in state.job_end:
        makespan = max(makespan, end)
    for operation in state.order[first:]:
        state.slope[operation] = state.delay_cost[operation] = 0
    for job in range(len(state.job_end)):
        ending = job_ending(extras, state.end, job)
        slope = job_slope(extras.objective, job, state.job_end[job], target_end[job], state.job_end[job] == makespan)
        state.slope[ending] = state.delay_cost[ending] = slope
    for place in range(len(state.order) - 1, first - 1, -1):
        operation = state.order[unsigned(place)]
        state.delay_cost[unsigned(state.times[operation, PARENT])] += state.delay_cost[operation]
    return makespan


@inlined
def find_tails(state: State, shop: Shop, extras: Extras, modes: Modes) -> None:
    """They leave out calendars, changeovers, and resources with several units."""
    onward = state.tried_lanes.free
    onward[:] = 0
    for operation in state.order[::-1]:
        option = unsigned(state.choice[operation])
        machine, tail = unsigned(shop.machine[option]), 0
        for arc in arcs_of(extras.after, operation):
            other = extras.after.other[unsigned(arc)]
            tail = max(tail, extras.lag[operation] + shop.duration[unsigned(state.choice[other])] + state.tail[other])
        tail = max(tail, onward[machine])
        for hold in holds_of(modes, modes.station[option]):
            tail = max(tail, onward[modes.holds[hold, FIRST_UNIT]] if _is_sole_unit(modes, hold) else 0)
        state.tail[operation], onward[machine] = tail, tail + shop.duration[option]
        for hold in holds_of(modes, modes.station[option]):
            onward[modes.holds[hold, FIRST_UNIT]] = onward[machine] if _is_sole_unit(modes, hold) else 0


@inlined
def _is_sole_unit(modes: Modes, hold: int) -> bool:
    return bool(modes.holds[hold, FIRST_UNIT] == modes.holds[hold, LAST_UNIT] and not modes.holds[hold, IS_FOR_SETUP])
