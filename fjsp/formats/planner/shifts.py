"""This module gives the spans of one week in which a machine or a person is off shift."""

from datetime import datetime
from itertools import pairwise, takewhile

from fjsp.calendars import Calendar, merged, without
from fjsp.formats.planner.times_of_day import DAY
from fjsp.instance import Span

WEEK = 7 * DAY
_WEEK_STARTS = range(-2 * WEEK, 4 * WEEK, WEEK)  # enough to see the plan's first week whole


class WeeklyShifts:
    """These are the shifts of one calendar, in seconds from the start of the plan."""

    def __init__(self, shifts: list[Span], start: datetime) -> None:
        """`shifts` count from Monday's midnight."""
        self.shifts = shifts
        passed = start.weekday() * DAY + 3600 * start.hour + 60 * start.minute + start.second
        working = merged(
            (monday + since - passed, monday + until - passed) for since, until in shifts for monday in _WEEK_STARTS
        )
        gaps = [(before[1], after[0]) for before, after in pairwise(working)]
        # The gaps that touch the first week. The week up to the end of the last one repeats.
        self.off_shift = [(max(since, 0), until) for since, until in gaps if until > 0 and since < WEEK]
        self.longest_shift = max(until - since for since, until in working) if self.off_shift else None

    def off_shift_without(self, overtime: list[Span]) -> list[Span]:
        """Return the spans off shift, written out until well after the overtime. The last week of them repeats."""
        if not overtime:
            return self.off_shift
        written = takewhile(
            lambda span: span[0] < overtime[-1][1] + 3 * WEEK, Calendar(self.off_shift, WEEK).spans_from(0)
        )
        return without(list(written), overtime)
