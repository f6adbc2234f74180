"""Compute the features of decoded solutions."""

from functools import cached_property

import numpy as np

from evolution.kernels.compiled import Array, inner, kernel
from evolution.kernels.shop import Shop
from evolution.kernels.solutions import Solutions
from evolution.operators.features import FeatureSet, features_of

Table = dict[str, Array]
"""Feature names to values: a row for each solution, or one flat array if all solutions share it."""


class FeatureReader:
    def __init__(self, shop: Shop, feature_set: FeatureSet) -> None:
        self.shop = shop
        self._extended = feature_set == "extended"
        self._names = {owner: [each.name for each in features_of(owner, feature_set)] for owner in _OWNERS}
        self._min_duration = shop.min_duration / shop.ticks_per_unit
        self._flexibility = shop.flexibility.astype(float)
        self._min_span = np.add.reduceat(self._min_duration, shop.first_operation[:-1])
        self._size = np.diff(shop.first_operation)

    def genes(self, solutions: Solutions, rows: Array) -> tuple[Table, Table]:
        """The arguments of calculate_priority."""
        shop = self.shop
        span, end = np.empty((2, len(rows), shop.job_count))
        start, ready, duration = np.empty((3, len(rows), shop.operation_count))
        _times(shop, solutions, rows, start, ready, duration, span, end)
        jobs = {"span": span, "min_span": self._min_span, "size": self._size, "end": end}
        operations = {"start": start, "earliest_start": ready, "duration": duration}
        operations |= {"flexibility": self._flexibility, "job": shop.job}
        if self._extended:
            slack, load = self.slack_and_load(solutions, rows)
            machine = shop.machine[solutions.choice[rows]]
            jobs["slack"] = np.minimum.reduceat(slack, shop.first_operation[:-1], axis=1)
            operations |= {"slack": slack, "min_duration": self._min_duration, "machine": machine}
            operations["machine_load"] = np.take_along_axis(load, machine, axis=1)
        return self._only("jobs", jobs), self._only("operations", operations)

    def options(self, solutions: Solutions, rows: Array) -> tuple[Table]:
        """The argument of option_cost."""
        machine, (_, load) = self.shop.machine, self.slack_and_load(solutions, rows)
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

    def slack_and_load(self, solutions: Solutions, rows: Array) -> tuple[Array, Array]:
        """Slack by operation and load by machine, in time units."""
        shop = self.shop
        slack, load = np.empty((len(rows), shop.operation_count)), np.zeros((len(rows), shop.machine_count))
        _slack_and_load(shop, solutions, rows, slack, load, np.empty(shop.machine_count))
        return slack / shop.ticks_per_unit, load / shop.ticks_per_unit

    def _only(self, owner: str, table: Table) -> Table:
        return {name: table[name] for name in self._names[owner]}


_OWNERS = ("jobs", "operations", "options")


def _over_largest(loads: Array) -> Array:
    return loads / np.maximum(loads.max(axis=-1, keepdims=True), 1e-300)


@kernel
def _times(
    shop: Shop,
    solutions: Solutions,
    rows: Array,
    start: Array,
    ready: Array,
    duration: Array,
    span: Array,
    end: Array,
) -> None:
    for index, row in enumerate(rows):
        for job in range(len(shop.first_operation) - 1):
            time = 0.0
            for operation in range(shop.first_operation[job], shop.first_operation[job + 1]):
                ready[index, operation] = time
                begin, length = (
                    solutions.start[row, operation],
                    shop.duration[solutions.choice[row, operation]],
                )
                start[index, operation] = begin / shop.ticks_per_unit
                duration[index, operation] = length / shop.ticks_per_unit
                time = (begin + length) / shop.ticks_per_unit
            end[index, job] = time
            span[index, job] = time - start[index, shop.first_operation[job]]


@kernel
def _slack_and_load(shop: Shop, solutions: Solutions, rows: Array, slack: Array, load: Array, due: Array) -> None:
    for index, row in enumerate(rows):
        start = solutions.start[row]
        due[:] = solutions.makespan[row]  # by machine: the latest start of what comes next on it
        for operation in solutions.sequence[row][::-1]:
            option = solutions.choice[row, operation]
            machine = shop.machine[option]
            latest_end = due[machine]
            if has_successor(shop, operation):
                latest_end = min(latest_end, start[operation + 1] + slack[index, operation + 1])
            due[machine] = latest_end - shop.duration[option]
            slack[index, operation] = due[machine] - start[operation]
            load[index, machine] += shop.duration[option]


@inner
def has_successor(shop: Shop, operation: int) -> bool:
    return operation + 1 < shop.first_operation[shop.job[operation] + 1]
