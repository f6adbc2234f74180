"""Ask each child's operator for its priorities, a whole phase at a time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from evolution.kernels.compiled import Array
from evolution.kernels.solutions import Solutions
from evolution.operators.feature_values import FeatureReader
from evolution.operators.gene_selection import Gamma, normalise
from evolution.operators.operator import UNIFORM, Call, Operator, OperatorRunner


def priority_call(operator: Operator, reader: FeatureReader, solutions: Solutions, rows: Array, seed: int) -> Call:
    results = {"job_priority": reader.shop.job_count, "operation_priority": reader.shop.operation_count}
    return Call(operator, "calculate_priority", reader.genes(solutions, rows), len(rows), results, seed)


def cost_call(operator: Operator, reader: FeatureReader, solutions: Solutions, rows: Array, seed: int) -> Call:
    results = {"cost": len(reader.shop.machine)}
    return Call(operator, "option_cost", reader.options(solutions, rows), len(rows), results, seed)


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
        groups = list(self._groups(rows))
        calls = [priority_call(operator, self.reader, solutions, own, self._seed()) for operator, own in groups]
        for (_, own), results in zip(groups, self.runner.run(calls), strict=True):
            for priorities, chances in zip(results, gamma, strict=True):
                normalise(priorities, own, chances)
        return gamma

    def option_costs(self, solutions: Solutions) -> Array:
        """In ticks, a row for each solution; 0 where its operator has no option_cost."""
        shop = self.reader.shop
        costs = np.zeros((solutions.size, len(shop.machine)))
        groups = [group for group in self._groups(np.arange(solutions.size)) if group[0].has_option_cost]
        calls = [cost_call(operator, self.reader, solutions, own, self._seed()) for operator, own in groups]
        for (_, own), (cost,) in zip(groups, self.runner.run(calls), strict=True):
            costs[own] = cost.clip(-1e100, 1e100) * shop.ticks_per_unit  # clipped, so that differences stay finite
        return costs

    def _groups(self, rows: Array) -> Iterator[tuple[Operator, Array]]:
        for index, operator in enumerate(self.operators):
            if operator is not UNIFORM and len(own := rows[self.drawn[rows] == index]):
                yield operator, own

    def _seed(self) -> int:
        return int(self.random.bit_generator.random_raw()) >> 32
