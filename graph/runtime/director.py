"""What may happen between two generations. A director only says it; the search loop does it."""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

from evolution.operators.operator import Operator
from evolution.state import SearchState


class Swap(NamedTuple):
    """An operator enters the pool."""

    operator: Operator
    replaced: str | None


class Drop(NamedTuple):
    """An operator leaves the pool, since it failed."""

    name: str
    reason: str
    detail: str


class Pace(NamedTuple):
    """The run has come this far, from 0 to 1."""

    progress: float


class Wait(NamedTuple):
    """Nothing yet. The loop may save, or stop asking."""


Change = Swap | Drop | Pace | Wait


class Director(Protocol):
    """Each change is applied to the state before the next is asked for."""

    def before_generation(self, state: SearchState) -> Iterator[Change]: ...

    def after_generation(self, state: SearchState) -> Iterator[Change]: ...
