"""A shop to schedule."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from fjsp.times import to_number


class Option(NamedTuple):
    """One way to run an operation: a machine's index and the time there, in ticks."""

    machine: int
    duration: int


class Operation(NamedTuple):
    """One step of a job, with the machines that can run it."""

    name: str
    options: tuple[Option, ...]

    @property
    def min_duration(self) -> int:
        return min(option.duration for option in self.options)


class Job(NamedTuple):
    """One piece of work: its operations, in the order in which they run."""

    name: str
    operations: tuple[Operation, ...]


@dataclass(frozen=True, repr=False)
class Instance:
    """Jobs are chains of operations; each operation runs on one of its eligible machines.

    Everything is addressed by index. Names are only for reading and writing.
    A tick is 10 ** -decimals of the user's time unit.
    """

    name: str
    jobs: tuple[Job, ...]
    machines: tuple[str, ...]
    decimals: int = 0
    factories: int = 1

    @cached_property
    def operations(self) -> tuple[Operation, ...]:
        """All operations, job after job."""
        return tuple(operation for job in self.jobs for operation in job.operations)

    @property
    def min_work(self) -> int | float:
        """The sum of each operation's shortest time, in the user's time unit."""
        return to_number(sum(operation.min_duration for operation in self.operations), self.decimals)

    def __repr__(self) -> str:
        size = f"{len(self.jobs)} jobs, {len(self.machines)} machines, {len(self.operations)} operations"
        return f"<Instance {self.name!r}: {size}>"
