"""When the search ends."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from evolution.state import SearchState


class StopRule(Protocol):
    """One reason to end the search."""

    @property
    def reason(self) -> str: ...

    def is_met(self, state: SearchState) -> bool: ...


@dataclass(frozen=True)
class GenerationLimit:
    """Stop after so many generations."""

    generations: int
    reason: str = "generations"

    def is_met(self, state: SearchState) -> bool:
        return state.generation >= self.generations


@dataclass(frozen=True)
class MakespanTarget:
    """Stop once the best schedule is this short."""

    ticks: int
    reason: str = "makespan"

    def is_met(self, state: SearchState) -> bool:
        return state.makespan <= self.ticks


@dataclass(frozen=True)
class CostTarget:
    """Stop once the best schedule's objective is this low, whatever its makespan."""

    cost: int
    reason: str = "objective"

    def is_met(self, state: SearchState) -> bool:
        return int(state.cost) <= self.cost


@dataclass(frozen=True)
class ProvenBest:
    """Stop once the makespan is at its lower bound, and no other term costs anything."""

    bound: Callable[[], int]  # which may rise as the run goes on
    weight: float  # of the makespan in the cost
    reason: str = "lower_bound"

    def is_met(self, state: SearchState) -> bool:
        return state.makespan <= self.bound() and int(state.cost) <= int(self.bound() * self.weight)


@dataclass(frozen=True)
class TimeLimit:
    """Stop after so many seconds of search."""

    seconds: float
    clock: Callable[[], float]
    reason: str = "seconds"

    def is_met(self, state: SearchState) -> bool:
        return self.clock() >= self.seconds
