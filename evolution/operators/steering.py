"""Ask each child's operator for its priorities, a whole phase at a time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from evolution.kernels.compiled import Array
from evolution.kernels.solutions import Solutions
from evolution.operators.feature_values import FeatureReader
from evolution.operators.gene_selection import Gamma, normalise
from evolution.operators.kinds import OPTION_COST, PRIORITY, Kind
from evolution.operators.operator import Call, Operator, OperatorRunner


def call_of(
    kind: Kind, operator: Operator, reader: FeatureReader, solutions: Solutions, rows: Array, seed: int
) -> Call:
    results = {output.name: output.length(reader.shop) for output in kind.outputs}
    return Call(operator, kind.name, kind.read(reader, solutions, rows), len(rows), results, seed)


@dataclass
class Steering:
    """One generation's operators: child `row` is steered by operators[drawn[row]]."""

    operators: list[Operator]
    drawn: Array
    reader: FeatureReader
    runner: OperatorRunner
    random: np.random.Generator

    def gamma(self, solutions: Solutions, rows: Array) -> Gamma:
        """Selection chances for those rows; the other rows get 0.5."""
        shop = self.reader.shop
        gamma = Gamma(*(np.full((solutions.size, genes), 0.5) for genes in (shop.job_count, shop.operation_count)))
        for own, results in self._ask(PRIORITY, solutions, rows):
            for priorities, chances in zip(results, gamma, strict=True):
                normalise(priorities, own, chances)
        return gamma

    def option_costs(self, solutions: Solutions) -> Array:
        """In ticks, a row for each solution; 0 where its operator has no option_cost."""
        shop = self.reader.shop
        costs = np.zeros((solutions.size, len(shop.machine)))
        for own, (cost,) in self._ask(OPTION_COST, solutions, np.arange(solutions.size)):
            costs[own] = cost.clip(-1e100, 1e100) * shop.ticks_per_unit  # clipped, so that differences stay finite
        return costs

    def _ask(self, kind: Kind, solutions: Solutions, rows: Array) -> Iterator[tuple[Array, list[Array]]]:
        """For each operator that has this function: its share of the rows, and its results."""
        shares = ((operator, rows[self.drawn[rows] == index]) for index, operator in enumerate(self.operators))
        asked = [(operator, own) for operator, own in shares if len(own) and kind.name in operator.functions]
        calls = [call_of(kind, operator, self.reader, solutions, own, self._seed()) for operator, own in asked]
        return zip((own for _, own in asked), self.runner.run(calls), strict=True)

    def _seed(self) -> int:
        return int(self.random.bit_generator.random_raw()) >> 32
