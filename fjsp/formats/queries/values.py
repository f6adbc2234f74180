"""This module turns a column's cells into what a query sees: numbers, dates as ISO text, other text, and NULL."""

import math
import re
from collections.abc import Collection
from datetime import datetime

from fjsp.errors import InputError
from fjsp.formats.date_cells import Day, clock_seconds, date_order, date_readings, read_date
from fjsp.formats.numerals import TimeReader, decimal_marks
from fjsp.formats.sheets.sheet import Cell

Value = int | float | str | None

ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d(?:[ T]|$)")
_LIKE_A_NUMBER = re.compile(r"[+-]?[\d.,' ]+(?:[eE][+-]\d+)?")
# A number would lose leading zeros or last digits, so these stay text.
_IDENTIFIER = re.compile(r"[+-]?0\d.*|\d{16,}|.*[.,]")
_LIKE_A_DATE = re.compile(r"\d.*[-/. 年].*\d")
_WHOLE_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_LARGEST_WHOLE = 10**15


def is_like_a_number(cell: Cell) -> bool:
    if not (isinstance(cell, str) and _LIKE_A_NUMBER.fullmatch(cell)) or _IDENTIFIER.fullmatch(cell):
        return False
    return cell.isdigit() or bool(decimal_marks(cell))


def text_dates(cells: Collection[Cell]) -> set[str]:
    """Return a column's distinct cells that are dates in text. One such as 10-11-12 counts only among others."""
    texts = [cell for cell in cells if isinstance(cell, str) and _LIKE_A_DATE.search(cell[:60])]
    candidates = [cell for cell in texts if not (ISO_DATE.match(cell) or is_like_a_number(cell))]
    dates = {cell for cell in candidates if len(cell) < 60 and date_readings(cell)}
    return dates if len(dates) == len(candidates) else set(filter(_WHOLE_YEAR.search, dates))


class ColumnValues:
    """This converts one column. `doubts` has the error for each cell with two readings, which stays as it is."""

    def __init__(
        self, cells: Collection[Cell], numbers: TimeReader, order: str | None, usual_order: str | None
    ) -> None:
        """`order` of day and month is the user's, and `usual_order` what the other columns prove."""
        self._numbers, self._dates = numbers, text_dates(cells)
        self._order = order or date_order(self._dates) or usual_order
        self.doubts: dict[Cell, str] = {}
        self.by_cell = {cell: self._value(cell) for cell in cells}

    def _value(self, cell: Cell) -> Value:
        if not isinstance(cell, str):
            return _typed_value(cell)
        try:
            if cell in self._dates:
                return _iso_text(read_date(cell, self._order, ""))
            if is_like_a_number(cell):
                return _number((-1 if cell[0] == "-" else 1) * float(self._numbers(cell.lstrip("+-"), "", "cell")))
        except InputError as error:
            self.doubts[cell] = str(error)
        return cell or None


def _typed_value(cell: Cell) -> Value:
    if isinstance(cell, int | float):
        return _number(float(cell))
    if (seconds := clock_seconds(cell)) is not None:
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return next(map(_iso_text, date_readings(cell).values()), str(cell))


def _number(number: float) -> Value:
    """A whole number must not show a decimal point when a query joins it to text."""
    if not math.isfinite(number):
        return str(number)
    return int(number) if number.is_integer() and abs(number) < _LARGEST_WHOLE else number


def _iso_text(moment: datetime) -> str:
    return moment.date().isoformat() if isinstance(moment, Day) else moment.isoformat(" ", "seconds")
