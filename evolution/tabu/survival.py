"""A population that keeps its distance early on, and converges as the run's time goes."""

from dataclasses import dataclass

import numpy as np

from evolution.kernels.compiled import Array
from evolution.kernels.distance import distances
from evolution.kernels.solutions import Solutions
from evolution.state import SearchState

SIBLINGS = "the other children of their generation (0.5 is average)"


@dataclass
class Siblings:
    """Selection and credit where every child gets a long local search."""

    pressure: float = 6  # sharp, so that a bad operator soon gets no children

    def select(self, population: Solutions, random: np.random.Generator) -> Array:
        """Everybody breeds once."""
        rows = random.permutation(population.size)
        return np.append(rows, rows[: population.size % 2])

    def successes(self, parents: Array, children: Array) -> Array:
        """The share of its siblings that a child beats. Beating a parent is too rare here to tell operators apart."""
        ordered = np.sort(children)
        better, no_worse = (np.searchsorted(ordered, children, side) for side in ("left", "right"))
        return 1 - (better + no_worse - 1) / (2 * (children.size - 1))


@dataclass
class Diverse(Siblings):
    """Parents and children compete, and survivors must be unlike each other."""

    spacing: float = 0  # the least distance between survivors at the start, as a share of the first spread

    def replace(self, state: SearchState, children: Solutions) -> Solutions:
        """The best that are not too close to a better one; failing that, the farthest."""
        everyone = children.joined(state.population)
        apart = distances(everyone)
        state.spread = state.spread or float(apart[: children.size, : children.size].mean())
        least = max(self.spacing * state.spread * (1 - state.progress), 1e-9)
        nearest, kept = np.full(everyone.size, np.inf), []
        for _ in range(state.population.size):
            far_enough = np.flatnonzero(nearest >= least)
            row = far_enough[everyone.cost[far_enough].argmin()] if len(far_enough) else nearest.argmax()
            kept.append(int(row))
            nearest = np.minimum(nearest, apart[row])
            nearest[row] = -1
        return everyone.take(kept)
