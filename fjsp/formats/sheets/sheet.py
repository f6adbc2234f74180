"""A sheet is a grid of cells, from a workbook or a delimited file."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import groupby
from typing import NamedTuple

from fjsp.errors import InputError, shortened

Cell = object
"""A cell is trimmed text, which is empty for a blank, or whatever else a workbook holds."""

UNCALCULATED = "a formula that was saved without its value"
LAST_COLUMN = 16_383
_MOST_NAMED = 10
_TOTALS = {"total", "totals", "sum", "grand total", "summe", "gesamt", "合计", "总计"}
_BLANKS = {"", "-", "–", "—", "n/a", "N/A"}
_ERROR = re.compile(r"#(?:N/A|NV|N/D|¡?[A-Z/0]{3,9}[!?])|Err:5\d\d")


class Row(NamedTuple):
    """This is one row of a sheet, with its number there for messages."""

    number: int
    cells: list[Cell]

    def cell(self, column: int | None) -> Cell:
        """Return the cell in that column. It is empty if the column is None or beyond the row's end."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def name(self, column: int | None) -> str:
        """Return the cell in that column as text."""
        cell = self.cells[column] if column is not None and column < len(self.cells) else ""  # called for every cell
        return f"{cell:.15g}" if isinstance(cell, float) else str(cell)

    def names(self) -> list[str]:
        return [self.name(column) for column in range(len(self.cells))]


class Merge(NamedTuple):
    """This is the range of a merged cell, by row numbers and by columns from 0. Both ends are part of it."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass
class Use:
    """This records what a reader took from a sheet, for the warnings about its hidden and merged cells."""

    header: int = 0  # the row's number
    roles: dict[int, str] = field(default_factory=dict)  # by column; empty if the sheet was not used


@dataclass(frozen=True)
class Sheet:
    """A sheet is a grid of cells that can name the place of each in its file."""

    origin: str
    title: str | None  # of a workbook's sheet
    rows: list[Row]  # those that hold something
    likely_decimal: str = "point"
    is_hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()  # by number, with those that a filter hides
    hidden_columns: frozenset[int] = frozenset()  # from 0
    merges: tuple[Merge, ...] = ()
    unfilled_rows: Mapping[int, Row] = field(default_factory=dict)  # by number, before merged cells were filled in
    use: Use = field(default_factory=Use, compare=False)

    def unfilled(self, row: Row) -> Row:
        """Return the row with only its own cells, and without those that it got from merged cells."""
        return self.unfilled_rows.get(row.number, row)

    @cached_property
    def subtotals(self) -> list[Row]:
        """Return the rows of totals that lie under a merged cell, with only their own cells."""
        return [row for row in self.unfilled_rows.values() if is_total(next(filter(None, row.cells), ""))]

    def place(self, row: Row, column: int | None = None) -> str:
        """Say where a row or a cell is, for a message."""
        if self.title is None:
            return f"{self.origin}, line {row.number}" + ("" if column is None else f", column {column + 1}")
        where = f"row {row.number}" if column is None else f"cell {column_letters(column)}{row.number}"
        return f"{self.origin}, sheet {self.title!r}, {where}"


def is_blank(cell: Cell) -> bool:
    return cell in _BLANKS


def is_total(label: object) -> bool:
    """Say whether the label marks a row of totals."""
    return str(label).casefold().rstrip(":") in _TOTALS


@lru_cache(maxsize=256)
def shows_hours(number_format: str) -> bool:
    """Say whether a workbook's format for dates shows the time of day."""
    return "h" in re.sub(r'\[.*?\]|".*?"', "", number_format).lower()


def check_has_value(cell: Cell, place: str) -> None:
    """Raise InputError if the cell holds a spreadsheet's error, or a formula that was never calculated."""
    if cell == UNCALCULATED:
        raise InputError(f"{place}: holds {UNCALCULATED}; open the workbook and save it again")
    if _has_no_value(cell):
        raise InputError(f"{place}: holds the error {cell}")


def _has_no_value(cell: Cell) -> bool:
    return isinstance(cell, str) and (cell == UNCALCULATED or bool(_ERROR.fullmatch(cell)))


def check_have_values(sheet: Sheet, rows: list[Row], columns: Iterable[int]) -> None:
    """Apply `check_has_value` to those rows and columns, and name the first few bad cells in one error."""
    used = sorted(columns)
    errors = []
    if not any(map(_has_no_value, {cell for row in rows for cell in row.cells})):
        return
    for row, column in ((row, column) for row in rows for column in used if _has_no_value(row.cell(column))):
        try:
            check_has_value(row.cell(column), sheet.place(row, column))
        except InputError as error:
            errors.append(str(error))
    if errors:
        raise InputError("\n  ".join(shortened(errors, _MOST_NAMED)))


def column_letters(column: int) -> str:
    """Return a spreadsheet's name for a column: A for 0, and AA for 26."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def ranges(rows: list[int]) -> list[str]:
    """Return rising numbers of rows in the manner of "3" and "7-9"."""
    runs = [[row for _, row in run] for _, run in groupby(enumerate(rows), lambda pair: pair[1] - pair[0])]
    return [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]


def tidy_row(number: int, values: Iterable[object]) -> Row:
    """Make a row with its text tidied, and without the empty cells at its end."""
    cells = [_tidy_cell(value) for value in values]
    while cells and cells[-1] == "":
        cells.pop()
    return Row(number, cells)


def _tidy_cell(value: object) -> Cell:
    if isinstance(value, str):
        return tidy_text(value)
    return "" if value is None else value


def tidy_text(text: str) -> str:
    """Trim the text, and normalise its accents, invisible spaces and line ends."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate({0xA0: " ", 0x202F: " ", 0x200B: "", 0xFEFF: ""})
    return text.strip().replace("\r\n", "\n").replace("\r", "\n")
