"""From the two vectors to start times: each operation goes into the first gap that fits."""

import math

from evolution.kernels.calendar import after_working
from evolution.kernels.compiled import Array, inlined, kernel
from evolution.kernels.cost_function import WITH_A_MISSED_PIN, total_cost
from evolution.kernels.earlier_plan import OPTION, START, count_changes
from evolution.kernels.extras import Extras
from evolution.kernels.gap_tree import occupy_first_gap, start_tree
from evolution.kernels.mode_decoder import decode_mode_rows
from evolution.kernels.pins import keeps_all_pins, make_room_for_pins
from evolution.kernels.precedence import keep_factories, put_in_order
from evolution.kernels.scratch import Scratch
from evolution.kernels.shop import Shop
from evolution.kernels.solutions import Solutions
from evolution.kernels.sorting import sort_by_key
from evolution.kernels.timing import ready_time, run_from, setup_time
from evolution.kernels.waiting import wait_where_it_pays


def decode_rows(rows: Array, scratch: Scratch, shop: Shop, solutions: Solutions) -> None:
    """Set `start`, `makespan` and `cost`, then rewrite the sequence in start order. Any permutation decodes."""
    (decode_mode_rows if shop.modes else decode_machine_rows)(rows, scratch, shop, solutions)


@kernel
def decode_machine_rows(rows: Array, scratch: Scratch, shop: Shop, solutions: Solutions) -> None:
    for row in rows:
        keep_factories(shop, shop.extras, solutions.choice[row])
        solutions.cost[row], solutions.makespan[row] = _decode(
            scratch, shop, shop.extras, solutions.sequence[row], solutions.choice[row], solutions.start[row]
        )


@inlined
def _decode(
    scratch: Scratch, shop: Shop, extras: Extras | None, sequence: Array, choice: Array, start: Array
) -> tuple[float, int]:
    """Most shops need one pass. A missed pin needs a second, and a price on changes up to three.

    With that price, the cheaper of two timings is kept: one in which nothing starts sooner than the earlier plan had
    it, and one in which only those operations wait for which that pays. It is one loop, so that it compiles once.
    """
    if extras is None:
        put_in_order(scratch, shop, extras, sequence)
        _place_all(scratch, shop, extras, sequence, choice, start, False)
        sort_by_key(scratch.keys, sequence, scratch.spare_keys, scratch.spare)
        return _cost(extras, scratch, choice, 0)
    counts_changes = extras.objective.changes > 0 and extras.planned.shape[1] > 0
    all_wait, is_decided, has_made_room = counts_changes, not counts_changes, False
    cost_of_waiting = math.inf
    while True:
        put_in_order(scratch, shop, extras, sequence)
        setups = _place_all(scratch, shop, extras, sequence, choice, start, all_wait)
        keeps_pins = keeps_all_pins(extras, choice, scratch.end)
        if keeps_pins or not all_wait:
            sort_by_key(scratch.keys, sequence, scratch.spare_keys, scratch.spare)
        if not (keeps_pins or all_wait or has_made_room):
            make_room_for_pins(scratch, shop, extras, sequence, choice)
            has_made_room, is_decided = True, True
            continue
        if counts_changes and not all_wait:
            wait_where_it_pays(scratch, shop, extras, sequence, choice, start)
        cost, makespan = _cost(extras, scratch, choice, setups)
        cost = cost if keeps_pins else WITH_A_MISSED_PIN
        if is_decided or (not all_wait and cost <= cost_of_waiting):
            return cost, makespan
        if all_wait:
            cost_of_waiting, all_wait = cost, False
        else:
            all_wait = is_decided = True


@inlined
def _place_all(
    scratch: Scratch, shop: Shop, extras: Extras | None, sequence: Array, choice: Array, start: Array, all_wait: bool
) -> int:
    """Time the operations in the sequence's order, and note the keys that sort it by start. Returns the setup time."""
    _clear(scratch, shop)
    setups = 0
    for position in range(len(sequence)):
        operation = sequence[position]
        job, option = shop.job[operation], choice[operation]
        duration = shop.duration[option]
        ready = ready_time(shop, extras, scratch.end, operation)
        if extras is not None and all_wait and extras.planned[OPTION, operation] == option:
            ready = max(ready, extras.planned[START, operation])
        begin, end, setup = _occupy(scratch, shop, extras, shop.machine[option], operation, ready, duration)
        start[operation], scratch.end[operation] = begin, end
        setups += setup
        scratch.job_time[job] = max(scratch.job_time[job], end)
        # At one start time, operations of length 0 come first, as they do on their machine.
        scratch.keys[position] = 2 * begin + min(duration, 1)
    return setups


@inlined
def _clear(scratch: Scratch, shop: Shop) -> None:
    scratch.queue_length[:] = 0
    scratch.job_time[:] = 0
    for machine in range(len(scratch.gap_root)):
        if scratch.gap_root[machine] >= 0:
            scratch.gap_root[machine] = len(shop.job) + machine
            start_tree(scratch.gap_tree, scratch.gap_root[machine])


@inlined
def _cost(extras: Extras | None, scratch: Scratch, choice: Array, setups: int) -> tuple[float, int]:
    if extras is None:
        makespan = 0
        for end in scratch.job_time:
            makespan = max(makespan, end)
        return float(makespan), makespan
    return total_cost(extras.objective, scratch.job_time, setups, count_changes(extras.planned, choice, scratch.end))


@inlined
def _occupy(
    scratch: Scratch, shop: Shop, extras: Extras | None, machine: int, operation: int, ready: int, duration: int
) -> tuple[int, int, int]:
    """Give the operation its place on the machine. Returns its start, its end and its setup."""
    if extras is not None and extras.setups.families > 1:
        return _append(scratch, shop, extras, machine, operation, ready, duration)
    if scratch.gap_root[machine] >= 0:
        begin, end = occupy_first_gap(scratch.gap_tree, scratch.gap_root, extras, machine, operation, ready, duration)
    else:
        begin, end = _scan_for_gap(scratch, shop, extras, machine, operation, ready, duration)
    return begin, end, 0


@inlined
def _append(
    scratch: Scratch, shop: Shop, extras: Extras, machine: int, operation: int, ready: int, duration: int
) -> tuple[int, int, int]:
    """With setups an operation goes last, since using a gap could lengthen a later setup."""
    before, free = len(shop.job), 0
    if scratch.queue_length[machine]:
        before = scratch.last_operation[machine]
        free = scratch.end[before]
    setup = setup_time(extras, machine, before, operation)
    ready = max(ready, after_working(extras.calendar, machine, free, setup))
    begin, end = run_from(extras, machine, operation, ready, duration)
    scratch.last_operation[machine] = operation
    scratch.queue_length[machine] += 1
    return begin, end, setup


@inlined
def _scan_for_gap(
    scratch: Scratch, shop: Shop, extras: Extras | None, machine: int, operation: int, ready: int, duration: int
) -> tuple[int, int]:
    first = shop.first_slot[machine]
    slot = last = first + scratch.queue_length[machine]
    while slot > first and scratch.busy_from[slot - 1] >= ready + duration:
        slot -= 1
    if slot > first:
        ready = max(ready, scratch.busy_until[slot - 1])
    begin, end = run_from(extras, machine, operation, ready, duration)
    while slot < last and end > scratch.busy_from[slot]:
        begin, end = run_from(extras, machine, operation, scratch.busy_until[slot], duration)
        slot += 1
    for later in range(last, slot, -1):
        scratch.busy_from[later] = scratch.busy_from[later - 1]
        scratch.busy_until[later] = scratch.busy_until[later - 1]
    scratch.busy_from[slot], scratch.busy_until[slot] = begin, end
    scratch.queue_length[machine] += 1
    return begin, end
