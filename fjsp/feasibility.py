"""This module checks a schedule against every constraint of its shop. It shares no code with the search."""

from collections import Counter
from collections.abc import Iterator

from fjsp.calendars import Calendar, calendars
from fjsp.instance import Instance, Pin
from fjsp.machine_queues import Queues, machine_queues
from fjsp.resource_rules import broken_resource_rules
from fjsp.schedule import Placement, Schedule
from fjsp.times import to_text

_ByJob = list[list[Placement]]  # each job's placements, in the order of its operations


def check(schedule: Schedule) -> list[str]:
    """Return every rule that the schedule breaks, in words. An empty list means that it is feasible."""
    shop, placements = schedule.instance, schedule.placements
    if uncovered := list(_coverage(shop, placements)):
        return uncovered
    by_job: _ByJob = [[] for _ in shop.jobs]
    for placed in sorted(placements):
        by_job[placed.job].append(placed)
    calendar_of = calendars(shop)
    queues = machine_queues(schedule)
    coming = tuple(placed for placed in placements if not schedule.is_past(placed))  # the past obeys no rule
    if shop.resources:
        wrong_times = list(broken_resource_rules(schedule, queues))
    else:
        wrong_times = [*_durations(shop, coming, calendar_of), *_availability(shop, coming, calendar_of)]
    return [
        *wrong_times,
        *_releases(shop, coming),
        *_pins(shop, coming),
        *_past(schedule),
        *_factories(shop, by_job),
        *_operation_order(shop, by_job),
        *_job_order(shop, by_job, schedule.job_ends()),
        *_overlaps(schedule, queues),
        *_setups(schedule, queues, calendar_of),
    ]


def _label(shop: Instance, job: int, operation: int) -> str:
    return f"job {shop.jobs[job].name} operation {shop.jobs[job].operations[operation].name}"


def _name(shop: Instance, placed: Placement) -> str:
    return _label(shop, placed.job, placed.operation)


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


def _durations(shop: Instance, placements: tuple[Placement, ...], calendar_of: list[Calendar]) -> Iterator[str]:
    for placed in placements:
        machine, calendar = shop.machines[placed.machine], calendar_of[placed.machine]
        step = shop.jobs[placed.job].operations[placed.operation]
        needed = dict(step.remaining_part().options).get(placed.machine)
        worked = calendar.working_time(placed.start, placed.end)
        if needed is None:
            yield f"{_name(shop, placed)} cannot run on machine {machine}"
        elif worked != needed:
            given, right = (to_text(ticks, shop.decimals) for ticks in (worked, needed))
            aside = "" if worked == placed.end - placed.start else " without the unavailable time"
            yield f"{_name(shop, placed)} lasts {given}{aside}, but takes {right} on machine {machine}"


def _availability(shop: Instance, placements: tuple[Placement, ...], calendar_of: list[Calendar]) -> Iterator[str]:
    if not shop.unavailable:
        return
    for placed in placements:
        machine, calendar = shop.machines[placed.machine], calendar_of[placed.machine]
        if not calendar.allows_start(placed.start, placed.end - placed.start):
            yield f"{_name(shop, placed)} starts while machine {machine} is unavailable"
        elif calendar.working_time(placed.start, placed.end) >= placed.end - placed.start:
            continue
        elif not calendar.is_available(placed.end - 1):
            yield f"{_name(shop, placed)} ends after machine {machine} has become unavailable"
        elif not shop.jobs[placed.job].operations[placed.operation].pauses:
            yield f"{_name(shop, placed)} may not pause, but machine {machine} is unavailable while it runs"


def _releases(shop: Instance, placements: tuple[Placement, ...]) -> Iterator[str]:
    for placed in placements:
        release = shop.jobs[placed.job].release
        if placed.start < release:
            moment = f"its job's release at {to_text(release, shop.decimals)}" if release else "time 0"
            yield f"{_name(shop, placed)} starts before {moment}"
        step = shop.jobs[placed.job].operations[placed.operation]
        if 0 <= placed.start < step.release and not step.past:
            yield f"{_name(shop, placed)} starts before its own release at {to_text(step.release, shop.decimals)}"


def _pins(shop: Instance, placements: tuple[Placement, ...]) -> Iterator[str]:
    for placed in placements:
        step = shop.jobs[placed.job].operations[placed.operation]
        machine, start, _ = step.pin if step.pin and not step.past else Pin()
        if machine is not None and machine != placed.machine:
            yield f"{_name(shop, placed)} is pinned to machine {shop.machines[machine]}"
        if start is not None and start != placed.start:
            yield f"{_name(shop, placed)} is pinned to start at {to_text(start, shop.decimals)}"


def _past(schedule: Schedule) -> Iterator[str]:
    shop = schedule.instance
    for placed in schedule.placements:
        past = shop.jobs[placed.job].operations[placed.operation].past
        if past and schedule.is_past(placed):
            if placed.end != past.end:
                yield f"{_name(shop, placed)} has begun, and ends at {to_text(past.end, shop.decimals)}"
        elif past and not past.remainder:
            there = f"at {to_text(past.start, shop.decimals)} on machine {shop.machines[past.machine]}"
            yield f"{_name(shop, placed)} has moved, but it began {there}"
        elif shop.now and placed.start < shop.now:
            yield f"{_name(shop, placed)} starts before now, which is {to_text(shop.now, shop.decimals)}"


def _factories(shop: Instance, by_job: _ByJob) -> Iterator[str]:
    for placements in by_job:
        for index, placed in enumerate(placements):
            if not 0 <= placed.factory < shop.factories:
                yield f"{_name(shop, placed)} is in factory {placed.factory + 1} of {shop.factories}"
            if index and placed.factory != placements[index - 1].factory:
                yield f"{_name(shop, placed)} is not in the factory of the one before it"


def _operation_order(shop: Instance, by_job: _ByJob) -> Iterator[str]:
    for job, placements in zip(shop.jobs, by_job, strict=True):
        for index, placed in enumerate(placements):
            for earlier in () if job.operations[index].past else job.before(index):
                step, end = job.operations[earlier], placements[earlier].end
                if placed.start < end:
                    other = "the one before it" if job.operations[index].after is None else f"operation {step.name}"
                    yield f"{_name(shop, placed)} starts before {other} ends"
                elif placed.start < end + step.lag:
                    lag = to_text(step.lag, shop.decimals)
                    yield f"{_name(shop, placed)} starts within the lag of {lag} after operation {step.name}"


def _job_order(shop: Instance, by_job: _ByJob, ends: list[int]) -> Iterator[str]:
    for job, placements in zip(shop.jobs, by_job, strict=True):
        starts = [placed.start for placed in placements if not job.operations[placed.operation].past]
        if job.after and starts:
            start = min(starts)
            for earlier in job.after:
                if start < ends[earlier]:
                    yield f"job {job.name} starts before job {shop.jobs[earlier].name} ends"


def _overlaps(schedule: Schedule, queues: Queues) -> Iterator[str]:
    shop = schedule.instance
    for (_, machine), queue in queues.items():
        running = queue[0].placed
        for placed, _ in queue[1:]:
            if placed.start < running.end and not schedule.is_past(placed):
                yield f"{_name(shop, running)} and {_name(shop, placed)} overlap on machine {shop.machines[machine]}"
            if placed.end > running.end:
                running = placed


def _setups(schedule: Schedule, queues: Queues, calendar_of: list[Calendar]) -> Iterator[str]:
    shop = schedule.instance
    for (_, machine), queue in queues.items():
        free = shop.now or 0
        for placed, setup in queue:
            # A start before `free` is an overlap, and is named as one.
            if setup and placed.start >= free and not schedule.is_past(placed):
                room = calendar_of[machine].working_time(free, placed.start)
                if room < setup:
                    needed, given = (to_text(ticks, shop.decimals) for ticks in (setup, room))
                    where = f"on machine {shop.machines[machine]}"
                    yield f"{_name(shop, placed)} needs a setup of {needed} {where}, but there is time for {given}"
            free = max(free, placed.end)
