"""This module parses the times, numbers and dates of a planner's tables, all in one unit and from one start."""

from datetime import datetime, timedelta
from decimal import Decimal
from functools import partial

from fjsp.dates import Clock
from fjsp.errors import InputError, warn
from fjsp.formats.date_cells import EXCEL_EPOCH, Day, at_its_end, date_order, date_readings, read_date, today
from fjsp.formats.numerals import Time, TimeReader, exact_time
from fjsp.formats.planner.planner_table import PlannerTable
from fjsp.formats.read_options import ReadOptions
from fjsp.formats.sheets.durations import Durations, has_own_unit, unit_of
from fjsp.formats.sheets.sheet import Cell
from fjsp.formats.sheets.table import Parser
from fjsp.formats.tables.shop_table import is_number

_NUMERIC = ("quantity", "weight", "setup", "run", "lag", "changeover", "lot", "done")
_DATED = {"orders": ("release", "due"), "downtime": ("from", "to"), "overtime": ("from", "to")}
_DATED |= {"progress": ("started", "ended"), "pins": ("start", "not_before")}
_SERIALS = range(36526, 73051)  # the years 2000 to 2099, as a workbook counts days


class CellParsers:
    """This makes a parser for each column, and notes in `as_read` how the column was understood."""

    def __init__(self, tables: dict[str, PlannerTable], options: ReadOptions) -> None:
        self.options = options
        self.unit = options.unit or "minutes"
        self.as_read: list[str] = []
        dates = [cell for name, roles in _DATED.items() if name in tables for cell in tables[name].filled_cells(*roles)]
        self._order = date_order(dates)
        numbers = [cell for table in tables.values() for cell in table.filled_cells(*_NUMERIC)]
        likely = tables["routings"].sheet.likely_decimal
        self.number = TimeReader([*numbers, *filter(is_number, dates)], options.decimal, likely)
        self.clock = Clock(options.start_date or self._earliest_release(tables["orders"]), self.unit)

    def durations(self, table: PlannerTable, role: str, remark: str = "") -> Durations:
        """Return a parser for a column of durations, with a warning if its unit is in doubt."""
        if role not in table.roles:
            return Durations("", self.number, self.unit, None)
        header, cells = table.header_of(role), set(table.filled_cells(role))
        own = unit_of(header)
        are_bare = any(is_number(cell) and cell not in (0, "0") for cell in cells)
        if are_bare and not own and not self.options.unit:
            advice = f"for another unit, write it in the header, as in '{header[:40]} (h)'"
            warn(f"{table.place_of(table.header, role)}: names no unit, and was read in {self.unit}; {advice}")
        if own in ("minutes", "seconds") and any(isinstance(cell, str) and cell.count(":") == 1 for cell in cells):
            warn(f"{table.place_of(table.header, role)}: a cell such as 1:30 was read as hours and minutes")
        understood = (own or self.unit) if are_bare or not cells else "as each cell says"
        self.as_read.append(f"{header}: {understood}{remark}")
        return Durations(header, self.number, self.unit, own)

    def moments(self, table: PlannerTable, role: str, is_end: bool) -> Parser[Time]:
        """Return a parser that turns a date, or a plain number, into the time since the start of the plan.

        With `is_end`, a date with no time of day means the end of that day.
        """
        to_date = self.dates(table, role)
        numbers = Durations("", self.number, self.unit, unit_of(table.header_of(role)) if role in table.roles else None)
        has_dates = any(map(date_readings, table.filled_cells(role)))

        def parse(cell: Cell, place: str) -> Time:
            if not has_dates and (has_own_unit(cell) or is_number(cell)) and not self._serial_date(cell):
                return exact_time(numbers(cell, place), place)
            moment = to_date(cell, place)
            return self.clock.time_of(at_its_end(moment) if is_end else moment)

        return parse

    def dates(self, table: PlannerTable, role: str) -> Parser[datetime]:
        """Return a parser for a column of dates, with the order of day and month that the tables prove."""
        order = self.options.dates or date_order(table.filled_cells(role)) or self._order
        return partial(self._date, order)

    def _date(self, order: str | None, cell: Cell, place: str) -> datetime:
        return self._serial_date(cell) or read_date(cell, order, place)

    def _serial_date(self, cell: Cell) -> datetime | None:
        """Return the date of a date cell that has lost its format, or None for any other cell."""
        try:
            days = Decimal(self.number(cell, "")) if is_number(cell) else 0
        except InputError:
            return None
        if int(days) not in _SERIALS:
            return None
        moment = EXCEL_EPOCH + timedelta(minutes=round(days * 1440))
        return moment if days % 1 else Day(moment.year, moment.month, moment.day)

    def _earliest_release(self, orders: PlannerTable) -> datetime:
        to_date = self.dates(orders, "release")
        releases = []
        for cell in set(orders.filled_cells("release")):
            try:
                releases.append(to_date(cell, ""))
            except InputError:  # it is reported when its row is read
                continue
        if not releases and not any(map(date_readings, orders.filled_cells("release"))):
            return today(orders.sheet.origin)
        return min(releases, default=EXCEL_EPOCH)
