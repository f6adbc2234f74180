"""An earlier plan, as the search sees it: where each operation would have to be, to count as unchanged."""

import numpy as np

from evolution.kernels.compiled import Array, inlined
from fjsp.instance import Instance

OPTION, START, END = range(3)  # the rows of `Extras.planned`
_NONE = -1  # as an option: it cannot stay as it was. As an end: the earlier plan does not have it


def earlier_options(instance: Instance, first_option: Array) -> Array:
    """Each operation's option in the earlier plan, or -1 if it has no such option today."""
    found = np.full(len(instance.operations), _NONE)
    for index, step in enumerate(instance.operations):
        if (was := step.earlier) and was.factory < instance.factories:
            for offset, option in enumerate(step.options):
                if instance.machines[option.machine] == was.machine:
                    found[index] = first_option[index] + was.factory * len(step.options) + offset
    return found


def planned_in(instance: Instance, first_option: Array) -> Array:
    """Return `Extras.planned` for a shop of remaining work."""
    if not (instance.opening and instance.has_earlier_plan):
        return np.zeros((3, 0), np.int64)
    planned = np.full((3, len(instance.operations)), _NONE)
    options = earlier_options(instance, first_option)
    for index, (step, end) in enumerate(zip(instance.operations, instance.opening.kept_ends, strict=True)):
        if step.earlier:
            can_stay = end is not None and options[index] != _NONE
            planned[:, index] = (options[index], step.earlier.start, end) if can_stay else (_NONE, _NONE, 0)
    return planned


@inlined
def is_changed(planned: Array, operation: int, option: int, end: int) -> int:
    """1 if the operation then differs from the earlier plan, and else 0."""
    is_new = planned[END, operation] == _NONE
    return int(not is_new and (option != planned[OPTION, operation] or end != planned[END, operation]))


@inlined
def count_changes(planned: Array, choice: Array, end: Array) -> int:
    count = 0
    for operation in range(planned.shape[1]):
        count += is_changed(planned, operation, choice[operation], end[operation])
    return count
