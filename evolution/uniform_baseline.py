"""What the pool's success rates are worth: the same measure for uniform selection, at the same stage of the search."""

from dataclasses import dataclass

import numpy as np

from evolution.operators.operator import UNIFORM
from evolution.search import Search
from evolution.state import SearchState

_ENOUGH_CHILDREN = 50  # a generation of so many is a cheap one, and may be tried several times


@dataclass(frozen=True)
class UniformBaseline:
    """The success rates of uniform selection and of the pool, which a prompt sees as `uniform`."""

    children: int = 100  # on each side
    success_rate: float = 0.1
    pool_success_rate: float = 0.1  # in the last generations


def try_uniform(search: Search, state: SearchState) -> UniformBaseline | None:
    """Breeds children that are thrown away. No operator is called, so the run goes on as it would have."""
    ours = list(search.recent_costs)
    if state.population.size < _ENOUGH_CHILDREN:
        ours = ours[-1:]
    if not (ours and state.pool.members):
        return None
    theirs = [search.trial_generation(state, UNIFORM, number) for number in range(len(ours))]
    parents, children = (np.concatenate(costs) for costs in zip(*theirs, *ours, strict=True))
    uniform, pool = np.split(
        search.strategy.survival.successes(parents, children), [sum(len(costs) for costs, _ in theirs)]
    )
    return UniformBaseline(len(uniform), float(uniform.mean()), float(pool.mean()))
