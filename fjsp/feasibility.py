"""The judge of every schedule. It shares no code with the search."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

from fjsp.instance import Instance
from fjsp.schedule import Placement, Schedule
from fjsp.times import to_text


def check(schedule: Schedule) -> list[str]:
    """Every rule that the schedule breaks, in words. An empty list means it is feasible."""
    shop, placements = schedule.instance, schedule.placements
    return list(_coverage(shop, placements)) or [
        *_durations(shop, placements),
        *_job_order(shop, placements),
        *_overlaps(shop, placements),
    ]


def _label(shop: Instance, job: int, operation: int) -> str:
    return f"job {shop.jobs[job].name} operation {shop.jobs[job].operations[operation].name}"


def _coverage(shop: Instance, placements: tuple[Placement, ...]) -> Iterator[str]:
    counts = Counter((placed.job, placed.operation) for placed in placements)
    for job_index, job in enumerate(shop.jobs):
        for index in range(len(job.operations)):
            count = counts.pop((job_index, index), 0)
            if count != 1:
                problem = f"appears {count} times" if count else "is missing"
                yield f"{_label(shop, job_index, index)} {problem}"
    for job_index, index in counts:
        yield f"the instance has no operation at job index {job_index}, operation index {index}"
    for placed in placements:
        if not 0 <= placed.machine < len(shop.machines):
            yield f"the instance has no machine at index {placed.machine}"


def _durations(shop: Instance, placements: tuple[Placement, ...]) -> Iterator[str]:
    for placed in placements:
        label, machine = _label(shop, placed.job, placed.operation), shop.machines[placed.machine]
        needed = dict(shop.jobs[placed.job].operations[placed.operation].options).get(placed.machine)
        if needed is None:
            yield f"{label} cannot run on machine {machine}"
        elif placed.end - placed.start != needed:
            given, right = (to_text(ticks, shop.decimals) for ticks in (placed.end - placed.start, needed))
            yield f"{label} lasts {given}, but takes {right} on machine {machine}"
        if placed.start < 0:
            yield f"{label} starts before time 0"
        if not 0 <= placed.factory < shop.factories:
            yield f"{label} is in factory {placed.factory + 1} of {shop.factories}"


def _job_order(shop: Instance, placements: tuple[Placement, ...]) -> Iterator[str]:
    for before, after in pairwise(sorted(placements)):
        if before.job != after.job:
            continue
        if after.start < before.end:
            yield f"{_label(shop, after.job, after.operation)} starts before the one before it ends"
        if after.factory != before.factory:
            yield f"{_label(shop, after.job, after.operation)} is not in the factory of the one before it"


def _overlaps(shop: Instance, placements: tuple[Placement, ...]) -> Iterator[str]:
    by_machine = defaultdict(list)
    for placed in placements:
        by_machine[placed.factory, placed.machine].append(placed)
    for (_, machine), queue in by_machine.items():
        running, *later = sorted(queue, key=lambda placed: (placed.start, placed.end))
        for placed in later:
            if placed.start < running.end:
                first, second = (_label(shop, each.job, each.operation) for each in (running, placed))
                yield f"{first} and {second} overlap on machine {shop.machines[machine]}"
            if placed.end > running.end:
                running = placed
