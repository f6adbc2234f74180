"""This module sorts operations, or jobs, so that each comes after those that it waits for."""

from collections.abc import Callable, Iterable, Sequence
from graphlib import TopologicalSorter


def in_order(before: Sequence[Sequence[int]]) -> Sequence[int]:
    """Return a topological order, where `before` lists each index's predecessors.

    A cycle raises graphlib.CycleError.
    """
    if all(earlier < index for index, waited_for in enumerate(before) for earlier in waited_for):
        return range(len(before))
    return list(TopologicalSorter(dict(enumerate(before))).static_order())


def ancestors(indices: Iterable[int], before: Callable[[int], Iterable[int]]) -> set[int]:
    """Return all that these wait for, directly or not. `before` gives one index's predecessors."""
    found: set[int] = set()
    newest = set(indices)
    while newest := {earlier for each in newest for earlier in before(each)} - found:
        found |= newest
    return found
