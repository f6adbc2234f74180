"""Start a search from an earlier plan."""

import numpy as np

from evolution.kernels.compiled import Array
from evolution.kernels.earlier_plan import earlier_options
from evolution.kernels.shop import Shop
from evolution.kernels.solutions import Solutions, blank_solutions
from fjsp.instance import Instance
from fjsp.remainder import remainder_of


def earlier_starts(instance: Instance, shop: Shop) -> Solutions | None:
    """Two solutions, not yet decoded, in the plan's order: one has what is new as early as it can be, and one last."""
    instance = remainder_of(instance)
    if not instance.has_earlier_plan:
        return None
    solutions, steps = blank_solutions(shop, 2), instance.operations
    solutions.choice[:] = _choices(shop, earlier_options(instance, shop.first_option))
    soonest: list[int] = []
    for job in instance.jobs:
        time = job.release
        for step in job.operations:
            soonest.append(step.earlier.start if step.earlier else max(time, step.release))
            time = max(time, soonest[-1] + step.min_duration + step.lag)
    is_new = np.array([step.earlier is None for step in steps])
    has_length = shop.duration[solutions.choice[0]] > 0
    solutions.sequence[0] = np.lexsort((has_length, np.array(soonest)))
    solutions.sequence[1] = np.lexsort((has_length, np.array(soonest), is_new))
    return solutions


def _choices(shop: Shop, earlier: Array) -> Array:
    """The earlier option where there is one in the job's factory, and else the machine with the least load."""
    choice, kept = earlier.copy(), earlier[earlier >= 0]
    load = np.bincount(shop.machine[kept], shop.duration[kept], shop.machine_count)
    for job in range(shop.job_count):
        own = range(shop.first_operation[job], shop.first_operation[job + 1])
        factories = [(earlier[at] - shop.first_option[at]) // shop.flexibility[at] for at in own if earlier[at] >= 0]
        factory = factories[0] if factories else job % shop.factories
        for at in own:
            first = shop.first_option[at] + factory * shop.flexibility[at]
            options = slice(first, first + shop.flexibility[at])
            if not options.start <= choice[at] < options.stop:
                choice[at] = first + (load[shop.machine[options]] + shop.duration[options]).argmin()
                load[shop.machine[choice[at]]] += shop.duration[choice[at]]
    return choice
