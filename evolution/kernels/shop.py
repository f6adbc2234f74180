"""An instance as the flat arrays that kernels read."""

from typing import NamedTuple

import numpy as np

from evolution.kernels.compiled import Array, inner, offsets
from evolution.kernels.earlier import OPTION, begun_in, has_begun, with_begun_on_their_machines, with_earlier_plan
from evolution.kernels.extras import Extras, extras_of
from evolution.kernels.traits import traits_of
from fjsp.instance import Instance
from fjsp.objective import MAKESPAN, Objective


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
    costs_per_unit: float  # a solution's cost is the objective's value times this
    factories: int
    extras: Extras | None

    @property
    def job_count(self) -> int:
        return len(self.first_operation) - 1

    @property
    def operation_count(self) -> int:
        return len(self.job)

    @property
    def machine_count(self) -> int:
        return len(self.first_slot) - 1

    @property
    def is_flexible(self) -> bool:
        return bool((self.flexibility > 1).any())

    @property
    def has_calendar(self) -> bool:
        return self.extras is not None and len(self.extras.calendar.since) > 0

    @property
    def has_earlier_plan(self) -> bool:
        """A plain shop's kernels do not know of it."""
        return self.extras is not None and self.extras.planned.size > 0

    @property
    def has_past(self) -> bool:
        return self.extras is not None and bool(begun_in(self.extras).any())

    @property
    def bare(self) -> "Shop":
        """For kernels that are given the extras apart, or need none. Compiling takes longer for every array passed."""
        return self._replace(extras=None)

    def value_of(self, cost: float) -> int | float:
        """A cost as the user reads it."""
        return int(cost) / self.costs_per_unit if self.costs_per_unit > 1 else int(cost)


def flatten(instance: Instance, objective: Objective = MAKESPAN) -> Shop:
    is_plain = objective == MAKESPAN and not traits_of(instance) and not instance.now
    instance = with_begun_on_their_machines(instance)
    sizes = np.array([len(job.operations) for job in instance.jobs], np.int64)
    flexibility = np.array([len(operation.options) for operation in instance.operations], np.int64)
    machines = len(instance.machines) * instance.factories
    steps, copies = instance.operations, range(0, machines, len(instance.machines))
    machine = np.fromiter((at + option.machine for op in steps for at in copies for option in op.options), np.int64)
    duration = np.fromiter((option.duration for op in steps for _ in copies for option in op.options), np.int64)
    first_option = offsets(flexibility * instance.factories)
    extras = None if is_plain else with_earlier_plan(extras_of(instance, objective), instance, first_option)
    return Shop(
        first_operation=offsets(sizes),
        job=np.repeat(np.arange(len(sizes), dtype=np.int64), sizes),
        min_duration=np.minimum.reduceat(duration, first_option[:-1]),
        flexibility=flexibility,
        first_option=first_option,
        machine=machine,
        duration=duration,
        first_slot=offsets(np.bincount(machine, minlength=machines)),
        ticks_per_unit=10.0**instance.decimals,
        costs_per_unit=extras.goal.costs_per_unit if extras else 10.0**instance.decimals,
        factories=instance.factories,
        extras=extras,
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


@inner
def begun_factory(shop: Shop, extras: Extras, operation: int) -> int:
    """The factory in which it has begun, and which its job must stay in, or -1."""
    return factory_of(shop, extras.planned[OPTION, operation]) if has_begun(extras, operation) else -1
