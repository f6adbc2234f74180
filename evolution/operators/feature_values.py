"""Compute the features of decoded solutions."""

from functools import cached_property

import numpy as np

from evolution.kernels.compiled import Array, kernel
from evolution.kernels.shop import Shop
from evolution.kernels.solutions import Solutions
from evolution.kernels.timing import end_of, fill_slack, ready_time
from evolution.operators.features import OWNERS, FeatureSet, features_of

Table = dict[str, Array]
"""Feature names to values: a row for each solution, or one flat array if all solutions share it."""


class FeatureReader:
    """Turns solutions into the tables that an operator's functions are given."""

    def __init__(self, shop: Shop, feature_set: FeatureSet) -> None:
        self.shop = shop
        self._extended = feature_set == "extended"
        self._names = {owner: [each.name for each in features_of(owner, feature_set)] for owner in OWNERS}
        self._min_duration = shop.min_duration / shop.ticks_per_unit
        self._flexibility = shop.flexibility.astype(float)
        self._min_span = np.add.reduceat(self._min_duration, shop.first_operation[:-1])
        self._size = np.diff(shop.first_operation)

    def genes(self, solutions: Solutions, rows: Array) -> tuple[Table, Table]:
        """The features of jobs and of operations."""
        shop = self.shop
        span, end = np.empty((2, len(rows), shop.job_count))
        start, ready, duration = np.empty((3, len(rows), shop.operation_count))
        _times(shop, solutions, rows, start, ready, duration, span, end)
        jobs = {"span": span, "min_span": self._min_span, "size": self._size, "end": end}
        operations = {"start": start, "earliest_start": ready, "duration": duration}
        operations |= {"flexibility": self._flexibility, "job": shop.job}
        if self._extended:
            slack, load = self.slack(solutions, rows), self.load(solutions, rows)
            machine = shop.machine[solutions.choice[rows]]
            jobs["slack"] = np.minimum.reduceat(slack, shop.first_operation[:-1], axis=1)
            operations |= {"slack": slack, "min_duration": self._min_duration, "machine": machine}
            operations["machine_load"] = np.take_along_axis(load, machine, axis=1)
        return self._only("jobs", jobs), self._only("operations", operations)

    def options(self, solutions: Solutions, rows: Array) -> tuple[Table]:
        machine, load = self.shop.machine, self.load(solutions, rows)
        options = self._fixed_options | {"machine_load": load[:, machine]}
        if self._extended:
            options["utilisation"] = _over_largest(load)[:, machine]
            options["chosen"] = np.zeros((len(rows), len(machine)))
            np.put_along_axis(options["chosen"], solutions.choice[rows], 1, axis=1)
        return (self._only("options", options),)

    @cached_property
    def _fixed_options(self) -> Table:
        shop = self.shop
        operation = np.repeat(np.arange(shop.operation_count), np.diff(shop.first_option))
        is_fastest = shop.duration == shop.min_duration[operation]
        share = is_fastest / np.add.reduceat(is_fastest, shop.first_option[:-1], dtype=float)[operation]
        return {
            "duration": shop.duration / shop.ticks_per_unit,
            "min_duration": self._min_duration[operation],
            "flexibility": self._flexibility[operation],
            "demand": _over_largest(np.bincount(shop.machine, share * shop.duration))[shop.machine],
            "operation": operation,
            "machine": shop.machine,
        }

    def slack(self, solutions: Solutions, rows: Array) -> Array:
        """By operation, in time units."""
        slack = np.empty((len(rows), self.shop.operation_count))
        fill_slack(self.shop, solutions, rows, slack, np.empty(self.shop.machine_count))
        return slack / self.shop.ticks_per_unit

    def load(self, solutions: Solutions, rows: Array) -> Array:
        """By machine, in time units."""
        load = np.zeros((len(rows), self.shop.machine_count))
        _loads(self.shop, solutions, rows, load)
        return load / self.shop.ticks_per_unit

    def _only(self, owner: str, table: Table) -> Table:
        return {name: table[name] for name in self._names[owner]}


def _over_largest(loads: Array) -> Array:
    return loads / np.maximum(loads.max(axis=-1, keepdims=True), 1e-300)


@kernel
def _times(
    shop: Shop, solutions: Solutions, rows: Array, start: Array, ready: Array, duration: Array, span: Array, end: Array
) -> None:
    unit = shop.ticks_per_unit
    for index, row in enumerate(rows):
        choice, begin = solutions.choice[row], solutions.start[row]
        for job in range(len(shop.first_operation) - 1):
            first, last = np.inf, 0.0
            for operation in range(shop.first_operation[job], shop.first_operation[job + 1]):
                ready[index, operation] = ready_time(shop, choice, begin, operation) / unit
                start[index, operation] = begin[operation] / unit
                duration[index, operation] = shop.duration[choice[operation]] / unit
                first = min(first, start[index, operation])
                last = max(last, end_of(shop, choice, begin, operation) / unit)
            end[index, job], span[index, job] = last, last - first


@kernel
def _loads(shop: Shop, solutions: Solutions, rows: Array, load: Array) -> None:
    for index, row in enumerate(rows):
        for option in solutions.choice[row]:
            load[index, shop.machine[option]] += shop.duration[option]
