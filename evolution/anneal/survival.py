"""The population of one long walk."""

import numpy as np

from evolution.kernels.solutions import Solutions
from evolution.state import SearchState
from evolution.tabu.survival import Siblings


class OneWalk(Siblings):
    """Copies of the best child. A parent that outlived a worse child would undo the annealing."""

    def replace(self, state: SearchState, children: Solutions) -> Solutions:
        return children.take(np.repeat(children.cost.argmin(), state.population.size))
