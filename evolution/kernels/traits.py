"""What a run asks of an engine: the shop's constraints, and the kind of objective."""

from collections.abc import Callable

from fjsp.instance import Instance
from fjsp.objective import TERMS, Objective
from fjsp.remainder import remainder_of

Traits = frozenset[str]

# Prompts and features mention only the traits that a shop has.
_HAS_TRAIT: dict[str, Callable[[Instance], bool]] = {
    "releases": lambda shop: any(job.release or any(step.release for step in job.operations) for job in shop.jobs),
    "due_dates": lambda shop: shop.has_due_dates,
    "weights": lambda shop: any(job.weight != 1 for job in shop.jobs),
    "setups": lambda shop: any(row.time for row in shop.setups) or shop.has_lots,
    "downtime": lambda shop: any(shop.unavailable) or any(shop.downtime),
    "lags": lambda shop: any(step.lag for step in shop.operations),
    "graphs": lambda shop: any(step.after is not None for step in shop.operations),
    "assemblies": lambda shop: any(job.after for job in shop.jobs),
    "resources": lambda shop: bool(shop.resources),
}
ALL_TRAITS = frozenset(_HAS_TRAIT)


def traits_of(instance: Instance) -> Traits:
    return frozenset(trait for trait, has in _HAS_TRAIT.items() if has(instance))


def requirements_of(instance: Instance, objective: Objective) -> frozenset[str]:
    """All that sets a run apart from a plain makespan shop in one factory. An engine must list each in `handles`."""
    remainder = remainder_of(instance)
    needed = set(traits_of(instance) | traits_of(remainder))
    if instance.factories > 1:
        needed.add("factories")
    if instance.now or any(step.past for step in instance.operations):
        needed.add("now")
    if remainder.opening and (remainder.opening.availabilities or (instance.factories > 1 and instance.now)):
        needed.add("begun_work")
    if instance.has_lots:
        needed.add("lots")
    if any(step.pin and step.pin.start is not None for step in remainder.operations):
        needed.add("pinned_starts")
    for name, weight in objective.weights.items():
        if name != "makespan":
            needed.add("job_penalties" if TERMS[name].penalty else name)
        if weight != 1:
            needed.add("objective_weights")
    return frozenset(needed)
