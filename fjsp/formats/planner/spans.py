"""This module reads from when until when each row of downtime, holidays or overtime holds."""

from datetime import datetime, timedelta

from fjsp.dates import SECONDS_IN
from fjsp.formats.date_cells import Day, at_its_end, read_time_of_day
from fjsp.formats.numerals import Time
from fjsp.formats.planner.cell_parsers import CellParsers
from fjsp.formats.planner.planner_table import PlannerTable
from fjsp.formats.planner.shifts import WEEK
from fjsp.formats.planner.span_ends import SpanEnds
from fjsp.formats.planner.times_of_day import DAY
from fjsp.formats.sheets.sheet import Row
from fjsp.instance import Span

_LATEST_OVERTIME = 520 * WEEK


class SpanRows:
    """This reads a table's columns From and To. A column Date gives the day to their times, or is a whole day."""

    def __init__(self, table: PlannerTable, what: str, parsers: CellParsers) -> None:
        self._table, self._what, self._parsers = table, what, parsers
        self._start = parsers.moments(table, "from", is_end=False)
        self._dates = {role: parsers.dates.parser(table, role) for role in ("from", "date")}
        self._ends = SpanEnds(table, ("from", "to"), parsers, is_end=True)

    def spans(self) -> list[tuple[Row, Span | None]]:
        """Return each row with its span in seconds from the start, or with None if that is bad or past."""
        spans = [(row, self._span(row)) for row in self._table.rows]
        starts = {span[0] for _, span in spans if span}
        return [(row, span and self._in_plan(span, starts)) for row, span in spans]

    def _in_plan(self, span: Span, starts: set[int]) -> Span | None:
        """Cut off what is past, and let a span until 23:59 reach one that starts at midnight."""
        start, end = span
        plan_start = self._parsers.clock.start
        to_midnight = -(end + 3600 * plan_start.hour + 60 * plan_start.minute + plan_start.second) % DAY
        if to_midnight <= 60 and end + to_midnight in starts:
            end += to_midnight
        return (max(0, start), end) if end > max(0, start) else None

    def _span(self, row: Row) -> Span | None:
        table, clock = self._table, self._parsers.clock
        since: datetime | None = None
        start: Time | None
        if "date" in table.roles or self._parsers.dates.holds_dates(table, "from"):
            since = self._since(row)
            start = None if since is None else clock.time_of(since)
        else:
            start = table.read(row, "from", self._start, needed=True)
        if isinstance(since, Day) and not table.has(row, "to"):
            end: Time | None = clock.time_of(at_its_end(since))
        else:
            end = self._ends.read(row, since, needed=start is not None)
        if start is None or end is None:
            return None
        first, last = (round(time * SECONDS_IN[clock.unit]) for time in (start, end))
        if end < start:
            table.note_mistake(row, "to", f"the {self._what} ends before it starts")
        if self._what == "overtime" and last > _LATEST_OVERTIME:
            table.note_mistake(row, "to", "the overtime is more than ten years ahead")
            return None
        return first, last

    def _since(self, row: Row) -> datetime | None:
        table = self._table
        if "date" not in table.roles or self._parsers.dates.is_date(row.cell(table.roles.get("from"))):
            return table.read(row, "from", self._dates["from"], needed=True)
        day = table.read(row, "date", self._dates["date"], needed=True)
        if day is None:
            return None
        if (seconds := table.read(row, "from", read_time_of_day)) is not None:
            return datetime(day.year, day.month, day.day) + timedelta(seconds=min(seconds, DAY - 1))
        is_midnight = (day.hour, day.minute, day.second) == (0, 0, 0)  # as a database exports a day
        return Day(day.year, day.month, day.day) if is_midnight else day
