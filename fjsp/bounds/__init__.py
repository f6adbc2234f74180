"""This package proves lower bounds on the makespan."""

from fjsp.bounds.assignment import assignment_bound, load_solver
from fjsp.bounds.counting import counting_bound, resource_bound
from fjsp.bounds.heads_and_tails import relaxed_operations
from fjsp.bounds.one_machine import one_machine_bound
from fjsp.instance import Instance
from fjsp.remainder import remainder_of
from fjsp.times import to_number

_MOST_OPTIONS = 20_000  # beyond that, the relaxations take more than a small share of a search's time


def lower_bound(instance: Instance) -> int | float:
    """Return a makespan that no schedule can beat, in the user's time unit."""
    return to_number(max(quick_bound(instance), relaxed_bound(instance)), instance.decimals)


def quick_bound(instance: Instance) -> int:
    """Return the bound that needs only sums, in ticks.

    A search stops when it reaches this one, so another value would change how a saved run replays.
    """
    instance = remainder_of(instance)
    fixed = instance.opening.makespan if instance.opening else 0
    relaxed = relaxed_operations(instance)
    return max(fixed, counting_bound(instance, relaxed), resource_bound(instance, relaxed))


def relaxed_bound(instance: Instance) -> int:
    """Return the best bound of the relaxations, in ticks. It is often above the quick one, but 0 for a huge shop."""
    instance = remainder_of(instance)
    if _option_count(instance) > _MOST_OPTIONS:
        return 0
    relaxed = relaxed_operations(instance)
    bound = one_machine_bound(instance, relaxed)
    return max(bound, assignment_bound(instance, relaxed)) if _needs_solver(instance) else bound


def prepare_relaxations(instance: Instance) -> None:
    """Do the slow imports of `relaxed_bound` ahead of time."""
    if _needs_solver(remainder_of(instance)):
        load_solver()


def _needs_solver(instance: Instance) -> bool:
    return len(instance.operations) < _option_count(instance) <= _MOST_OPTIONS


def _option_count(instance: Instance) -> int:
    return sum(len(operation.options) for operation in instance.operations)
