"""Draw a move that changes the order from the walk's present place on, and perhaps one operation's mode.

An operation passes others in the queue of its machine or of a resource. What its job ties to it is carried along.
"""

from typing import NamedTuple

from evolution.anneal.lanes.state import PARENT, START, State
from evolution.kernels.compiled import NEVER, Array, inlined, signed, unsigned
from evolution.kernels.extras import Extras, arcs_of
from evolution.kernels.lanes import all_free, holds_of
from evolution.kernels.modes import FIRST_UNIT, LAST_UNIT, Modes
from evolution.kernels.random_streams import below, uniform
from evolution.kernels.shop import Shop, factory_of, first_option_in
from evolution.kernels.timing import job_ready, setup_time

_ON_A_CRITICAL_PATH = 0.3  # the share of moves that reverse part of one
_OFF_THE_PATHS = 0.3  # in the others, how much less often an operation moves if no costly job waits for it
_OTHER_MODE = 0.5  # the share of a flexible operation's moves
_SAME_MACHINE = 0.35  # the share of those that change only who does it
_MOST_SAMPLED = 5  # modes, of which the most promising is taken
_GO_ON = 0.5  # the chance that a move along a critical path passes one more operation
_FURTHEST = 600  # places in the order


class Move(NamedTuple):
    """The operation goes from one end of the stretch up to `last` to the other, and takes this option."""

    operation: int
    option: int
    last: int  # -1 if there is no such move


@inlined
def draw_move(
    state: State, shop: Shop, extras: Extras, modes: Modes, chances: Array, place: int, stream: Array
) -> Move:
    """Either the operation at this place goes later, or a later one comes here."""
    operation = state.order[unsigned(place)]
    comes_here, changes_mode = uniform(stream) < 0.5, uniform(stream) < _OTHER_MODE
    if uniform(stream) < _ON_A_CRITICAL_PATH:
        last = _along_a_critical_path(state, shop, place, stream) if uniform(stream) < chances[operation] else -1
        operation = state.order[unsigned(max(last, place))] if comes_here else operation
        return Move(signed(operation), state.choice[operation], last)
    last = place
    if comes_here:
        if changes_mode and shop.flexibility[operation] > 1:
            last = place + below(stream, min(len(state.lanes.free), len(state.order) - place))
        else:
            last = _along_a_queue(state, shop, modes, state.choice[operation], place, stream)
        operation = state.order[unsigned(max(last, place))]
    option = state.choice[operation]
    if uniform(stream) >= chances[operation] * (1.0 if state.delay_cost[operation] > 0 else _OFF_THE_PATHS):
        return Move(0, 0, -1)
    changes_mode &= shop.flexibility[operation] > 1
    if changes_mode:
        option = _draw_mode(state, shop, extras, modes, operation, stream)
    if not comes_here and not (changes_mode and uniform(stream) < 0.5):
        last = _along_a_queue(state, shop, modes, option, place, stream)
    return Move(signed(operation), option, -1 if last == place and not changes_mode else last)


@inlined
def _along_a_critical_path(state: State, shop: Shop, place: int, stream: Array) -> int:
    """The place of a costly operation of another job that waits for this one in a queue, directly or behind others."""
    holder, found = state.order[unsigned(place)], -1
    if state.delay_cost[holder] <= state.slope[holder]:
        return -1
    for later in range(place + 1, min(len(state.order), place + _FURTHEST)):
        other = state.order[unsigned(later)]
        if state.times[other, PARENT] == holder and state.delay_cost[other] > 0 and shop.job[other] != shop.job[holder]:
            holder, found = other, later
            if uniform(stream) > _GO_ON:
                break
        elif state.times[other, START] > 2 * state.end[holder] - state.times[holder, START]:
            break
    return found


@inlined
def _along_a_queue(state: State, shop: Shop, modes: Modes, option: int, place: int, stream: Array) -> int:
    """The place of a later operation that shares one lane with the option: mostly the next, at times a far one."""
    holds, lane, units = holds_of(modes, modes.station[unsigned(option)]), shop.machine[unsigned(option)], 1
    if len(holds) and uniform(stream) < 0.5:
        hold = holds.start + below(stream, len(holds))
        lane = signed(modes.holds[hold, FIRST_UNIT])
        units += signed(modes.holds[hold, LAST_UNIT]) - lane
    bit, found = 1 << lane % 63, -1
    to_pass = int(1 / (1.001 - uniform(stream))) + below(stream, units)
    for later in range(place + 1, min(len(state.order), place + _FURTHEST)):
        if modes.mask[modes.station[unsigned(state.choice[state.order[unsigned(later)]])]] & bit:
            found, to_pass = later, to_pass - 1
            if to_pass <= 0:
                break
    return found


@inlined
def _draw_mode(state: State, shop: Shop, extras: Extras, modes: Modes, operation: int, stream: Array) -> int:
    present = state.choice[operation]
    first = first_option_in(shop, operation, factory_of(shop, present))
    end = first + shop.flexibility[operation]
    if uniform(stream) < _SAME_MACHINE:
        low, high = present, present + 1
        while low > first and shop.machine[low - 1] == shop.machine[present]:
            low -= 1
        while high < end and shop.machine[high] == shop.machine[present]:
            high += 1
        if high - low > 1:
            first, end = low, high
    ready, best, least = job_ready(extras, state.end, operation)[0], present, NEVER
    for _ in range(1 + below(stream, min(_MOST_SAMPLED, end - first - 1))):
        option = first + below(stream, end - first - 1)
        option += option >= present
        machine = shop.machine[unsigned(option)]
        free = all_free(modes, state.lanes, machine, modes.station[unsigned(option)], False)[0]
        changeover = setup_time(extras, machine, state.lanes.last[unsigned(machine)], operation)
        estimate = max(free, ready) + 2 * (changeover + shop.duration[unsigned(option)])
        if estimate < least:
            best, least = option, estimate
    return best


@inlined
def rearrange(state: State, extras: Extras, move: Move, place: int) -> None:
    """Write the stretch's new order to `tried_order`."""
    goes_later = state.order[unsigned(place)] == move.operation
    start, stop, step = (place, move.last, 1) if goes_later else (move.last, place, -1)
    arcs = extras.before if goes_later else extras.after
    carried, free = 0, start
    for at in range(start, stop + step, step):
        operation = state.order[unsigned(at)]
        is_tied = at == start
        for arc in arcs_of(arcs, operation):
            is_tied |= state.is_carried[arcs.other[unsigned(arc)]]
        if is_tied:
            state.is_carried[operation], state.spare[unsigned(carried)] = True, operation
            carried += 1
        else:
            state.tried_order[unsigned(free)] = operation
            free += step
    for operation in state.spare[:carried]:
        state.tried_order[unsigned(free)], state.is_carried[operation] = operation, False
        free += step
