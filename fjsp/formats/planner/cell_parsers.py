"""This module parses the times, numbers and dates of a planner's tables, all in one unit and from one start."""

from datetime import time

from fjsp.dates import Clock
from fjsp.errors import warn
from fjsp.formats.date_cells import at_its_end, number_in_date_format, read_number_in_date_format
from fjsp.formats.numerals import Time, TimeReader, exact_time
from fjsp.formats.planner.date_columns import DateColumns
from fjsp.formats.planner.plan_start import earliest_release
from fjsp.formats.planner.planner_table import PlannerTable
from fjsp.formats.planner.time_columns import TimeColumn
from fjsp.formats.read_options import ReadOptions
from fjsp.formats.sheets.durations import Durations, has_own_unit, is_clock_time, unit_of
from fjsp.formats.sheets.sheet import Cell
from fjsp.formats.sheets.table import Parser
from fjsp.formats.tables.shop_table import is_number

_NUMERIC = ("quantity", "weight", "setup", "run", "lag", "changeover", "lot", "done")


class CellParsers:
    """This makes a parser for each column, and notes in `as_read` how the column was understood."""

    def __init__(self, tables: dict[str, PlannerTable], options: ReadOptions) -> None:
        self.options = options
        self.unit = options.unit or "minutes"
        self.as_read: list[str] = []
        moments = [cell for table in tables.values() for cell in table.filled_cells(*table.kind.moments)]
        numbers = [cell for table in tables.values() for cell in table.filled_cells(*_NUMERIC)]
        likely = tables["routings"].sheet.likely_decimal
        self._number = TimeReader([*numbers, *filter(is_number, moments)], options.decimal, likely)
        self._warned: set[str] = set()
        self.dates = DateColumns(list(tables.values()), options, self._number)
        self.clock = Clock(options.start_date or earliest_release(tables["orders"], self.dates), self.unit)

    def number(self, cell: Cell, place: str, what: str) -> Time:
        """Parse an amount, such as a quantity, even if a workbook shows it as a date."""
        if number_in_date_format(cell) is None:
            return self._number(cell, place, what)
        number = read_number_in_date_format(cell, place)
        if what not in self._warned:
            self._warned.add(what)
            warn(f"{place}: is formatted as a date, and was read as the {what} {number}; format the column as numbers")
        return exact_time(number, place, what)

    def durations(self, table: PlannerTable, role: str, remark: str = "") -> TimeColumn:
        """Return a reader for a column of durations, with a warning if its unit is in doubt."""
        column = TimeColumn(table, role, self._number, self.options.unit)
        if role in table.roles:
            self.as_read.append(f"{table.header_of(role)}: {column.understood}{remark}")
        return column

    def moments(self, table: PlannerTable, role: str, is_end: bool) -> Parser[Time]:
        """Return a parser that turns a date, or a plain number, into the time since the start of the plan.

        With `is_end`, a date with no time of day means the end of that day.
        """
        to_date, holds_dates = self.dates.parser(table, role), self.dates.holds_dates(table, role)
        unit = unit_of(table.header_of(role)) if role in table.roles else None
        numbers = Durations("", self._number, self.unit, unit, set(table.filled_cells(role)))
        has_warned = False

        def parse(cell: Cell, place: str) -> Time:
            nonlocal has_warned
            if holds_dates or not (has_own_unit(cell) or is_number(cell) or number_in_date_format(cell)):
                moment = to_date(cell, place)
                return self.clock.time_of(at_its_end(moment) if is_end else moment)
            if is_clock_time(cell) and not has_warned and not unit and self.clock.start.time() != time():
                has_warned = True
                warn(f"{place}: was read as so long after the start of the plan; for a time of day, add its date")
            return exact_time(numbers(cell, place), place)

        return parse
