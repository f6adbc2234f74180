"""Population annealing: children always take over, and the best of them multiply as the temperature falls."""

import math
from dataclasses import dataclass

import numpy as np

from evolution.kernels.solutions import Solutions
from evolution.state import SearchState
from evolution.tabu.survival import Siblings


@dataclass
class Resampling(Siblings):
    """A parent that outlived a worse child would undo the annealing, so the best solution is kept apart."""

    keeps_one: bool = False

    def replace(self, state: SearchState, children: Solutions) -> Solutions:
        size, ranked = state.population.size, children.cost.argsort(kind="stable")
        if self.keeps_one:
            return children.take(np.repeat(ranked[0], size))
        # Once for each step of the temperature, so that a long run keeps its variety for as long as a short one.
        doubled = math.ceil(size / 4) if state.progress != state.resampled_at else 0
        state.resampled_at = state.progress
        return children.take(np.concatenate((ranked[: size - doubled], ranked[:doubled])))
