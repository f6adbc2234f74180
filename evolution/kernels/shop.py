"""An instance as the flat arrays that kernels read."""

from typing import NamedTuple

import numpy as np

from evolution.kernels.compiled import Array, inner
from fjsp.instance import Instance


class Shop(NamedTuple):
    """Operations are numbered job after job, and options operation after operation.

    Each factory has its own copy of every machine, so an operation's options come in one run for each factory.
    """

    first_operation: Array  # by job, with one more entry at the end
    job: Array  # by operation
    min_duration: Array
    flexibility: Array  # within one factory
    first_option: Array  # by operation, with one more entry at the end
    machine: Array  # by option
    duration: Array
    first_slot: Array  # by machine: where its queue starts in an array that has one slot for each option
    ticks_per_unit: float
    costs_per_unit: int  # a solution's cost is the objective's value times this
    factories: int

    @property
    def job_count(self) -> int:
        return len(self.first_operation) - 1

    @property
    def operation_count(self) -> int:
        return len(self.job)

    @property
    def machine_count(self) -> int:
        return len(self.first_slot) - 1

    def value_of(self, cost: float) -> int | float:
        """A cost as the user reads it."""
        return int(cost) / self.costs_per_unit if self.costs_per_unit > 1 else int(cost)


def _offsets(sizes: Array) -> Array:
    return np.concatenate(([0], np.cumsum(sizes))).astype(np.int64)


def flatten(instance: Instance) -> Shop:
    sizes = np.array([len(job.operations) for job in instance.jobs], np.int64)
    flexibility = np.array([len(operation.options) for operation in instance.operations], np.int64)
    machines = len(instance.machines) * instance.factories
    steps, offsets = instance.operations, range(0, machines, len(instance.machines))
    machine = np.fromiter((at + option.machine for op in steps for at in offsets for option in op.options), np.int64)
    duration = np.fromiter((option.duration for op in steps for _ in offsets for option in op.options), np.int64)
    first_option = _offsets(flexibility * instance.factories)
    return Shop(
        first_operation=_offsets(sizes),
        job=np.repeat(np.arange(len(sizes), dtype=np.int64), sizes),
        min_duration=np.minimum.reduceat(duration, first_option[:-1]),
        flexibility=flexibility,
        first_option=first_option,
        machine=machine,
        duration=duration,
        first_slot=_offsets(np.bincount(machine, minlength=machines)),
        ticks_per_unit=10.0**instance.decimals,
        costs_per_unit=10**instance.decimals,
        factories=instance.factories,
    )


def left_in_job(shop: Shop, weight: Array) -> Array:
    """For each operation, its own weight plus that of the later ones in its job."""
    done = np.cumsum(weight)
    return done[shop.first_operation[shop.job + 1] - 1] - done + weight


@inner
def factory_of(shop: Shop, option: int) -> int:
    return shop.machine[option] * shop.factories // (len(shop.first_slot) - 1) if shop.factories > 1 else 0


@inner
def first_option_in(shop: Shop, operation: int, factory: int) -> int:
    return shop.first_option[operation] + factory * shop.flexibility[operation]


@inner
def same_machine_in(shop: Shop, operation: int, option: int, factory: int) -> int:
    """The option for this machine's copy in a factory."""
    return option + (factory - factory_of(shop, option)) * shop.flexibility[operation]
