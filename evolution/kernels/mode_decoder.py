"""The decoder for a shop with resources. The sequence gives the order in the queue of every machine and resource."""

from evolution.kernels.compiled import Array, inlined, kernel
from evolution.kernels.cost_function import WITH_A_MISSED_PIN, total_cost
from evolution.kernels.earlier_plan import OPTION, START
from evolution.kernels.extras import Extras, arcs_of
from evolution.kernels.lanes import Lanes, clear_lanes, copy_lanes, has_changed, misses_start, occupy, run_next
from evolution.kernels.modes import Modes
from evolution.kernels.precedence import keep_factories, put_in_order
from evolution.kernels.scratch import Scratch
from evolution.kernels.shop import Shop
from evolution.kernels.solutions import Solutions
from evolution.kernels.sorting import sort_by_key

_RESERVED, _PLACED = 1, 2


def decode_mode_rows(rows: Array, scratch: Scratch, shop: Shop, solutions: Solutions) -> None:
    """With a price on changes, the cheaper is kept of two timings: as early as can be, and no sooner than planned."""
    extras, modes, bare = shop.extras, shop.modes, shop.bare
    assert extras and modes and scratch.lanes
    timings = [extras]
    if extras.objective.changes and shop.has_earlier_plan:
        may_wait = (extras.planned[OPTION] >= 0) & ~modes.is_pinned
        timings.append(extras._replace(release=extras.release.clip(extras.planned[START] * may_wait)))
    for row in rows:
        best = None
        for timing in timings:
            own = solutions.take([row])
            arrays = own.sequence[0], own.choice[0], own.start[0]
            own.cost[0], own.makespan[0] = _decode(scratch, bare, timing, modes, scratch.lanes[0], *arrays)
            if own.cost[0] == WITH_A_MISSED_PIN and timing is extras:
                _make_room_for_pins(scratch, bare, extras, modes, *scratch.lanes, *arrays[:2])
                own.cost[0], own.makespan[0] = _decode(scratch, bare, extras, modes, scratch.lanes[0], *arrays)
            best = own if best is None or own.cost[0] < best.cost[0] else best
        assert best
        solutions.put([row], best)


@kernel
def _decode(
    scratch: Scratch,
    shop: Shop,
    extras: Extras,
    modes: Modes,
    lanes: Lanes,
    sequence: Array,
    choice: Array,
    start: Array,
) -> tuple[float, int]:
    keep_factories(shop, extras, choice)
    put_in_order(scratch, shop, extras, sequence)
    clear_lanes(lanes, modes)
    scratch.job_time[:] = 0
    setups, changes, misses_a_pin = 0, 0, False
    for position in range(len(sequence)):
        operation = sequence[position]
        option, job = choice[operation], shop.job[operation]
        run = run_next(shop, extras, modes, lanes, scratch.end, operation, option)
        occupy(shop, modes, lanes, operation, option, run)
        start[operation], scratch.end[operation] = run.start, run.end
        scratch.job_time[job] = max(scratch.job_time[job], run.end)
        scratch.keys[position] = 2 * run.start + min(shop.duration[option], 1)
        setups += run.changeover
        changes += has_changed(shop, extras.planned, operation, option, run.start)
        misses_a_pin |= misses_start(extras, modes, operation, run.start)
    sort_by_key(scratch.keys, sequence, scratch.spare_keys, scratch.spare)
    cost, makespan = total_cost(extras.objective, scratch.job_time, setups, changes)
    return WITH_A_MISSED_PIN if misses_a_pin else cost, makespan


@kernel
def _make_room_for_pins(
    scratch: Scratch,
    shop: Shop,
    extras: Extras,
    modes: Modes,
    lanes: Lanes,
    trial: Lanes,
    sequence: Array,
    choice: Array,
) -> None:
    """Merge the reserved operations into the sequence. Another goes in front of them only if all pins still hold."""
    state, order, reserved = scratch.positions, scratch.genes, modes.reserved
    clear_lanes(lanes, modes)
    state[:] = 0
    for index in range(len(reserved)):
        state[reserved[index, 0]], choice[reserved[index, 0]] = _RESERVED, reserved[index, 1]
    position = held = 0
    for place in range(len(sequence)):
        while position < len(sequence) and state[sequence[position]]:
            position += 1
        operation = sequence[position] if position < len(sequence) else -1
        if operation < 0 or not _may_go_first(scratch, shop, extras, modes, lanes, trial, choice, operation, held):
            operation, held = reserved[held, 0], held + 1
        run = run_next(shop, extras, modes, lanes, scratch.end, operation, choice[operation])
        occupy(shop, modes, lanes, operation, choice[operation], run)
        order[place], state[operation], scratch.end[operation] = operation, _PLACED, run.end
    for place in range(len(sequence)):
        sequence[place] = order[place]


@inlined
def _may_go_first(
    scratch: Scratch,
    shop: Shop,
    extras: Extras,
    modes: Modes,
    lanes: Lanes,
    trial: Lanes,
    choice: Array,
    operation: int,
    held: int,
) -> bool:
    """Whether the operation can come before the reserved ones from `held` on."""
    for arc in arcs_of(extras.before, operation):
        if scratch.positions[extras.before.other[arc]] != _PLACED:
            return False
    copy_lanes(lanes, trial)
    for index in range(held - 1, len(modes.reserved)):
        each = operation if index < held else modes.reserved[index, 0]
        run = run_next(shop, extras, modes, trial, scratch.end, each, choice[each])
        if misses_start(extras, modes, each, run.start):
            return False
        occupy(shop, modes, trial, each, choice[each], run)
        scratch.end[each] = run.end
    return True
