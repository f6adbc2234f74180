"""An earlier plan, as the search sees it: where each operation would have to be, to count as unchanged."""

import numpy as np

from evolution.kernels.compiled import Array, inlined
from evolution.kernels.modes import ways_of
from fjsp.instance import Instance, Mode, Option

OPTION, START, END = range(3)  # the rows of `Extras.planned`
_NONE = -1  # as an option: it cannot stay as it was. As an end: the earlier plan does not have it


def earlier_options(instance: Instance, first_option: Array) -> Array:
    """Each operation's option in the earlier plan, or -1 if it has no such option today."""
    found = np.full(len(instance.operations), _NONE)
    for index, (step, own) in enumerate(zip(instance.operations, ways_of(instance), strict=True)):
        if (was := step.earlier) and was.factory < instance.factories:
            there = [offset for offset, each in enumerate(own) if instance.machines[each.machine] == was.machine]
            if there:
                offset = min(there, key=lambda at: _strangers(instance, own[at], was.resources))
                found[index] = first_option[index] + was.factory * len(own) + offset
    return found


def _strangers(instance: Instance, option: Option | Mode, names: tuple[str, ...]) -> int:
    """How many of the option's resources the earlier plan did not give the operation."""
    return sum(instance.resources[each].name not in names for each in getattr(option, "resources", ()))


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
