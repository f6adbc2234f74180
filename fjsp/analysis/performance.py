"""This module measures what a finished schedule means for its jobs and machines, for reports. All times are ticks."""

from typing import NamedTuple

from fjsp.calendars import calendars
from fjsp.instance import Span
from fjsp.machine_queues import machine_queues
from fjsp.schedule import Placement, Schedule
from fjsp.stations import Stations


class SetupRun(NamedTuple):
    """This is the setup before one operation, and when it runs."""

    length: int
    stretches: tuple[Span, ...]  # when it runs: more than one if unavailable spans cut it


class JobEnd(NamedTuple):
    """This is when a job ends, beside its due date."""

    job: int
    end: int
    due: int | None

    @property
    def lateness(self) -> int | None:
        """Return the end less the due date, which is below 0 for an early job, or None without a due date."""
        return None if self.due is None else self.end - self.due

    @property
    def is_late(self) -> bool:
        return self.due is not None and self.end > self.due


class LostTime(NamedTuple):
    """This is the time up to the makespan in which a machine cannot process anything."""

    setups: int
    unavailable: int
    paused: int  # the part of `unavailable` in which an operation stands half done


def setup_runs(schedule: Schedule) -> dict[Placement, SetupRun]:
    """Return the setup of each operation that needs one. It is put directly before the start, in working time."""
    stations = Stations(schedule.instance)

    def stretches(placed: Placement, setup: int) -> list[Span]:
        return stations.calendar(placed.machine, schedule.assignment(placed).resources).stretches_before(
            placed.start, setup
        )

    return {
        placed: SetupRun(setup, tuple(stretches(placed, setup)))
        for queue in machine_queues(schedule).values()
        for placed, setup in queue
        if setup
    }


def job_ends(schedule: Schedule) -> list[JobEnd]:
    """Return each job's end, in the order of the instance's jobs."""
    jobs = schedule.instance.jobs
    return [JobEnd(index, end, jobs[index].due) for index, end in enumerate(schedule.job_ends())]


def lost_time_by_machine(schedule: Schedule) -> dict[tuple[int, int], LostTime]:
    """Return the lost time by factory and machine, for the machines that run something."""
    calendar_of = calendars(schedule.instance)
    makespan = max(schedule.job_ends())
    return {
        (factory, machine): LostTime(
            sum(entry.setup for entry in queue),
            makespan - calendar_of[machine].worked_by(makespan),
            sum(each.end - each.start - calendar_of[machine].working_time(each.start, each.end) for each, _ in queue),
        )
        for (factory, machine), queue in machine_queues(schedule).items()
    }


def lost_time(schedule: Schedule) -> LostTime:
    """Sum the lost time over the machines that run something."""
    return LostTime(*map(sum, zip((0, 0, 0), *lost_time_by_machine(schedule).values(), strict=True)))
