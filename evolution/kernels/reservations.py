"""The places that are held for pinned operations and for what they wait for, as one array."""

import numpy as np

from evolution.kernels.compiled import NEVER, Array, inlined
from fjsp.instance import Instance
from fjsp.pins import reservations_for

# The rows of `Extras.reserved`. It has a column for each operation, and then one for each machine.
# LATEST_END is NEVER without a pinned start, and OPTION -1 without a reservation. NEXT is the following reserved
# operation on the machine, or -1; in a machine's column it is the first.
LATEST_END, OPTION, START, END, NEXT = range(5)


@inlined
def misses_pin(reserved: Array, operation: int, option: int, end: int) -> bool:
    """Whether a pinned operation would then be late, or on another machine than the one that is held for it."""
    if reserved.shape[1] == 0 or reserved[LATEST_END, operation] == NEVER:
        return False
    return bool(end > reserved[LATEST_END, operation] or option != reserved[OPTION, operation])


def reserved_in(instance: Instance, first_option: Array) -> Array:
    """Return `Extras.reserved` for a shop of remaining work."""
    reservations, steps = reservations_for(instance), instance.operations
    reserved = np.full((5, len(steps) + len(instance.machines) if reservations else 0), -1)
    reserved[LATEST_END] = NEVER
    last_on: dict[int, int] = {}
    for start, end, operation, machine, _ in reservations:
        step = steps[operation]
        offset = [option.machine for option in step.options].index(machine)
        reserved[OPTION : END + 1, operation] = first_option[operation] + offset, start, end
        if step.pin and step.pin.start is not None:
            reserved[LATEST_END, operation] = end
        reserved[NEXT, last_on.get(machine, len(steps) + machine)] = last_on[machine] = operation
    return reserved
