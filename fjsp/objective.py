"""What is minimised: a weighted sum of terms, each measured on a finished schedule."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from fjsp.schedule import Schedule


class Term(NamedTuple):
    """One measure of a schedule, exact and in the user's unit."""

    meaning: str
    measure: Callable[[Schedule], Fraction]


def _makespan(schedule: Schedule) -> Fraction:
    return Fraction(max((placed.end for placed in schedule.placements), default=0), 10**schedule.instance.decimals)


TERMS = {"makespan": Term("the last end", _makespan)}


@dataclass(frozen=True)
class Objective:
    """A weight for each term that counts."""

    weights: Mapping[str, Decimal]

    @property
    def name(self) -> str:
        return " + ".join(term if weight == 1 else f"{weight:f} × {term}" for term, weight in self.weights.items())

    def measure(self, schedule: Schedule) -> tuple[int | float, dict[str, int | float]]:
        """The objective's value, and that of every term, whether it counts or not."""
        exact = {name: term.measure(schedule) for name, term in TERMS.items()}
        total = sum((Fraction(weight) * exact[name] for name, weight in self.weights.items()), Fraction())
        return _plain(total), {name: _plain(value) for name, value in exact.items()}


def _plain(value: Fraction) -> int | float:
    return int(value) if value.denominator == 1 else float(value)


MAKESPAN = Objective({"makespan": Decimal(1)})
