"""How unlike two solutions are."""

import numpy as np

from evolution.compiled import Array, kernel
from evolution.encoding import Solutions
from evolution.shop import Shop

_SAMPLE = 12


def distances(shop: Shop, solutions: Solutions) -> Array:
    """For each pair, the share of operations that do not follow the same one on the same machine."""
    marks, result = np.empty_like(solutions.choice), np.zeros((solutions.size, solutions.size))
    _count_differences(shop, solutions, marks, np.empty(shop.machine_count, np.int64), result)
    return result / shop.operation_count


def diversity(shop: Shop, population: Solutions) -> float:
    """The mean distance within a sample of the population, from 0 to 1."""
    size = min(population.size, _SAMPLE)
    return float(distances(shop, population.take(np.arange(size))).sum() / (size * (size - 1)))


@kernel
def _count_differences(shop: Shop, solutions: Solutions, marks: Array, last: Array, result: Array) -> None:
    size, count = marks.shape
    for row in range(size):
        last[:] = count
        for operation in solutions.sequence[row]:
            machine = shop.machine[solutions.choice[row, operation]]
            marks[row, operation] = machine * (count + 1) + last[machine]
            last[machine] = operation
        for other in range(row):
            different = 0
            for operation in range(count):
                different += marks[row, operation] != marks[other, operation]
            result[row, other] = result[other, row] = different
