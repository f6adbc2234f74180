"""An order for operations, or for jobs, in which each comes after those that it waits for."""

from collections.abc import Sequence
from graphlib import TopologicalSorter


def in_order(before: Sequence[Sequence[int]]) -> Sequence[int]:
    """`before` lists the indices that each index waits for. Raises graphlib.CycleError if there is no such order."""
    if all(earlier < index for index, waited_for in enumerate(before) for earlier in waited_for):
        return range(len(before))
    return list(TopologicalSorter(dict(enumerate(before))).static_order())
