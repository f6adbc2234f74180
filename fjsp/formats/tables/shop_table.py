"""This module holds the table of a whole shop, and the tests on cells from which its layout is told."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from fjsp.formats.numerals import decimal_marks
from fjsp.formats.sheets.durations import UNITS, has_own_unit
from fjsp.formats.sheets.headers import same_header
from fjsp.formats.sheets.roles import role_of
from fjsp.formats.sheets.sheet import Cell, Row, Sheet
from fjsp.formats.sheets.table import Table

_CANNOT = {"", "-", "--", "---", "–", "—", "/", "x", "×", "n/a", "na", "nan", "none", "null", "inf", "∞"}


class ShopTable(Table):
    """This table holds a whole shop. A long one has a machine and a time column, and a wide one a column a machine."""

    def __init__(self, sheet: Sheet, given: Mapping[str, Any]) -> None:
        """`given` is read.columns, whose headers help to find the header row."""
        named = [*(header for role, header in given.items() if role != "machines"), *given.get("machines", ())]
        super().__init__(sheet, partial(_header_score, named))
        self.machines: list[int] = []  # the columns of a wide table
        self.optional: dict[str, int] = {}  # the column of each role that a shop can do without
        self.is_flow = False  # whether a row's machines are its steps, and not a choice

    def _complete_header(self) -> None:
        """Join a header over two rows by its gaps, which a CSV file has too."""
        self._join_row_below()
        self._join_row_above()

    def _join_row_below(self) -> None:
        """Complete a header over two rows, which leaves a gap under the job and the operation."""
        names = self.header.names()
        labels = [column for column, name in enumerate(names) if role_of(name)[0] in ("job", "operation")]
        if not (labels and self.rows):
            return
        below = self.sheet.unfilled(self.sheet.rows[self.header_index + 1])
        if any(below.cell(column) != "" for column in labels):
            return
        units = {column: below.name(column) for column, cell in enumerate(below.cells) if not means_cannot(cell)}
        if all(self.header.name(column) and unit.strip("()[].").casefold() in UNITS for column, unit in units.items()):
            self.join_units(units)
        else:
            self.header = _with_gaps_filled(self.rows.pop(0), self.header)

    def _join_row_above(self) -> None:
        """Fill the header's gaps from the row above, where merged cells have their text. A title is no such row."""
        if self.header_index:
            above = self.sheet.unfilled(self.sheet.rows[self.header_index - 1])
            if len([cell for cell in above.cells if cell != ""]) > 1:
                self.header = _with_gaps_filled(self.header, above)

    def used_columns(self) -> set[int]:
        return {*self.roles.values(), *self.machines, *self.optional.values()}

    def note_use(self, optional: Mapping[str, int]) -> None:
        """Record in the sheet which columns were read: those of the layout, and these optional ones."""
        named = {column: role for role, column in {**self.roles, **optional}.items()}
        self.sheet.use.header = self.header.number
        self.sheet.use.roles = named | dict.fromkeys(self.machines, "machines")

    def distinct_cells(self, column: int) -> set[Cell]:
        return {row.cell(column) for row in self.rows}

    def varies_within_a_job(self, column: int) -> bool:
        first: dict[str, str] = {}
        job = ""
        for row in self.rows:
            job = row.name(self.roles["job"]) or job
            if row.name(column) and first.setdefault(job, row.name(column)) != row.name(column):
                return True
        return False

    @property
    def has_a_row_for_each_job(self) -> bool:
        names = [row.name(self.roles["job"]) for row in self.rows if any(map(is_time, row.cells[1:]))]
        return len(set(names) - {""}) == len(names)

    def unused_columns(self) -> list[int]:
        """Return the columns that have no role and hold something, with or without a header."""
        filled = {column for row in (self.header, *self.rows) for column, cell in enumerate(row.cells) if cell != ""}
        return sorted(filled - self.used_columns())


def _header_score(named: list[object], names: list[str]) -> tuple[int, int, int]:
    """Rank a row by the headers in it that the user named, then by the roles that it names, then by its texts."""
    found = sum(any(same_header(name, header) for name in names) for header in named)
    roles = {role_of(name)[0] for name in names} - {None} if len(names) > 1 else set()
    role_score = len(roles) + 1 if "job" in roles else len(roles)
    texts = [name for name in names if name and not is_time(name)]
    return found, role_score, min(4, len(texts))


def _with_gaps_filled(row: Row, other: Row) -> Row:
    width = max(len(row.cells), len(other.cells))
    return Row(row.number, [row.name(column) or other.name(column) for column in range(width)])


def is_number(cell: Cell) -> bool:
    return bool(decimal_marks(cell)) if isinstance(cell, str) else isinstance(cell, int | float)


def means_cannot(cell: Cell) -> bool:
    """Say whether the cell is a mark for "this machine cannot run it", such as a dash or a blank."""
    return isinstance(cell, str) and cell.casefold() in _CANNOT


def is_time(cell: Cell) -> bool:
    return is_number(cell) or has_own_unit(cell)
