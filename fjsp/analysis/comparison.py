"""This module sets each job's end in one plan beside its end in another."""

from typing import NamedTuple

from fjsp.dates import SECONDS_IN
from fjsp.instance import Instance
from fjsp.schedule import Schedule
from fjsp.times import to_decimal


class EndChange(NamedTuple):
    """This compares one job's ends, in the later plan's ticks. An end is None in a plan that lacks the job."""

    job: str
    before: int | None
    after: int | None
    due: int | None
    was_late: bool

    @property
    def later_by(self) -> int | None:
        return None if self.before is None or self.after is None else self.after - self.before

    @property
    def is_late(self) -> bool:
        return self.after is not None and self.due is not None and self.after > self.due

    @property
    def is_newly_late(self) -> bool:
        return self.is_late and self.before is not None and not self.was_late

    @property
    def verdict(self) -> str:
        if self.before is None:
            return "new, and late" if self.is_late else "new"
        if self.after is None:
            return "gone"
        if self.is_late:
            return "still late" if self.was_late else "newly late"
        return "no longer late" if self.was_late else ""


def compare(before: Schedule, after: Schedule) -> list[EndChange]:
    """Match jobs by name. The newly late come first, and then those whose end has moved back most."""
    old = {
        job.name: (_in_ticks_of(after.instance, before.instance, end), job.due is not None and end > job.due)
        for job, end in zip(before.instance.jobs, before.job_ends(), strict=True)
    }
    return _changes(old, after)


def against_earlier_plan(schedule: Schedule) -> list[EndChange]:
    """Compare a replan with the plan that it started from. Lateness in that one is by today's due dates."""
    old = {}
    for job in schedule.instance.jobs:
        if ends := [step.earlier.end for step in job.operations if step.earlier]:
            old[job.name] = max(ends), job.due is not None and max(ends) > job.due
    return _changes(old, schedule)


def _changes(old: dict[str, tuple[int, bool]], schedule: Schedule) -> list[EndChange]:
    changes = []
    for job, end in zip(schedule.instance.jobs, schedule.job_ends(), strict=True):
        before, was_late = old.pop(job.name, (None, False))
        changes.append(EndChange(job.name, before, end, job.due, was_late))
    changes += [EndChange(name, before, None, None, was_late) for name, (before, was_late) in old.items()]

    def importance(change: EndChange) -> tuple[bool, bool, bool, int]:
        slip = change.later_by or 0
        return change.is_newly_late, change.is_late, bool(change.verdict or slip), slip

    return sorted(changes, key=importance, reverse=True)


def _in_ticks_of(shop: Instance, other: Instance, ticks: int) -> int:
    """Convert a moment of the other shop, which may count from another start and in another unit."""
    time = to_decimal(ticks, other.decimals)
    if shop.clock and other.clock:
        time = shop.clock.time_of(other.clock.start) + time * SECONDS_IN[other.clock.unit] / SECONDS_IN[shop.clock.unit]
    return round(time.scaleb(shop.decimals))
