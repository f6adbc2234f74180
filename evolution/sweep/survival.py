"""A population whose members first cool down, each by itself."""

from dataclasses import dataclass

import numpy as np

from evolution.kernels.solutions import Solutions
from evolution.state import SearchState
from evolution.tabu.survival import Diverse


@dataclass
class CooledFirst(Diverse):
    """Until the run's progress is `cooled_at`, each child takes its parent's place, even if it is worse."""

    cooled_at: float = 0

    def replace(self, state: SearchState, children: Solutions) -> Solutions:
        if state.progress < self.cooled_at:
            return children.take(np.arange(state.population.size))
        return super().replace(state, children)
