"""Selection and replacement in the paper's GA."""

import numpy as np

from evolution.kernels.compiled import Array
from evolution.kernels.solutions import Solutions
from evolution.state import SearchState


class Generational:
    """The paper's scheme: tournaments of three, and the children take over but for one elite."""

    pressure = 1.0

    def select(self, population: Solutions, random: np.random.Generator) -> Array:
        count = population.size + population.size % 2
        entrants = random.integers(population.size, size=(count, 3))
        return entrants[np.arange(count), population.cost[entrants].argmin(axis=1)]

    def successes(self, parents: Array, children: Array) -> Array:
        return children < parents

    def replace(self, state: SearchState, children: Solutions) -> Solutions:
        population = state.population
        if children.size > population.size:
            children = children.take(np.argsort(children.cost, kind="stable")[:-1])
        children.put([int(children.cost.argmax())], population.best())
        return children
