"""Makespans that no schedule can beat."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from heapq import nsmallest
from itertools import accumulate
from typing import NamedTuple

from fjsp.calendars import Calendar, calendars
from fjsp.instance import Instance, Operation
from fjsp.precedence import in_order
from fjsp.setups import SetupTimes
from fjsp.times import to_number

_MOST_GROUPS = 200  # keeps the bound linear in the size of the shop
_MOST_SETUP_LOOKUPS = 300_000


class _Work(NamedTuple):
    """An operation at its fastest, and the time that must pass around it."""

    head: int  # the earliest that it can start
    duration: int
    tail: int  # the least time from its end to the makespan
    family: str | None


def lower_bound(instance: Instance) -> int | float:
    """A proven lower bound on the makespan, in the user's time unit."""
    return to_number(lower_bound_ticks(instance), instance.decimals)


def lower_bound_ticks(instance: Instance) -> int:
    """The longest path through the jobs, or the work that a group of machines cannot hand to others."""
    hours = calendars(instance)
    bound = 0
    by_group: dict[frozenset[int], list[_Work]] = defaultdict(list)
    for operation, (head, end), tail in zip(
        instance.operations, _earliest(instance, hours), _tails(instance), strict=True
    ):
        bound = max(bound, end + tail)
        group = frozenset(option.machine for option in operation.options)
        by_group[group].append(_Work(head, operation.min_duration, tail, operation.family))

    least_setups = _least_setups(instance)
    pressure = Counter({group: sum(w.duration for w in by_group[group]) // len(group) for group in by_group})
    groups = {group for group, _ in pressure.most_common(_MOST_GROUPS)} | {frozenset().union(*by_group)}
    by_first: dict[int, list[frozenset[int]]] = defaultdict(list)
    for group in by_group:
        by_first[min(group)].append(group)
    for group in groups:
        inside = (inner for first in group for inner in by_first[first] if inner <= group)
        confined = [work for inner in inside for work in by_group[inner]]
        bound = max(bound, _group_bound(confined, len(group) * instance.factories))
        if instance.setups or instance.unavailable:
            setups = sum(least_setups.get(family, 0) for family in {work.family for work in confined})
            copies = [hours[machine] for machine in group]
            bound = max(bound, _capacity_bound(confined, setups, copies, instance.factories))
    return bound


def _earliest(instance: Instance, hours: list[Calendar]) -> Iterator[tuple[int, int]]:
    """Each operation's earliest start and end, if it had the machines to itself."""
    times: dict[int, list[tuple[int, int]]] = {}
    job_ends: dict[int, int] = {}
    for index in in_order([job.after for job in instance.jobs]):
        job = instance.jobs[index]
        ready = max([job.release, *(job_ends[earlier] for earlier in job.after)])
        before = [job.before(step) for step in range(len(job.operations))]
        own = times[index] = [(0, 0)] * len(before)
        for step in in_order(before):
            head = max([ready, *(own[earlier][1] + job.operations[earlier].lag for earlier in before[step])])
            head = head if job.operations[step].has_begun else max(head, instance.now or 0)
            own[step] = head, _earliest_end(job.operations[step], head, hours if instance.unavailable else None)
        job_ends[index] = max(end for _, end in own)
    return (pair for index in range(len(instance.jobs)) for pair in times[index])


def _earliest_end(operation: Operation, head: int, hours: list[Calendar] | None) -> int:
    if hours is None:
        return head + operation.min_duration
    return min(hours[machine].end_of(head, duration) for machine, duration in operation.options)


def _tails(instance: Instance) -> Iterator[int]:
    """The longest path from each operation's end, through its job and the jobs that wait for it."""
    tails: dict[int, list[int]] = {}
    after_job = [0] * len(instance.jobs)
    for index in reversed(in_order([job.after for job in instance.jobs])):
        job, longest = instance.jobs[index], 0
        before = [job.before(step) for step in range(len(job.operations))]
        own = tails[index] = [after_job[index]] * len(before)
        for step in reversed(in_order(before)):
            from_start = job.operations[step].min_duration + own[step]
            longest = max(longest, from_start)
            for earlier in before[step]:
                own[earlier] = max(own[earlier], job.operations[earlier].lag + from_start)
        for earlier in job.after:
            after_job[earlier] = max(after_job[earlier], longest)
    return (tail for index in range(len(instance.jobs)) for tail in tails[index])


def _least_setups(instance: Instance) -> dict[str | None, int]:
    """The shortest setup into each family, on a machine that is empty or holds another. Nothing if that is costly."""
    if not instance.setups:
        return {}
    present: dict[int, set[str | None]] = defaultdict(lambda: {None})
    for operation in instance.operations:
        for machine, _ in operation.options:
            present[machine].add(operation.family)
    if sum(len(families) ** 2 for families in present.values()) > _MOST_SETUP_LOOKUPS:
        return {}
    setups = SetupTimes(instance)
    least: dict[str | None, int] = {}
    for machine, families in present.items():
        for family in families - {None}:
            here = min(setups.between(machine, source, family) for source in families - {family})
            least[family] = min(here, least.get(family, here))
    return least


def _group_bound(works: list[_Work], machines: int) -> int:
    # Each machine in use idles for one head and one tail. How many are in use is unknown.
    total = sum(work.duration for work in works)
    heads = accumulate(nsmallest(machines, (work.head for work in works)))
    tails = accumulate(nsmallest(machines, (work.tail for work in works)))
    idle = (head + tail for head, tail in zip(heads, tails, strict=True))
    return min(-(-(total + waiting) // used) for used, waiting in enumerate(idle, 1))


def _capacity_bound(works: list[_Work], setups: int, hours: list[Calendar], factories: int) -> int:
    """When the machines have had the working time for all of it. Setups may run before the first head."""
    total, head = sum(work.duration for work in works), min(work.head for work in works)

    def suffices(end: int) -> bool:
        since_head = factories * sum(calendar.working_time(head, end) for calendar in hours)
        return since_head >= total and factories * sum(calendar.worked_by(end) for calendar in hours) >= total + setups

    enough = hours[0].end_of(head, total + setups)
    return head + bisect_left(range(head, enough), True, key=suffices) + min(work.tail for work in works)
