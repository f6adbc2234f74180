"""A shop to schedule."""

from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from fjsp.dates import Clock
from fjsp.times import to_number


class Option(NamedTuple):
    """One way to run an operation: a machine's index and the time there, in ticks."""

    machine: int
    duration: int


class Earlier(NamedTuple):
    """Where an earlier plan had an operation, in ticks. The machine goes by its name, since it may be gone."""

    machine: str
    start: int
    end: int
    factory: int = 0
    new_end: int | None = None  # in today's shop, from the same start; None if it cannot start there and then
    has_begun: bool = False


class Operation(NamedTuple):
    """One step of a job."""

    name: str
    options: tuple[Option, ...]
    after: tuple[int, ...] | None = None  # indices within its job; None means the one listed before it
    lag: int = 0  # until the operations of its job that follow it may start
    family: str | None = None  # its own, else its job's
    pauses: bool = True  # whether it may stop for an unavailable span and go on afterwards
    earlier: Earlier | None = None

    @property
    def has_begun(self) -> bool:
        return self.earlier is not None and self.earlier.has_begun

    @property
    def min_duration(self) -> int:
        return min(option.duration for option in self.options)


class Job(NamedTuple):
    """One order. It ends when the last of its operations does."""

    name: str
    operations: tuple[Operation, ...]
    release: int = 0
    due: int | None = None
    weight: int | Decimal = 1
    after: tuple[int, ...] = ()  # the jobs that must have ended before it starts
    note: str = ""  # for people, such as what it makes

    def before(self, operation: int) -> tuple[int, ...]:
        """The operations of this job that come directly before that one."""
        given = self.operations[operation].after
        return given if given is not None else (operation - 1,) if operation else ()

    def firsts(self) -> list[int]:
        """The operations that follow no other of this job."""
        return [index for index in range(len(self.operations)) if not self.before(index)]

    def lasts(self) -> list[int]:
        """The operations that no other of this job follows."""
        followed = {earlier for index in range(len(self.operations)) for earlier in self.before(index)}
        return [index for index in range(len(self.operations)) if index not in followed]


class Setup(NamedTuple):
    """One row of `setups`. A row with a `source` wins over one without, then one with `machines`."""

    target: str
    time: int
    source: str | None = None  # None: after any other family, and on an empty machine
    machines: tuple[int, ...] | None = None  # None: all


Span = tuple[int, int]
"""From one tick up to, but without, another."""


@dataclass(frozen=True, repr=False)
class Instance:
    """Jobs made of operations, each of which runs on one of its eligible machines.

    Everything but families is addressed by index. Names are only for reading and writing.
    All times are ticks, and a tick is 10 ** -decimals of the user's time unit.
    """

    name: str
    jobs: tuple[Job, ...]
    machines: tuple[str, ...]
    decimals: int = 0
    factories: int = 1
    setups: tuple[Setup, ...] = ()
    unavailable: tuple[tuple[Span, ...], ...] = ()  # by machine, in order and not touching; () if none has any
    periods: tuple[int, ...] = ()  # by machine: so much time up to the end of its last span repeats; () if none does
    clock: Clock | None = None
    now: int | None = None  # nothing starts earlier, but for what has begun
    layout: str = field(default="", compare=False)  # what a reader took its file for, such as "a long table"
    as_read: tuple[str, ...] = field(default=(), compare=False)  # and how it understood the columns

    @cached_property
    def operations(self) -> tuple[Operation, ...]:
        """All operations, job after job."""
        return tuple(operation for job in self.jobs for operation in job.operations)

    @cached_property
    def families(self) -> tuple[str, ...]:
        """The families that operations have, in the order in which they first appear."""
        return tuple(dict.fromkeys(step.family for step in self.operations if step.family is not None))

    @cached_property
    def has_due_dates(self) -> bool:
        return any(job.due is not None for job in self.jobs)

    @cached_property
    def has_earlier_plan(self) -> bool:
        return any(step.earlier for step in self.operations)

    @cached_property
    def is_plain(self) -> bool:
        """Whether it holds nothing but chains of operations and their times."""
        return (
            not (self.setups or any(self.unavailable) or self.now)
            and all(job == Job(job.name, job.operations) for job in self.jobs)
            and all(step == Operation(step.name, step.options) for step in self.operations)
        )

    def spans(self, machine: int) -> tuple[Span, ...]:
        """When that machine is unavailable, in every factory."""
        return self.unavailable[machine] if self.unavailable else ()

    def period(self, machine: int) -> int:
        return self.periods[machine] if self.periods else 0

    @property
    def min_work(self) -> int | float:
        """The sum of each operation's shortest time, in the user's time unit."""
        return to_number(sum(operation.min_duration for operation in self.operations), self.decimals)

    def __repr__(self) -> str:
        size = f"{len(self.jobs)} jobs, {len(self.machines)} machines, {len(self.operations)} operations"
        return f"<Instance {self.name!r}: {size}>"
