"""This lower bound needs only sums, so it is quick on any shop."""

from bisect import bisect_left
from collections import Counter, defaultdict
from heapq import nsmallest
from itertools import accumulate

from fjsp.bounds.heads_and_tails import RelaxedOperation
from fjsp.calendars import Calendar, calendars
from fjsp.instance import Instance
from fjsp.setups import SetupTimes

_MOST_GROUPS = 200  # keeps the bound linear in the size of the shop
_MOST_SETUP_LOOKUPS = 300_000


def counting_bound(instance: Instance, relaxed: list[RelaxedOperation]) -> int:
    """Return the longest path through the jobs, or the time for the work that a group of machines cannot pass on."""
    calendar_of = calendars(instance)
    bound = max(each.end + each.tail for each in relaxed)
    by_group: dict[frozenset[int], list[RelaxedOperation]] = defaultdict(list)
    for each in relaxed:
        by_group[frozenset([option.machine for option in each.operation.options])].append(each)

    least_setups = _least_setups(instance)
    load_per_machine = Counter(
        {group: sum(each.duration for each in by_group[group]) // len(group) for group in by_group}
    )
    groups = {group for group, _ in load_per_machine.most_common(_MOST_GROUPS)} | {frozenset().union(*by_group)}
    by_first: dict[int, list[frozenset[int]]] = defaultdict(list)
    for group in by_group:
        by_first[min(group)].append(group)
    for group in groups:
        inside = (inner for first in group for inner in by_first[first] if inner <= group)
        confined = [each for inner in inside for each in by_group[inner]]
        bound = max(bound, _group_bound(confined, len(group) * instance.factories))
        if instance.setups or instance.unavailable:
            setups = sum(least_setups.get(family, 0) for family in {each.operation.family for each in confined})
            copies = [calendar_of[machine] for machine in group]
            bound = max(bound, _capacity_bound(confined, setups, copies, instance.factories))
    return bound


def resource_bound(instance: Instance, relaxed: list[RelaxedOperation]) -> int:
    """Return the time for the work that a group of people or tools cannot pass on."""
    by_group: dict[frozenset[int], list[RelaxedOperation]] = defaultdict(list)
    for each in relaxed if instance.resources else ():
        step = each.operation
        if step.resource_times and {at for at, _, _ in step.resource_times} >= {at for at, _ in step.options}:
            by_group[frozenset(resource for _, resource, _ in step.resource_times)].append(each)
        setup = min(min(dict(step.setups).get(machine, 0), time) for machine, time in step.options)
        for need in step.needs:
            part = each._replace(duration=setup, tail=each.tail + each.duration - setup) if need.is_for_setup else each
            by_group[frozenset(need.any_of)].append(part)
    bound = 0
    largest = sorted(by_group, key=lambda group: -sum(each.duration for each in by_group[group]) / len(group))
    for group in [*largest[:_MOST_GROUPS], frozenset().union(*by_group)]:
        if confined := [each for inner in by_group if inner <= group for each in by_group[inner] if each.duration]:
            members = [instance.resources[each] for each in sorted(group)]
            units = [Calendar(*each.availability) for each in members for _ in range(each.units)]
            bound = max(bound, _group_bound(confined, len(units) * instance.factories))
            bound = max(bound, _capacity_bound(confined, 0, units, instance.factories))
    return bound


def _least_setups(instance: Instance) -> dict[str | None, int]:
    """Return the shortest setup into each family, from none or another. Return nothing if finding them is costly."""
    if not instance.setups or instance.opening:  # after the past, a machine may be set up already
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


def _group_bound(relaxed: list[RelaxedOperation], machines: int) -> int:
    # Each machine in use idles for one head and one tail. How many are in use is unknown.
    total = sum(each.duration for each in relaxed)
    heads = accumulate(nsmallest(machines, (each.head for each in relaxed)))
    tails = accumulate(nsmallest(machines, (each.tail for each in relaxed)))
    idle = (head + tail for head, tail in zip(heads, tails, strict=True))
    return min(-(-(total + waiting) // used) for used, waiting in enumerate(idle, 1))


def _capacity_bound(relaxed: list[RelaxedOperation], setups: int, calendar_of: list[Calendar], factories: int) -> int:
    """Return when the machines have had the working time for all of it. Setups may run before the first head."""
    total, head = sum(each.duration for each in relaxed), min(each.head for each in relaxed)

    def suffices(end: int) -> bool:
        since_head = factories * sum(calendar.working_time(head, end) for calendar in calendar_of)
        return (
            since_head >= total
            and factories * sum(calendar.worked_by(end) for calendar in calendar_of) >= total + setups
        )

    enough = calendar_of[0].end_of(head, total + setups)
    return head + bisect_left(range(head, enough), True, key=suffices) + min(each.tail for each in relaxed)
