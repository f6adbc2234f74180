"""Keep pinned starts. Any sequence that would miss one is mended here, so every decoded solution keeps them all."""

from evolution.kernels.calendar import after_working
from evolution.kernels.compiled import Array, inlined, unsigned
from evolution.kernels.extras import Extras
from evolution.kernels.reservations import END, NEXT, OPTION, START, misses_pin
from evolution.kernels.scratch import Scratch
from evolution.kernels.shop import Shop
from evolution.kernels.sorting import sort_by_key
from evolution.kernels.timing import job_ready, run_from, setup_time


@inlined
def keeps_all_pins(extras: Extras, choice: Array, end: Array) -> bool:
    for operation in range(len(choice) if extras.reserved.shape[1] else 0):
        if misses_pin(extras.reserved, operation, choice[operation], end[operation]):
            return False
    return True


@inlined
def make_room_for_pins(scratch: Scratch, shop: Shop, extras: Extras, sequence: Array, choice: Array) -> None:
    """Put the reserved operations in their places, and each other one behind any of those that it would delay."""
    reserved, end, none = extras.reserved, scratch.end, len(sequence)
    following, last, order = scratch.queue_length, scratch.last_operation, scratch.genes
    for machine in range(len(following)):
        following[machine], last[machine] = reserved[NEXT, none + machine], none
    for operation in range(none):
        if reserved[OPTION, operation] >= 0:
            choice[operation], end[operation] = reserved[OPTION, operation], reserved[END, operation]
    placed = 0
    for position in range(none + len(following)):  # each machine's remaining reservations come last
        operation = sequence[position] if position < none else none
        if operation < none and reserved[OPTION, operation] >= 0:
            continue
        machine = shop.machine[choice[operation]] if operation < none else position - none
        while operation < none or following[machine] >= 0:
            held = following[machine]
            begin, finish, fits = 0, 0, False
            if operation < none:
                begin, finish = _run_after(shop, extras, end, last[machine], operation, choice[operation])
                fits = held < 0 or _is_set_up_in_time(extras, machine, operation, finish, held)
            chosen = operation if fits else held
            if fits:
                end[operation] = finish
            else:
                begin, following[machine] = reserved[START, held], reserved[NEXT, held]
            order[placed], scratch.keys[placed] = chosen, 2 * begin + min(shop.duration[choice[chosen]], 1)
            last[machine] = chosen
            placed += 1
            if fits:
                break
    for position in range(none):
        sequence[position] = order[position]
    sort_by_key(scratch.keys, sequence, scratch.spare_keys, scratch.spare)


@inlined
def _run_after(shop: Shop, extras: Extras, end: Array, previous: int, operation: int, option: int) -> tuple[int, int]:
    machine = shop.machine[option]
    free = end[previous] if previous < len(end) else 0
    set_up = after_working(extras.calendar, machine, free, setup_time(extras, machine, previous, operation))
    ready = max(job_ready(extras, end, unsigned(operation))[0], set_up)
    return run_from(extras, machine, operation, ready, shop.duration[option])


@inlined
def _is_set_up_in_time(extras: Extras, machine: int, operation: int, end: int, held: int) -> bool:
    set_up = after_working(extras.calendar, machine, end, setup_time(extras, machine, operation, held))
    return bool(set_up <= extras.reserved[START, held])
