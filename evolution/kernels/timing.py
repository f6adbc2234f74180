"""When an operation can run: after its release, its predecessors' lags and its setup, and in working time.

Decoders, walks and the dispatcher all time operations here. With `extras` None, Numba compiles only the plain case.
"""

from evolution.kernels.calendar import after_working, has_just_worked, has_spans, next_span
from evolution.kernels.compiled import Array, inlined, unsigned
from evolution.kernels.extras import Extras, arcs_of
from evolution.kernels.setups import LAST_FAMILY, LAST_LOT, PREPARED, SET_UP
from evolution.kernels.shop import Shop


@inlined
def job_ready(extras: Extras, end: Array, operation: int) -> tuple[int, int]:
    """When its release and its predecessors let it start, and the predecessor that decides it, or n for none."""
    ready, decisive = extras.release[operation], unsigned(len(extras.release))
    for arc in arcs_of(extras.before, operation):
        other = extras.before.other[unsigned(arc)]
        time = end[other] + extras.lag[other]
        decisive = other if time >= ready else decisive
        ready = max(ready, time)
    return ready, decisive


@inlined
def setup_time(extras: Extras | None, machine: int, before: int, operation: int) -> int:
    """The setup between two operations on a machine. Either may be n, for none."""
    if extras is None:
        return 0
    setups = extras.setups
    if setups.families == 1:
        return 0
    machine, before, operation = unsigned(machine), unsigned(before), unsigned(operation)
    column = setups.table[machine] + setups.family[operation]
    if setups.needs_only_table:
        return setups.times[unsigned(column + setups.family[before] * setups.families)]
    family, lot, set_up = setups.family[before], setups.lot[before], 0
    if before == len(setups.family) - 1:
        family, lot = setups.opening[LAST_FAMILY, machine], setups.opening[LAST_LOT, machine]
        set_up = setups.opening[SET_UP, machine] if setups.opening[PREPARED, machine] == operation else 0
    own_lot = setups.lot[operation]
    if own_lot and own_lot == lot:
        return 0
    time = setups.times[unsigned(column + family * setups.families)] + setups.lot_times[unsigned(own_lot), machine]
    return max(0, time - set_up)


@inlined
def may_pause(extras: Extras | None, operation: int) -> bool:
    if extras is None:
        return True
    return extras.pauses[unsigned(operation)]


@inlined
def run_from(extras: Extras | None, machine: int, operation: int, time: int, duration: int) -> tuple[int, int]:
    """The start and the end of an operation that could start at `time` but for the calendar."""
    if extras is None:
        return time, time + duration
    calendar = extras.calendar
    if not has_spans(calendar) or (duration == 0 and has_just_worked(calendar, machine, time)):
        return time, time + duration
    unbroken = 1 if extras.pauses[unsigned(operation)] else max(duration, 1)
    while True:
        since, until = next_span(calendar, machine, time)
        if time + unbroken <= since:
            break
        time = until
    if time + duration <= since:
        return time, time + duration
    return time, after_working(calendar, machine, until, duration - (since - time))


@inlined
def end_of(shop: Shop, extras: Extras | None, option: int, start: int) -> int:
    if extras is None:
        return start + shop.duration[option]
    return after_working(extras.calendar, shop.machine[option], start, shop.duration[option])


@inlined
def ready_time(shop: Shop, extras: Extras | None, end: Array, operation: int) -> int:
    """When its job lets the operation start, given the ends of those before it."""
    if extras is None:
        return 0 if operation == shop.first_operation[shop.job[operation]] else end[operation - 1]
    return job_ready(extras, end, unsigned(operation))[0]
