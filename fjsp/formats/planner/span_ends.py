"""This module reads when a span of downtime, overtime or reported work ends."""

from datetime import datetime, timedelta

from fjsp.errors import InputError
from fjsp.formats.date_cells import read_time_of_day
from fjsp.formats.numerals import Time
from fjsp.formats.planner.cell_parsers import CellParsers
from fjsp.formats.planner.planner_table import PlannerTable
from fjsp.formats.planner.times_of_day import DAY, TimesOfDay
from fjsp.formats.sheets.durations import is_clock_time, unit_of
from fjsp.formats.sheets.sheet import Cell, Row


class SpanEnds:
    """This reads the column that ends a table's spans. Beside a date, a cell may be only a time of day."""

    def __init__(self, table: PlannerTable, roles: tuple[str, str], parsers: CellParsers, is_end: bool) -> None:
        """`roles` are those of the start and the end. With `is_end`, a bare date counts to its end."""
        self._table, self._roles, self._parsers = table, roles, parsers
        self._moments = parsers.moments(table, roles[1], is_end)
        self._times = TimesOfDay(table, *roles)
        self._has_unit = roles[1] in table.roles and bool(unit_of(table.header_of(roles[1])))

    def read(self, row: Row, since: datetime | None, needed: bool = False) -> Time | None:
        """Return the end of the row's span, given the date of its start. A time of day may be after midnight."""
        table, role = self._table, self._roles[1]
        if since is None or not table.has(row, role) or not self._is_time_of_day(row.cell(table.roles[role])):
            return table.read(row, role, self._moments, needed)
        if (until := table.read(row, role, read_time_of_day)) is None:
            return None
        midnight = datetime(since.year, since.month, since.day)
        begins = (since - midnight).seconds
        until = self._times.end(row, begins, until) if until != begins else until
        if until < begins or (until == begins and role == "to"):  # a step may take no time, but downtime takes some
            until += DAY
        return self._parsers.clock.time_of(midnight + min(timedelta(seconds=until), datetime.max - midnight))

    def _is_time_of_day(self, cell: Cell) -> bool:
        if self._parsers.dates.is_date(cell):
            return False
        if is_clock_time(cell):
            return True
        try:
            read_time_of_day(cell, "")
        except InputError:
            return False
        return not self._has_unit
