"""This is the one way from a sheet to named, typed columns. A single table and a planner's tables both take it.

A table finds its header row, joins a row of units to it, gives columns their roles by their headers, and parses cells.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

from fjsp.formats.sheets.durations import UNITS, unit_of
from fjsp.formats.sheets.headers import HEADER_COLUMNS, HEADER_ROWS, spaced
from fjsp.formats.sheets.merged_cells import rows_in
from fjsp.formats.sheets.roles import columns_by_role
from fjsp.formats.sheets.sheet import Cell, Row, Sheet, check_has_value, column_letters, is_blank, tidy_row

Value = TypeVar("Value")
Parser = Callable[[Cell, str], Value]
"""A parser gives a column its type. It takes a cell and its place, and raises InputError for a bad one."""
_NOTES = re.compile("note|comment|remark|descri|bemerk")


class Table:
    """A table is a sheet with its header found, the rows below that, and a role such as "machine" for some columns."""

    def __init__(self, sheet: Sheet, header_score: Callable[[list[str]], Any]) -> None:
        """The header is the first row whose texts get the highest score. Later copies of it are left out."""
        self.sheet = sheet
        scores = [header_score(sheet.unfilled(row).names()[:HEADER_COLUMNS]) for row in sheet.rows[:HEADER_ROWS]]
        self.header_index = scores.index(max(scores))
        self.header = sheet.unfilled(sheet.rows[self.header_index])
        below = self._rows_below()
        self.rows = [row for row in below if row.cells != self.header.cells]
        self.repeated_headers = len(below) - len(self.rows)
        self.roles: dict[str, int] = {}  # the column of each
        self._parsed: dict[tuple[Parser[Any], type, Cell], Any] = {}
        self._complete_header()

    def _rows_below(self) -> list[Row]:
        """Return the rows under the header. A merged cell holds for each, unless it is the header's own."""
        sheet, number = self.sheet, self.header.number
        rows = sheet.rows[self.header_index + 1 :]
        if not sheet.unfilled_rows:
            return rows
        for merge in (each for each in sheet.merges if each.top <= number < each.bottom):
            for index in rows_in(merge, rows):
                row, own = rows[index], sheet.unfilled(rows[index])
                cells = (own.cell(c) if merge.left <= c <= merge.right else cell for c, cell in enumerate(row.cells))
                rows[index] = tidy_row(row.number, cells)
        notes = {column for column, name in enumerate(self.header.names()) if _NOTES.search(spaced(name))}

        # A subtotal, or a further line of a note, is no row of data.
        apart = {row.number: row for row in sheet.subtotals}
        for own in sheet.unfilled_rows.values() if notes else ():
            if len(own.cells) - 1 in notes and all(cell == "" or c in notes for c, cell in enumerate(own.cells)):
                apart[own.number] = own
        return [apart.get(row.number, row) for row in rows] if apart else rows

    def _complete_header(self) -> None:
        """Join a header that merged cells spread over two rows, as "Time (min)" does over "Setup" and "Run"."""
        sheet, number = self.sheet, self.header.number
        tall = [merge for merge in sheet.merges if merge.top < merge.bottom and merge.top <= number <= merge.bottom]
        if not tall:
            return
        lower = sheet.rows[self.header_index]
        if self.rows and any(merge.top == number and self.rows[0].number <= merge.bottom for merge in tall):
            own = sheet.unfilled(self.rows[0]).names()
            is_units = any(name.strip("()[].").casefold().split("/")[0] in UNITS for name in own)
            if is_units or any(character.isdigit() for character in "".join(own)):
                return
            lower = self.rows.pop(0)
        names = [lower.name(c) or self.header.name(c) for c in range(max(len(lower.cells), len(self.header.cells)))]
        by_number = {row.number: row for row in sheet.rows[: self.header_index + 1]}
        for group in sheet.merges:
            is_above = group.bottom == lower.number - 1 and group.top in by_number and group.left < group.right
            if (
                is_above
                and group.top >= min(each.top for each in tall)
                and (unit := unit_of(by_number[group.top].name(group.left)))
            ):
                for column in range(group.left, min(group.right + 1, len(names))):
                    if names[column] and not unit_of(names[column]):
                        names[column] += f" ({unit})"
        self.header = tidy_row(number, names)

    def join_units(self, units: Mapping[int, str]) -> None:
        """Take the first row for a part of the header. It holds these units, by column, as in "Setup" over "min"."""
        names = dict(enumerate(self.header.names()))
        names |= {column: f"{self.header.name(column)} ({unit})" for column, unit in units.items()}
        self.header = Row(self.header.number, [names.get(column, "") for column in range(max(names) + 1)])
        del self.rows[0]

    def used_columns(self) -> set[int]:
        return set(self.roles.values())

    def unused_headers(self) -> dict[int, str]:
        """Return the headers that have no role yet, by column."""
        used = self.used_columns()
        return {column: name for column, name in enumerate(self.header.names()) if name and column not in used}

    def match_roles(self, roles: tuple[str, ...]) -> dict[str, int]:
        """Return the unused column whose header best names each of the roles, where one does."""
        return columns_by_role(self.unused_headers(), roles)

    def label(self, column: int) -> str:
        """Return the column's header, or its letter if it has none."""
        return self.header.name(column) or f"column {column_letters(column)}"

    def place(self, row: Row, column: int | None) -> str:
        """Say where a cell is, for a message."""
        return self.sheet.place(row, column)

    def filled_cells(self, *roles: str) -> Iterator[Cell]:
        """Yield the cells of those roles that are not blank."""
        columns = [self.roles[role] for role in roles if role in self.roles]
        return (cell for row in self.rows for column in columns if not is_blank(cell := row.cell(column)))

    def value(self, row: Row, column: int | None, parse: Parser[Value]) -> Value | None:
        """Parse a cell, or return None if it is blank. Raise InputError if it is bad or holds a spreadsheet's error."""
        if column is not None and column not in self.sheet.use.roles:
            self._note_use(column)
        cell = row.cell(column)
        if is_blank(cell):
            return None
        key = (parse, type(cell), cell)  # most cells repeat, and parsing is slow
        if key not in self._parsed:
            place = self.place(row, column)
            check_has_value(cell, place)
            self._parsed[key] = parse(cell, place)
        value: Value = self._parsed[key]
        return value

    def _note_use(self, column: int) -> None:
        """Record that this table is read. Many are only made to see whether their headers fit."""
        use = self.sheet.use
        use.header = self.header.number
        use.roles |= {column: ""} | {each: role for role, each in self.roles.items()}

    def surplus_cells(self, row: Row) -> str | None:
        """Describe a line of a delimited file that is longer than the header, as an unquoted comma makes it."""
        if self.sheet.title is None and len(row.cells) > len(self.header.cells):
            return f"{self.sheet.place(row)}: has {len(row.cells)} cells under {len(self.header.cells)} headers"
        return None


def read_name(cell: Cell, place: str) -> str:
    """Parse a cell as a name, which any cell can be."""
    return Row(0, [cell]).name(0)
