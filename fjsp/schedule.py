"""Where and when each operation runs."""

from dataclasses import dataclass
from typing import NamedTuple

from fjsp.instance import Instance
from fjsp.times import to_number


class Placement(NamedTuple):
    """Indices into the instance (`operation` counts within its job), and times in ticks."""

    job: int
    operation: int
    machine: int
    start: int
    end: int
    factory: int = 0


class Row(NamedTuple):
    """A placement in the user's own names and time unit. Factories count from 1."""

    job: str
    operation: str
    machine: str
    start: int | float
    end: int | float
    factory: int


@dataclass(frozen=True, repr=False)
class Schedule:
    """A machine and a time for each operation of an instance; `check` says whether it is feasible."""

    instance: Instance
    placements: tuple[Placement, ...]

    @property
    def makespan(self) -> int | float:
        """The end of the last operation, in the user's time unit."""
        return to_number(max((placed.end for placed in self.placements), default=0), self.instance.decimals)

    def rows(self) -> list[Row]:
        """One row for each operation, as in schedule.csv."""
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
