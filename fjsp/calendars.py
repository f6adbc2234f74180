"""Calendars say when a machine can work, and how much working time lies between two moments.

Repeating shifts and one-off downtime are held apart, so no answer costs more for lying further ahead.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import accumulate
from typing import TypeVar

from fjsp.instance import Instance, Span

_Moment = TypeVar("_Moment", int, int | Decimal)


def merged(spans: Iterable[tuple[_Moment, _Moment]]) -> list[tuple[_Moment, _Moment]]:
    """Return the same moments as spans that are in order, not empty and not touching."""
    joined: list[tuple[_Moment, _Moment]] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        elif start < end:
            joined.append((start, end))
    return joined


def without(spans: Sequence[Span], removed: Sequence[Span]) -> list[Span]:
    """Return the parts of the spans that lie outside the removed ones. Both are in order."""
    kept = []
    for start, end in spans:
        for since, until in removed:
            if since < end and start < until:
                kept.append((start, since))
                start = until
        kept.append((start, end))
    return [(start, end) for start, end in kept if start < end]


def repeating_shifts(spans: Sequence[tuple[_Moment, _Moment]], period: _Moment) -> list[_Moment]:
    """Return the length of each working stretch in the part of the spans that repeats."""
    if not period:
        return []
    shifts = []
    shift_start = spans[-1][1] - period
    for start, end in spans:
        if start > shift_start:
            shifts.append(start - shift_start)
        shift_start = max(shift_start, end)
    return shifts


class _WorkClock:
    """A clock that stands still during the given spans, whose last `period` repeats for ever if it is not 0."""

    def __init__(self, spans: Sequence[Span], period: int = 0) -> None:
        self._starts = [start for start, _ in spans]
        self._ends = [end for _, end in spans]
        self._lost_before = [0, *accumulate(end - start for start, end in spans)]  # by span, and then in all
        self._worked_before = [start - lost for start, lost in zip(self._starts, self._lost_before, strict=False)]
        self._period = period
        self._work_per_period = sum(repeating_shifts(spans, period))

    def worked_by(self, moment: int) -> int:
        """Return the working time from 0 up to the moment."""
        repeats = self._repeats_before(moment)
        moment -= repeats * self._period
        begun = bisect_right(self._starts, moment)
        if begun and moment < self._ends[begun - 1]:
            worked = self._worked_before[begun - 1]
        else:
            worked = moment - self._lost_before[begun]
        return worked + repeats * self._work_per_period

    def moment_of(self, worked: int) -> int:
        """Return the first moment at which `worked_by` reaches that working time."""
        repeats = 0
        if self._period and worked > self._worked_before[-1]:
            repeats = (worked - self._worked_before[-1] - 1) // self._work_per_period + 1
        worked -= repeats * self._work_per_period
        return worked + self._lost_before[bisect_left(self._worked_before, worked)] + repeats * self._period

    def next_stop(self, moment: int) -> int | None:
        """Return the first moment from the given one on that lies in a span, or None if there is none."""
        offset = self._repeats_before(moment) * self._period
        index = bisect_right(self._ends, moment - offset)
        return max(moment, self._starts[index] + offset) if index < len(self._starts) else None

    def _repeats_before(self, moment: int) -> int:
        """Count the periods that the moment must go back, to lie before the end of the last span."""
        if self._period and moment >= self._ends[-1]:
            return (moment - self._ends[-1]) // self._period + 1
        return 0


class Calendar:
    """A calendar does the arithmetic of one resource's working time, in ticks. It takes the fields of an Availability.

    It chains two clocks. The first turns a moment into the time that the shifts have offered by then. The second
    runs on that time, and stands still during downtime.
    """

    def __init__(self, spans: Sequence[Span], period: int = 0, downtime: Sequence[Span] = ()) -> None:
        self.period = period
        self.shifts = repeating_shifts(spans, period)
        self.work_per_period = sum(self.shifts)
        self._is_always_available = not (spans or downtime)
        self._last_written = max((end for _, end in (*spans, *downtime)), default=0)
        self._shift_clock = _WorkClock(spans, period)
        offered_by = self._shift_clock.worked_by
        self._downtime_clock = _WorkClock(merged((offered_by(start), offered_by(end)) for start, end in downtime))

    def worked_by(self, moment: int) -> int:
        """Return the working time from 0 up to the moment."""
        return self._downtime_clock.worked_by(self._shift_clock.worked_by(moment))

    def working_time(self, start: int, end: int) -> int:
        return end - start if self._is_always_available else self.worked_by(end) - self.worked_by(start)

    def is_available(self, moment: int) -> bool:
        return self.working_time(moment, moment + 1) == 1

    def allows_start(self, moment: int, work: int) -> bool:
        """What takes no time may also be done at the very end of a shift."""
        return self.is_available(moment) or (work == 0 and moment > 0 and self.is_available(moment - 1))

    def end_of(self, start: int, work: int) -> int:
        """Return the earliest moment by which that much work is done, if it may begin at `start` and may pause."""
        if self._is_always_available:
            return start + work
        return max(start, self._moment_of(self.worked_by(start) + work))

    def spans_from(self, moment: int) -> Iterator[Span]:
        """Yield the unavailable time from the moment on, as whole spans in order. With a period there is no last."""
        while (start := self._next_stop(moment)) is not None:
            moment = self._next_available(start)
            yield start, moment

    def earliest_start(self, ready: int, unbroken: int = 0) -> int:
        """Return the first available moment from `ready` on that has `unbroken` ticks before the next span.

        If no repeating shift is that long, the search gives up where only those shifts are left.
        """
        for start, end in self.spans_from(ready):
            if start >= ready + max(unbroken, 1):
                break
            if self.period and ready >= self._last_written and unbroken > max(self.shifts):
                break
            ready = end
        return ready

    def run_from(self, ready: int, work: int, pauses: bool) -> Span:
        """Return the earliest start and the end of that much work."""
        if self._is_always_available or (work == 0 and self.allows_start(ready, 0)):
            return ready, ready + work
        start = self._next_available(ready) if pauses else self.earliest_start(ready, work)
        return start, self.end_of(start, work)

    def latest_start(self, end: int, work: int, pauses: bool = True) -> int:
        """Return the last moment from which that much work is done by `end`. It is below 0 if there is none."""
        if self._is_always_available:
            return end - work
        while True:
            start = self._moment_of(self.worked_by(end) - work + 1) - 1 if work else end
            stop = None if pauses or not work else self._next_stop(start)
            if start < 0 or stop is None or stop >= start + work:
                return start
            end = stop

    def worked_since(self, start: int, end: int) -> int:
        """Return the working time from a start that may lie before 0, where the shifts are taken to repeat too."""
        if start >= 0 or not self.period:
            return self.working_time(start, end)
        ahead = ((self._last_written - start) // self.period + 1) * self.period
        return self.working_time(ahead + start, ahead + min(end, 0)) + self.working_time(0, max(end, 0))

    def stretches_before(self, end: int, work: int) -> list[Span]:
        """Return the stretches in which that much work runs, if it is done as late as possible before `end`."""
        start = self._moment_of(self.worked_by(end) - work + 1) - 1
        stretches = []
        for since, until in self.spans_from(start):
            if since >= end:
                break
            stretches.append((start, since))
            start = until
        return [(since, until) for since, until in (*stretches, (start, end)) if since < until]

    def _moment_of(self, worked: int) -> int:
        return self._shift_clock.moment_of(self._downtime_clock.moment_of(worked))

    def _next_available(self, moment: int) -> int:
        return self.end_of(moment, 1) - 1

    def _next_stop(self, moment: int) -> int | None:
        """Return the first unavailable moment from the given one on, or None if there is none."""
        stops = [self._shift_clock.next_stop(moment)]
        offered = self._downtime_clock.next_stop(self._shift_clock.worked_by(moment))
        if offered is not None:
            stops.append(self._shift_clock.moment_of(offered + 1) - 1)
        return min((stop for stop in stops if stop is not None), default=None)


def calendars(instance: Instance) -> list[Calendar]:
    """Return the calendar of each machine."""
    return [Calendar(*instance.availability(machine)) for machine in range(len(instance.machines))]


def shift_calendars(instance: Instance) -> list[Calendar]:
    """Return each machine's calendar without its downtime. Only spans that repeat count as shifts."""
    availabilities = map(instance.availability, range(len(instance.machines)))
    return [Calendar(spans if period else (), period) for spans, period, _ in availabilities]


def one_off_spans(instance: Instance, machine: int) -> tuple[Span, ...]:
    """Return the machine's downtime. If its spans do not repeat, that is all of them."""
    spans, period, downtime = instance.availability(machine)
    return downtime if period else spans


def shared_downtime(instance: Instance) -> list[Span]:
    """Return the downtime that all of several machines have alike. That is a holiday, and no breakdown."""
    lists = [one_off_spans(instance, at) for at in range(len(instance.machines)) if at not in instance.retired]
    return sorted(set(lists[0]).intersection(*lists[1:])) if len(lists) > 1 else []
