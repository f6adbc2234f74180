"""The seam for whatever improves a child after crossover and mutation."""

from typing import Protocol

from evolution.kernels.compiled import Array
from evolution.kernels.solutions import Solutions
from evolution.operators.steering import Steering


class LocalSearch(Protocol):
    def improve(self, children: Solutions, steering: Steering, streams: Array) -> None:
        """Improve decoded children in place, and leave them decoded."""


class NoLocalSearch:
    def improve(self, children: Solutions, steering: Steering, streams: Array) -> None:
        """The children stay as they are."""
