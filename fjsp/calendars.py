"""When a machine can work."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import accumulate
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
    """One machine's unavailable spans, and the working time between them. All in ticks."""

    def __init__(self, spans: Sequence[Span]) -> None:
        self._starts, self._ends = [start for start, _ in spans], [end for _, end in spans]
        self._lost = [0, *accumulate(end - start for start, end in spans)]  # in the first so many spans
        self._worked = [start - lost for start, lost in zip(self._starts, self._lost, strict=False)]  # before each

    def is_available(self, moment: int) -> bool:
        begun = bisect_right(self._starts, moment)
        return not begun or self._ends[begun - 1] <= moment

    def worked_by(self, moment: int) -> int:
        """The working time from 0 up to that moment."""
        begun = bisect_right(self._starts, moment)
        return self._worked[begun - 1] if begun and moment < self._ends[begun - 1] else moment - self._lost[begun]

    def working_time(self, start: int, end: int) -> int:
        return self.worked_by(end) - self.worked_by(start) if self._starts else end - start

    def end_of(self, start: int, work: int) -> int:
        """The earliest moment by which that much work is done, if it may begin at `start` and may pause."""
        total = self.worked_by(start) + work
        return max(start, total + self._lost[bisect_left(self._worked, total)])

    def earliest_start(self, ready: int, unbroken: int = 0) -> int:
        """The first available moment from `ready` on that has so much time before the next span."""
        span = bisect_right(self._ends, ready)
        while span < len(self._starts) and self._starts[span] < ready + max(unbroken, 1):
            ready, span = self._ends[span], span + 1
        return ready

    def stretches_before(self, end: int, work: int) -> list[Span]:
        """When that much work runs if it is done as late as possible before `end`. Spans cut it into stretches."""
        total = self.worked_by(end) - work
        span = bisect_right(self._worked, total)
        start, stretches = total + self._lost[span], []
        while span < len(self._starts) and self._starts[span] < end:
            stretches.append((start, self._starts[span]))
            start, span = self._ends[span], span + 1
        return [*stretches, (start, end)] if start < end else stretches


def calendars(instance: Instance) -> list[Calendar]:
    """One for each machine."""
    return [Calendar(instance.spans(machine)) for machine in range(len(instance.machines))]
