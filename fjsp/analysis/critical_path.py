"""This module finds the chain of operations that fixes a schedule's makespan, or the end of one job."""

from collections.abc import Iterator

from fjsp.calendars import Calendar
from fjsp.holds import Staffing
from fjsp.machine_queues import machine_queues
from fjsp.schedule import Placement, Schedule


def critical_path(schedule: Schedule, job: int | None = None) -> list[Placement]:
    """Return one such chain in time order, up to the last operation of all, or of the job with that index.

    Each operation starts as early as the one before it allows, given lags, setups and unavailable spans. The first
    waits for no other: it starts as early as it ever could on its machine, or else later than it needs to.
    """
    starts = _StartCauses(schedule)
    last = max((each for each in schedule.placements if job in (None, each.job)), key=lambda each: each.end)
    # Depth first, since operations of length 0 that start together can hold each other up in a circle.
    follower: dict[Placement, Placement | None] = {last: None}
    first = last
    open_ends = [last]
    while open_ends:
        placed = open_ends.pop()
        if starts.starts_at_once(placed):
            first = placed
            break
        first = placed if placed.start < first.start else first
        causes = [cause for cause in dict.fromkeys(starts.causes(placed)) if cause not in follower]
        follower |= dict.fromkeys(causes, placed)
        open_ends += reversed(causes)
    path = [first]
    while later := follower[path[-1]]:
        path.append(later)
    return path


class _StartCauses:
    """This says what keeps each operation of a schedule from starting earlier."""

    def __init__(self, schedule: Schedule) -> None:
        self._jobs, self._staffing = schedule.instance.jobs, Staffing(schedule)
        self._holders = self._staffing.previous_holders()
        self._now = schedule.instance.now or 0
        self._placed = {(placed.job, placed.operation): placed for placed in schedule.placements}
        self._last_of_job = {placed.job: placed for placed in sorted(schedule.placements, key=lambda each: each.end)}
        self._queues = machine_queues(schedule)
        self._position = {each.placed: at for queue in self._queues.values() for at, each in enumerate(queue)}

    def starts_at_once(self, placed: Placement) -> bool:
        """Say whether it waits only for a release, now, a pin, its machine's calendar or that machine's first setup."""
        is_first = self._position[placed] == 0
        setup = self._queues[placed.factory, placed.machine][0].setup if is_first else 0
        set_up = self._calendar(placed).end_of(self._now, setup)
        step = self._jobs[placed.job].operations[placed.operation]
        pinned = (step.pin.start or 0) if step.pin else 0
        return self._is_held_by(placed, max(self._jobs[placed.job].release, step.release, pinned, set_up))

    def causes(self, placed: Placement) -> Iterator[Placement]:
        """Yield the operations that each alone would hold it where it is, those of its own job first."""
        return (other for other, ready in self._predecessors(placed) if self._is_held_by(placed, ready))

    def _predecessors(self, placed: Placement) -> Iterator[tuple[Placement, int]]:
        job = self._jobs[placed.job]
        for index in job.before(placed.operation):
            if earlier := self._placed.get((placed.job, index)):
                yield earlier, earlier.end + job.operations[index].lag
        if not job.before(placed.operation):
            for index in job.after:
                if earlier := self._last_of_job.get(index):
                    yield earlier, earlier.end
        queue, at = self._queues[placed.factory, placed.machine], self._position[placed]
        if at:
            earlier = queue[at - 1].placed
            yield earlier, self._calendar(placed).end_of(earlier.end, queue[at].setup)
        for hold in self._holders.get(placed, ()):
            yield hold.placed, self._calendar(placed).end_of(hold.end, queue[at].setup)
        if at + 1 < len(queue) and queue[at + 1].placed.end == placed.start:  # a tie, which may have run first
            yield queue[at + 1].placed, placed.start

    def _calendar(self, placed: Placement) -> Calendar:
        return self._staffing.stations.calendar(placed.machine, self._staffing.schedule.assignment(placed).resources)

    def _is_held_by(self, placed: Placement, ready: int) -> bool:
        pauses = self._jobs[placed.job].operations[placed.operation].pauses
        unbroken = 0 if pauses else placed.end - placed.start
        return self._calendar(placed).earliest_start(ready, unbroken) >= placed.start
