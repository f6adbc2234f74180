"""Makespans that no schedule can beat."""

from collections import Counter, defaultdict
from heapq import nsmallest
from itertools import accumulate
from typing import NamedTuple

from fjsp.instance import Instance
from fjsp.times import to_number

_MOST_GROUPS = 200  # keeps the bound linear in the size of the shop


class _Work(NamedTuple):
    """An operation as a bound sees it: its shortest time, and what its job needs around it."""

    head: int  # the least time that its job needs before it
    duration: int
    tail: int  # and after it


def lower_bound(instance: Instance) -> int | float:
    """A proven lower bound on the makespan, in the user's time unit."""
    return to_number(lower_bound_ticks(instance), instance.decimals)


def lower_bound_ticks(instance: Instance) -> int:
    """The longest job, or the work that a group of machines cannot hand to others."""
    bound = 0
    by_group: dict[frozenset[int], list[_Work]] = defaultdict(list)
    for job in instance.jobs:
        durations = [operation.min_duration for operation in job.operations]
        length, head = sum(durations), 0
        bound = max(bound, length)
        for operation, duration in zip(job.operations, durations, strict=True):
            group = frozenset(option.machine for option in operation.options)
            by_group[group].append(_Work(head, duration, length - head - duration))
            head += duration

    pressure = Counter({group: sum(w.duration for w in by_group[group]) // len(group) for group in by_group})
    groups = {group for group, _ in pressure.most_common(_MOST_GROUPS)} | {frozenset().union(*by_group)}
    for group in groups:
        confined = [work for inner, works in by_group.items() if inner <= group for work in works]
        bound = max(bound, _group_bound(confined, len(group) * instance.factories))
    return bound


def _group_bound(works: list[_Work], machines: int) -> int:
    # Each machine in use idles for one head and one tail. How many are in use is unknown.
    total = sum(work.duration for work in works)
    heads = accumulate(nsmallest(machines, (work.head for work in works)))
    tails = accumulate(nsmallest(machines, (work.tail for work in works)))
    idle = (head + tail for head, tail in zip(heads, tails, strict=True))
    return min(-(-(total + waiting) // used) for used, waiting in enumerate(idle, 1))
