"""When the search ends."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from evolution.state import SearchState


class StopRule(Protocol):
    @property
    def reason(self) -> str: ...

    def is_met(self, state: SearchState) -> bool: ...


@dataclass(frozen=True)
class GenerationLimit:
    generations: int
    reason: str = "generations"

    def is_met(self, state: SearchState) -> bool:
        return state.generation >= self.generations


@dataclass(frozen=True)
class MakespanTarget:
    ticks: int
    reason: str = "makespan"

    def is_met(self, state: SearchState) -> bool:
        return state.makespan <= self.ticks


@dataclass(frozen=True)
class TimeLimit:
    seconds: float
    clock: Callable[[], float]
    reason: str = "seconds"

    def is_met(self, state: SearchState) -> bool:
        return self.clock() >= self.seconds
