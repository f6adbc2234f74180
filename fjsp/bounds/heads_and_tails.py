"""This module gives each operation its head and tail: the time that must pass before it and after it."""

from collections.abc import Iterator
from typing import NamedTuple

from fjsp.calendars import Calendar, calendars
from fjsp.instance import Instance, Operation
from fjsp.precedence import in_order


class RelaxedOperation(NamedTuple):
    """This is an operation at its fastest, as if it had the machines to itself."""

    head: int  # the earliest that it can start
    end: int
    duration: int
    tail: int  # the least time from its end to the makespan
    operation: Operation


def relaxed_operations(instance: Instance) -> list[RelaxedOperation]:
    """Return every operation with its head and tail, job after job."""
    times = zip(instance.operations, _earliest(instance, calendars(instance)), _tails(instance), strict=True)
    return [
        RelaxedOperation(head, end, operation.min_duration, tail, operation) for operation, (head, end), tail in times
    ]


def _earliest(instance: Instance, calendar_of: list[Calendar]) -> Iterator[tuple[int, int]]:
    """Yield each operation's earliest start and end, if it had the machines to itself."""
    times: dict[int, list[tuple[int, int]]] = {}
    job_ends: dict[int, int] = {}
    for index in in_order([job.after for job in instance.jobs]):
        job = instance.jobs[index]
        ready = max([job.release, *(job_ends[earlier] for earlier in job.after)])
        before = [job.before(step) for step in range(len(job.operations))]
        own = times[index] = [(0, 0)] * len(before)
        for step in in_order(before):
            head = max([ready, *(own[earlier][1] + job.operations[earlier].lag for earlier in before[step])])
            head = max(head, job.operations[step].release)
            own[step] = head, _earliest_end(job.operations[step], head, calendar_of if instance.unavailable else None)
        job_ends[index] = max(end for _, end in own)
    return (pair for index in range(len(instance.jobs)) for pair in times[index])


def _earliest_end(operation: Operation, head: int, calendar_of: list[Calendar] | None) -> int:
    if calendar_of is None:
        return head + operation.min_duration
    return min(calendar_of[machine].end_of(head, duration) for machine, duration in operation.options)


def _tails(instance: Instance) -> Iterator[int]:
    """Yield the longest path from each operation's end, through its job and the jobs that wait for it."""
    tails: dict[int, list[int]] = {}
    after_job = [0] * len(instance.jobs)
    for index in reversed(in_order([job.after for job in instance.jobs])):
        job = instance.jobs[index]
        longest = 0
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
