"""Who breeds, which children count as successes, and who lives on."""

from typing import Protocol

import numpy as np

from evolution.kernels.compiled import Array
from evolution.kernels.solutions import Solutions
from evolution.state import SearchState


class Survival(Protocol):
    pressure: float  # of the operator roulette

    def select(self, population: Solutions, random: np.random.Generator) -> Array:
        """The parents' rows, an even number of them."""

    def successes(self, parents: Solutions, children: Solutions) -> Array:
        """Each child's credit to its operator, from 0 to 1."""

    def replace(self, state: SearchState, children: Solutions) -> Solutions:
        """The next population. It holds the best solution so far."""


class Generational:
    """The paper's scheme: tournaments of three, and the children take over but for one elite."""

    pressure = 1.0

    def select(self, population: Solutions, random: np.random.Generator) -> Array:
        count = population.size + population.size % 2
        entrants = random.integers(population.size, size=(count, 3))
        return entrants[np.arange(count), population.makespan[entrants].argmin(axis=1)]

    def successes(self, parents: Solutions, children: Solutions) -> Array:
        return children.makespan < parents.makespan

    def replace(self, state: SearchState, children: Solutions) -> Solutions:
        population = state.population
        if children.size > population.size:
            children = children.take(np.argsort(children.makespan, kind="stable")[:-1])
        children.put([int(children.makespan.argmax())], population.best())
        return children
