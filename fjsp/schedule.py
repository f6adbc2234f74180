"""A schedule says where and when each operation runs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from fjsp.instance import Instance
from fjsp.times import to_number


class Placement(NamedTuple):
    """A placement puts one operation on a machine, by indices and in ticks. `operation` counts within its job."""

    job: int
    operation: int
    machine: int
    start: int
    end: int
    factory: int = 0


class Assignment(NamedTuple):
    """This is who and what works on one operation, by index, and when its changeover begins, in ticks."""

    resources: tuple[int, ...]
    setup_start: int


class Row(NamedTuple):
    """A row is a placement in the user's own names and time unit. Factories count from 1."""

    job: str
    operation: str
    machine: str
    start: int | float
    end: int | float
    factory: int


@dataclass(frozen=True, repr=False)
class Schedule:
    """A schedule gives each operation of an instance a machine and a time. `check` says whether it is feasible."""

    instance: Instance
    placements: tuple[Placement, ...]
    assignments: Mapping[tuple[int, int], Assignment] = field(default_factory=dict, hash=False)  # by job and operation

    @property
    def makespan(self) -> int | float:
        """Return the end of the last operation, in the user's time unit."""
        return to_number(max((placed.end for placed in self.placements), default=0), self.instance.decimals)

    def assignment(self, placed: Placement) -> Assignment:
        return self.assignments.get((placed.job, placed.operation)) or Assignment((), placed.start)

    def job_ends(self) -> list[int]:
        """Return the latest end of each job's operations, in ticks."""
        ends: dict[int, int] = {}
        for placed in self.placements:
            ends[placed.job] = max(placed.end, ends.get(placed.job, placed.end))
        return [ends.get(job, 0) for job in range(len(self.instance.jobs))]

    def is_past(self, placed: Placement) -> bool:
        """Say whether this is where and when the operation has in fact begun."""
        past = self.instance.jobs[placed.job].operations[placed.operation].past
        if past is None or (past.machine, past.start, past.factory) != (placed.machine, placed.start, placed.factory):
            return False
        return not past.remainder or sorted(past.resources) == sorted(self.assignment(placed).resources)

    def rows(self) -> list[Row]:
        """Return one row for each operation, as in schedule.csv."""
        shop = self.instance
        return [
            Row(
                shop.jobs[placed.job].name,
                shop.jobs[placed.job].operations[placed.operation].name,
                shop.machines[placed.machine],
                to_number(placed.start, shop.decimals),
                to_number(placed.end, shop.decimals),
                placed.factory + 1,
            )
            for placed in self.placements
        ]

    def __repr__(self) -> str:
        return f"<Schedule of {self.instance.name!r}: makespan {self.makespan}>"
