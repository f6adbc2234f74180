"""When a machine can work."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import accumulate, count, islice
from typing import TypeVar

from fjsp.instance import Instance, Span

_Moment = TypeVar("_Moment", int, int | Decimal)


def merged(spans: Iterable[tuple[_Moment, _Moment]]) -> list[tuple[_Moment, _Moment]]:
    """The same moments as spans that are in order, not empty and not touching."""
    joined: list[tuple[_Moment, _Moment]] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        elif start < end:
            joined.append((start, end))
    return joined


class Calendar:
    """One machine's unavailable spans, and the working time between them. All in ticks.

    With a `period`, that much time up to the end of the last span repeats for ever.
    """

    def __init__(self, spans: Sequence[Span], period: int = 0) -> None:
        self._starts, self._ends = [start for start, _ in spans], [end for _, end in spans]
        self._lost = [0, *accumulate(end - start for start, end in spans)]  # in the first so many spans
        self._worked = [start - lost for start, lost in zip(self._starts, self._lost, strict=False)]  # before each
        self.period = period
        self.work_a_period = sum(self.shifts)

    @property
    def shifts(self) -> list[int]:
        """The length of each working stretch that repeats."""
        if not self.period:
            return []
        since = self._ends[-1] - self.period
        first = bisect_right(self._ends, since)
        gaps = zip([since, *self._ends[first:]], self._starts[first:], strict=False)
        return [end - start for start, end in gaps if start < end]

    def _laps(self, moment: int) -> int:
        """The periods to go back, to be before the end of the last span."""
        return (moment - self._ends[-1]) // self.period + 1 if self.period and moment >= self._ends[-1] else 0

    def is_available(self, moment: int) -> bool:
        moment -= self._laps(moment) * self.period
        begun = bisect_right(self._starts, moment)
        return not begun or self._ends[begun - 1] <= moment

    def worked_by(self, moment: int) -> int:
        """The working time from 0 up to that moment."""
        laps = self._laps(moment)
        moment -= laps * self.period
        begun = bisect_right(self._starts, moment)
        within = self._worked[begun - 1] if begun and moment < self._ends[begun - 1] else moment - self._lost[begun]
        return within + laps * self.work_a_period

    def working_time(self, start: int, end: int) -> int:
        return self.worked_by(end) - self.worked_by(start) if self._starts else end - start

    def end_of(self, start: int, work: int) -> int:
        """The earliest moment by which that much work is done, if it may begin at `start` and may pause."""
        total = self.worked_by(start) + work
        laps = max(0, -((self._worked[-1] - total) // self.work_a_period)) if self.period else 0
        total -= laps * self.work_a_period
        return max(start, total + self._lost[bisect_left(self._worked, total)] + laps * self.period)

    def spans_from(self, moment: int) -> Iterator[Span]:
        """Those that have not ended by then. With a period there is no last one."""
        for laps in count(self._laps(moment)) if self.period else (0,):
            shift, since = laps * self.period, self._ends[-1] - self.period if laps else 0
            for span in range(bisect_right(self._ends, max(moment - shift, since)), len(self._ends)):
                yield max(self._starts[span], since) + shift, self._ends[span] + shift

    def earliest_start(self, ready: int, unbroken: int = 0) -> int:
        """The first available moment from `ready` on that has so much time before the next span."""
        for start, end in islice(self.spans_from(ready), 2 * len(self._ends) + 1):  # by then it has seen every gap
            if start >= ready + max(unbroken, 1):
                break
            ready = end
        return ready

    def stretches_before(self, end: int, work: int) -> list[Span]:
        """When that much work runs if it is done as late as possible before `end`. Spans cut it into stretches."""
        total = self.worked_by(end) - work
        start, stretches = self.end_of(0, total + 1) - 1 if total >= 0 else total, []
        for since, until in self.spans_from(start):
            if since >= end:
                break
            stretches.append((start, since))
            start = until
        return [(since, until) for since, until in (*stretches, (start, end)) if since < until]


def calendars(instance: Instance) -> list[Calendar]:
    """One for each machine."""
    return [Calendar(instance.spans(machine), instance.period(machine)) for machine in range(len(instance.machines))]
