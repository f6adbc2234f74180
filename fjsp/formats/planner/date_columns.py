"""This module decides which columns of a planner's tables hold dates, and parses those onto one clock."""

from datetime import datetime, timedelta
from decimal import Decimal
from functools import partial

from fjsp.dates import date_text
from fjsp.errors import InputError, quoted, warn
from fjsp.formats.date_cells import EXCEL_EPOCH, Day, date_order, date_readings, number_in_date_format, read_date
from fjsp.formats.numerals import TimeReader
from fjsp.formats.planner.planner_table import PlannerTable
from fjsp.formats.planner.time_zones import TimeZones
from fjsp.formats.read_options import ReadOptions
from fjsp.formats.sheets.durations import unit_of
from fjsp.formats.sheets.sheet import Cell
from fjsp.formats.sheets.table import Parser
from fjsp.formats.tables.shop_table import is_number

_SERIALS = range(36526, 73051)  # the years 2000 to 2099, as a workbook counts days
_NEAR = timedelta(days=2 * 365)  # so close to a date of the shop, a number is a date beyond doubt
_WIDEST = timedelta(days=10 * 365)  # that the dates of one column are spread


class DateColumns:
    """This reads the columns of moments. Each holds either dates or times since the start of the plan, never both."""

    def __init__(self, tables: list[PlannerTable], options: ReadOptions, number: TimeReader) -> None:
        self._options, self._number = options, number
        columns = [(table, role) for table in tables for role in table.kind.moments if role in table.roles]
        cells = {cell for table, role in columns for cell in table.filled_cells(role)}
        self._order = date_order(cells)
        self._known = {moment for cell in (*cells, options.start) for moment in date_readings(cell).values()}
        self._dated = {column for column in columns if self._decide(*column)}
        self._zones = TimeZones(columns, options.start)

    def holds_dates(self, table: PlannerTable, role: str) -> bool:
        return (table, role) in self._dated

    def is_date(self, cell: Cell) -> bool:
        """Say whether the cell is a date, if it stands in a column of dates."""
        return bool(date_readings(cell) or self._unformatted(cell))

    def parser(self, table: PlannerTable, role: str) -> Parser[datetime]:
        """Return a parser for a column of dates, with the order of day and month that the tables prove."""
        order = self._options.dates or date_order(table.filled_cells(role)) or self._order
        return partial(self._date, order)

    def _date(self, order: str | None, cell: Cell, place: str) -> datetime:
        return self._unformatted(cell) or self._zones.local(read_date(cell, order, place), cell)

    def _decide(self, table: PlannerTable, role: str) -> bool:
        """Say whether the column holds dates. Numbers are dates only if all can be, and the header names no unit."""
        cells = list(dict.fromkeys(table.filled_cells(role)))
        has_unit = unit_of(table.header_of(role)) not in (None, "days")  # so many days could only be a date
        if any(date_readings(cell) and not (has_unit and number_in_date_format(cell)) for cell in cells):
            return True
        numbers = [cell for cell in cells if self._is_amount(cell)]
        dates = [moment for cell in numbers if (moment := self._unformatted(cell))]
        if has_unit or not numbers or len(dates) < len(numbers):
            return False
        if all(any(abs(moment - known) < _NEAR for known in self._known) for moment in (min(dates), max(dates))):
            return True
        beside = [cell for cell in table.filled_cells(*table.kind.moments) if self._is_amount(cell)]
        are_dates = max(dates) - min(dates) < _WIDEST and all(map(self._unformatted, beside))
        as_date = f"the date {date_text(dates[0]).removesuffix(' 00:00')}"
        as_time = f"{self._options.unit or 'minutes'} from the start"
        read, other = (as_date, as_time) if are_dates else (as_time, as_date)
        warn(
            f"{table.place_of(table.header, role)}: {quoted(numbers[0])} was read as {read}, and the rest alike, but "
            f"may mean {other}; write dates as dates, or put a unit in the header, such as (min)"
        )
        return are_dates

    def _is_amount(self, cell: Cell) -> bool:
        """Say whether the cell is a number, other than the fraction that a time of day becomes without its format."""
        return is_number(cell) and not 0 < self._days(cell) < 1

    def _days(self, cell: Cell) -> Decimal:
        try:
            return Decimal(self._number(cell, "") if is_number(cell) else 0)
        except InputError:  # it is reported when its row is read
            return Decimal(0)

    def _unformatted(self, cell: Cell) -> datetime | None:
        """Return the date that a number stands for: a date cell that has lost its format, or such as 20270104."""
        days = self._days(cell)
        if int(days) not in _SERIALS:
            return next(iter(date_readings(f"{days:f}").values()), None) if days > _SERIALS.stop else None
        moment = EXCEL_EPOCH + timedelta(minutes=round(days * 1440))
        return moment if days % 1 else Day(moment.year, moment.month, moment.day)
