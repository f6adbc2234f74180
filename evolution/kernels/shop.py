"""An instance as the flat arrays that kernels read."""

from typing import NamedTuple

import numpy as np

from evolution.kernels.compiled import Array, inlined, offsets
from evolution.kernels.earlier_plan import planned_in
from evolution.kernels.extras import Extras, extras_of
from evolution.kernels.modes import Modes, flatten_modes, ways_of
from evolution.kernels.reservations import reserved_in
from evolution.kernels.traits import requirements_of
from fjsp.instance import Instance
from fjsp.objective import MAKESPAN, Objective
from fjsp.remainder import remainder_of

OUTLIER_FACTOR = 30  # between neighbours in sorted order; even times with a long tail have no such leap


class Shop(NamedTuple):
    """An instance as arrays. Operations are numbered job after job, and options operation after operation.

    Each factory has its own copy of every machine, so an operation's options come in one block for each factory.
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
    extras: Extras | None  # setups, calendars, dates and graphs; None for a plain makespan shop, which has none
    modes: Modes | None = None  # what each option holds; None for a shop without resources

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
        timed = self.modes or self.extras
        return timed is not None and len(timed.calendar.since) > 0

    @property
    def has_earlier_plan(self) -> bool:
        """Whether the kernels know of an earlier plan, which those of a plain shop never do."""
        return self.extras is not None and self.extras.planned.size > 0

    @property
    def has_setups(self) -> bool:
        return self.extras is not None and self.extras.setups.families > 1

    @property
    def fixed_makespan(self) -> int:
        """The last end of the work that has begun, which no solution holds."""
        return self.extras.objective.least_makespan if self.extras else 0

    @property
    def typical_duration(self) -> float:
        """The mean of the operations' shortest times, without outliers. Temperatures and rules use it as their unit."""
        return float(self.min_duration[self.min_duration <= longest_ordinary(self.min_duration)].mean())

    @property
    def bare(self) -> "Shop":
        """The shop without its extras, since compiling takes longer for every array that a kernel is passed."""
        return self._replace(extras=None, modes=None)

    def value_of(self, cost: float) -> int | float:
        """A cost as the user reads it."""
        return int(cost) / self.costs_per_unit if self.costs_per_unit > 1 else int(cost)


def flatten(instance: Instance, objective: Objective = MAKESPAN) -> Shop:
    """The instance's remaining work and the objective as arrays. Raises InputError if a pin cannot hold."""
    is_plain = requirements_of(instance, objective) <= {"factories"}
    instance = remainder_of(instance)
    sizes = np.array([len(job.operations) for job in instance.jobs], np.int64)
    ways = ways_of(instance)
    flexibility = np.array([len(own) for own in ways], np.int64)
    machines = len(instance.machines) * instance.factories
    copies = range(0, machines, len(instance.machines))  # each factory's first machine
    machine = np.fromiter((at + option.machine for own in ways for at in copies for option in own), np.int64)
    duration = np.fromiter((option.duration for own in ways for _ in copies for option in own), np.int64)
    first_option = offsets(flexibility * instance.factories)
    extras = None
    if not is_plain:
        extras = extras_of(instance, objective)._replace(planned=planned_in(instance, first_option))
        if not instance.resources:
            extras = extras._replace(reserved=reserved_in(instance, first_option))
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
        costs_per_unit=extras.objective.costs_per_unit if extras else 10.0**instance.decimals,
        factories=instance.factories,
        extras=extras,
        modes=flatten_modes(instance, first_option) if instance.resources else None,
    )


def longest_ordinary(durations: Array) -> int:
    """The longest that is no outlier. People write times such as 999999 for "never", and those would swamp a mean.

    Outliers start at the first leap by OUTLIER_FACTOR in the upper half of the sorted times.
    """
    ordered = np.sort(durations[durations > 0])
    upper = ordered[(len(ordered) - 1) // 2 :]
    leaps = np.flatnonzero(upper[1:] >= OUTLIER_FACTOR * upper[:-1])
    return int(upper[leaps[0]] if len(leaps) else upper.max(initial=0))


def left_in_job(shop: Shop, amount: Array) -> Array:
    """For each operation, its own amount plus that of the later ones in its job."""
    done = np.cumsum(amount)
    return done[shop.first_operation[shop.job + 1] - 1] - done + amount


@inlined
def factory_of(shop: Shop, option: int) -> int:
    return shop.machine[option] * shop.factories // (len(shop.first_slot) - 1) if shop.factories > 1 else 0


@inlined
def first_option_in(shop: Shop, operation: int, factory: int) -> int:
    return shop.first_option[operation] + factory * shop.flexibility[operation]


@inlined
def same_machine_in(shop: Shop, operation: int, option: int, factory: int) -> int:
    """The option for this machine's copy in a factory."""
    return option + (factory - factory_of(shop, option)) * shop.flexibility[operation]
