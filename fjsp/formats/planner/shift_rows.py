"""This module reads working hours: from the table of shifts, or from the rows of machines and people themselves."""

from collections import defaultdict
from datetime import datetime
from typing import NamedTuple

from fjsp.calendars import merged
from fjsp.errors import quoted, warn
from fjsp.formats.date_cells import read_time_of_day
from fjsp.formats.planner.name_index import NameIndex
from fjsp.formats.planner.planner_table import PlannerTable
from fjsp.formats.planner.shifts import WeeklyShifts
from fjsp.formats.planner.times_of_day import DAY, TimesOfDay
from fjsp.formats.planner.weekdays import Weekdays
from fjsp.formats.sheets.sheet import Row
from fjsp.instance import Span

_SUNDAY = 6


class _Shift(NamedTuple):
    """This is one row's shift, as it is written."""

    row: Row
    days: set[int]
    since: int
    until: int


class ShiftRows:
    """This reads a table's columns Days, From and To. A shift that ends no later than it starts runs overnight."""

    def __init__(self, table: PlannerTable) -> None:
        self._table = table
        self._weekdays = Weekdays(table.filled_cells("days"))
        self._times = TimesOfDay(table, "from", "to")
        if "days" not in table.roles and any(table.filled_cells("from")):
            advice = "for fewer, add a column Days, with such as Mon-Fri"
            warn(f"{table.place_of(table.header, 'from')}: these hours were read as holding on all 7 days; {advice}")

    def spans(self, rows: list[Row]) -> list[Span]:
        """Return the shifts of one calendar's rows, in seconds from Monday's midnight."""
        table = self._table
        if len(rows) == 1 and (days := table.name(rows[0], "days")) in ("5", "6", "7"):
            advice = f"for {days} days a week, write such as Mon-Fri"
            warn(f"{table.place_of(rows[0], 'days')}: {days} was read as only the {days}th day of the week; {advice}")
        return [
            (day * DAY + since, day * DAY + since + ((until - since) % DAY or DAY))
            for _, days, since, until in self._without_closed_days([*filter(None, map(self._shift, rows))])
            for day in days
        ]

    def _shift(self, row: Row) -> _Shift | None:
        table = self._table
        days = table.read(row, "days", self._weekdays, needed=True) if "days" in table.roles else set(range(7))
        if "from" not in table.roles:
            return _Shift(row, days, 0, DAY) if days else None
        since, until = (table.read(row, role, read_time_of_day, needed=True) for role in ("from", "to"))
        if not days or since is None or until is None:
            return None
        self._times.check_start(row, since)
        return _Shift(row, days, since, self._times.end(row, since, until))

    def _without_closed_days(self, shifts: list[_Shift]) -> list[_Shift]:
        """A shift that ends as it starts takes all day. 00:00 to 00:00 is closed if most days have other hours."""
        equal = [each for each in shifts if each.since == each.until]
        others = [each for each in shifts if each.since != each.until]
        if not equal or not others:
            return shifts
        equal_days, other_days = ({day for each in group for day in each.days} for group in (equal, others))
        has_midnight = any(each.since == 0 or each.until % DAY == 0 for each in others)
        is_exception = len(equal_days) < len(other_days) or (_SUNDAY in equal_days and not has_midnight)
        are_closed = is_exception and all(each.since == 0 for each in equal)
        warn(
            f"{self._table.places([each.row for each in equal])}: a shift that ends as it starts may mean closed or "
            f"all day, and was read as {'closed' if are_closed else 'all day'}; write 00:00 to 24:00 for all day, "
            "and no row for closed"
        )
        return others if are_closed else shifts


class Calendars:
    """These are the calendars that the table of shifts names, and those that other tables spell out."""

    def __init__(self, table: PlannerTable | None, start: datetime) -> None:
        self._start = start
        self._readers: dict[PlannerTable, ShiftRows] = {}
        self.named = {name: self._week(table, rows) for name, rows in _by_calendar(table).items()} if table else {}
        self._names = NameIndex(self.named, "the shifts have no calendar")

    def of(self, table: PlannerTable, rows: list[Row]) -> WeeklyShifts | None:
        """Return the shifts of the machine or person that these rows describe, or None if it is always there."""
        spelt_out = [row for row in rows if any(table.has(row, role) for role in ("days", "from", "to"))]
        own = self._week(table, spelt_out) if spelt_out else None
        named: WeeklyShifts | None = None
        for row in rows:
            if own and not self._names.find(table.name(row, "calendar")):
                continue  # it is only a label for the row's own hours
            for name in self._names.in_cell(table, row, "calendar", is_list=False):
                if named not in (None, self.named[name]):
                    table.note_mistake(row, "calendar", f"an earlier row gives {_who(table, row)} another calendar")
                named = named or self.named[name]
        if own and named and merged(own.shifts) != merged(named.shifts):
            advice = "to use them, empty the calendar's cell"
            warn(f"{table.places(spelt_out)}: the calendar was used, and the plan ignores these other hours; {advice}")
        return named or own

    def _week(self, table: PlannerTable, rows: list[Row]) -> WeeklyShifts:
        if table not in self._readers:
            self._readers[table] = ShiftRows(table)
        return WeeklyShifts(self._readers[table].spans(rows), self._start)


def _who(table: PlannerTable, row: Row) -> str:
    return quoted(table.name(row, "machine") or table.name(row, "centre"))


def _by_calendar(table: PlannerTable) -> dict[str, list[Row]]:
    rows: dict[str, list[Row]] = defaultdict(list)
    name = ""
    for row in table.rows:
        if name := table.group(row, "calendar") or name:  # a merged cell covers the rows below
            rows[name].append(row)
        else:
            table.note_mistake(row, "calendar", "the cell is empty")
    return rows
