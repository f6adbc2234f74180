"""How unlike solutions are."""

import numpy as np

from evolution.kernels.compiled import Array, kernel
from evolution.kernels.solutions import Solutions

_SAMPLE = 12


def distances(solutions: Solutions) -> Array:
    """For each pair, how far apart an operation's two start times are, on average."""
    result = np.zeros((solutions.size, solutions.size))
    _fill(solutions.start, result)
    return result


def diversity(population: Solutions) -> float:
    """The mean distance within a sample of the population, in per cent of the best makespan."""
    size = min(population.size, _SAMPLE)
    mean = distances(population.take(np.arange(size))).sum() / (size * (size - 1))
    return float(100 * mean / max(population.makespan.min(), 1))


@kernel
def _fill(start: Array, result: Array) -> None:
    size, count = start.shape
    for row in range(size):
        for other in range(row):
            total = 0
            for operation in range(count):
                total += abs(start[row, operation] - start[other, operation])
            result[row, other] = result[other, row] = total / count
