"""This module reads one of a planner's tables. It notes a bad cell and goes on, so that all are listed at once."""

from collections import defaultdict
from collections.abc import Collection
from datetime import datetime
from typing import NamedTuple

from fjsp.dates import date_text
from fjsp.errors import InputError, quoted, shortened, suggestion, warn
from fjsp.formats.date_cells import AmbiguousDate, number_in_date_format
from fjsp.formats.sheets.durations import PER_PIECE, is_per_piece, unit_of
from fjsp.formats.sheets.roles import columns_by_role
from fjsp.formats.sheets.sheet import Cell, Row, Sheet, is_blank, is_total
from fjsp.formats.sheets.table import Parser, Table, Value, read_name
from fjsp.formats.similar_names import Spellings
from fjsp.formats.tables.shop_table import is_number

_MOST_LISTED = 50
_NAMES = ("order", "product", "step", "centre", "machine", "resource", "from", "to")
_AMOUNTS = ("quantity", "weight", "lot", "setup", "run", "lag", "changeover", "count", "units")


class TableKind(NamedTuple):
    """A kind says what one of the tables may be called, and which columns it has."""

    names: str  # without spaces or accents
    roles: tuple[str, ...]
    needs: tuple[tuple[str, ...], ...]  # one role of each group
    example: str
    moments: tuple[str, ...] = ()  # the roles that hold dates


class Mistakes:
    """This collects the mistakes in a set of tables, to raise them as one error."""

    def __init__(self) -> None:
        self._messages: dict[object, str] = {}

    def add(self, message: object) -> None:
        """Note a mistake once. One key settles all ambiguous dates, so only the first of them is listed."""
        self._messages.setdefault(AmbiguousDate if isinstance(message, AmbiguousDate) else str(message), str(message))

    def unknown(self, place: str, what: str, name: str, known: Collection[str]) -> None:
        """Note a name that is not among the known ones, and suggest the nearest."""
        hint = suggestion(name, known) if len(self._messages) < _MOST_LISTED else ""
        self.add(f"{place}: {what} {quoted(name)}{hint}")

    def raise_any(self, origin: object) -> None:
        messages = list(self._messages.values())
        if len(messages) > 1:
            opening = f"{origin}: {len(messages):,} things to mend"
            raise InputError("\n  ".join([opening, *shortened(messages, _MOST_LISTED)]))
        if messages:
            raise InputError(messages[0])


class PlannerTable(Table):
    """This is a sheet read as one kind of table. Its cells are asked for by role, and bad ones go to `mistakes`."""

    def __init__(self, sheet: Sheet, kind: TableKind, mistakes: Mistakes) -> None:
        super().__init__(sheet, lambda names: len(columns_by_role(dict(enumerate(names)), kind.roles)))
        self.kind, self.mistakes = kind, mistakes
        self.roles = self.match_roles(kind.roles)
        if "quantity" in kind.roles:  # a lot size with no quantity beside it is the quantity
            self.roles |= self.match_roles(("lot",))
        self.spellings: Spellings | None = None  # if similar names are to be merged
        self.groups_spellings = True  # whether one group may be spelt in several ways
        self._groups: dict[str, Spellings] = defaultdict(Spellings)
        self._respelt: set[str] = set()
        self.rows = [row for row in self.rows if row.cells != ["```"]]  # as copied from a chat
        if self.rows and set(_AMOUNTS) & set(kind.roles) and self._holds_units(self.rows[0]):
            self.join_units({column: unit for column, unit in enumerate(self.rows[0].names()) if unit})

    def _holds_units(self, row: Row) -> bool:
        """Say whether the row under the header holds units: it has no number, and names nothing or has an amount."""
        if any(character.isdigit() for character in PER_PIECE.sub("", "\n".join(row.names()).casefold())):
            return False
        amounts = [row.name(self.roles[role]) for role in _AMOUNTS if role in self.roles]
        if any(self.has(row, role) for role in _NAMES):
            return is_blank(row.cell(0)) and any(unit_of(f"({each})") or is_per_piece(f"/{each}") for each in amounts)
        has_amount = any(amounts) or "product" in self.kind.roles
        return has_amount and (is_blank(row.cell(0)) or 0 in self.used_columns())

    def drop_totals(self) -> None:
        """Leave out the rows that hold only a word such as Total and numbers, with a warning."""
        filled = {row.number: [cell for cell in row.cells if cell != ""] for row in self.rows}
        totals = {at for at, cells in filled.items() if cells and is_total(cells[0]) and all(map(is_number, cells[1:]))}
        if totals:
            warn(f"{self.places([row for row in self.rows if row.number in totals])}: read as a total, and not used")
            self.rows = [row for row in self.rows if row.number not in totals]

    def missing(self) -> list[tuple[str, ...]]:
        """Return each group of roles of which the table needs one and has none."""
        return [group for group in self.kind.needs if not set(group) & set(self.roles)]

    def check_shape(self) -> None:
        """Note the missing columns, or else the lines that are longer than the header."""
        for group in self.missing():
            headers = ", ".join(filter(None, self.header.names()))[:300]
            problem = f"no column is recognised as `{group[0]}` (the headers are: {headers})"
            self.mistakes.add(f"{self.sheet.place(self.header)}: {problem}; these work: {self.kind.example}")
        if not self.missing():
            for problem in filter(None, map(self.surplus_cells, self.rows)):
                self.mistakes.add(f"{problem}; put a cell with a comma in quotation marks")

    def header_of(self, role: str) -> str:
        return self.label(self.roles[role])

    def place(self, row: Row, column: int | None) -> str:
        """Say where a cell is, with its header."""
        place = super().place(row, column)
        return place if column is None else f"{place} ({self.label(column)[:40]})"

    def place_of(self, row: Row, role: str) -> str:
        return self.place(row, self.roles.get(role))

    def places(self, rows: list[Row]) -> str:
        """Say where some rows are, naming their file once."""
        first, *others = (self.sheet.place(row) for row in rows)
        return " and ".join([first, *shortened([place.rpartition(", ")[2] for place in others], 6)])

    def has(self, row: Row, role: str) -> bool:
        """Say whether the table has that column, and the row has something in it."""
        return not is_blank(row.cell(self.roles.get(role)))

    def name(self, row: Row, role: str) -> str:
        """Return the name in a cell, which is empty for a blank."""
        name = self.read(row, role, _read_name) or ""
        return self.spellings.first(name) if self.spellings else name

    def group(self, row: Row, role: str) -> str:
        """Return the name of a work centre, a calendar or a crew, as the first of its rows spells it."""
        name = self.name(row, role)
        first = self._groups[role].first(name) if self.groups_spellings else name
        if first != name and name not in self._respelt:
            self._respelt.add(name)
            advice = "to keep them apart, set read.names to keep"
            warn(f"{self.place_of(row, role)}: {quoted(name)} was read as {quoted(first)}; {advice}")
        return first

    def text(self, row: Row, role: str) -> str:
        """Return a cell that is only for people, whatever it holds."""
        return cell_text(row, self.roles.get(role))

    def read(self, row: Row, role: str, parse: Parser[Value], needed: bool = False) -> Value | None:
        """Return a cell's value, or None if it is blank or bad. A blank is a mistake only if it is `needed`."""
        if needed and not self.has(row, role):
            self.note_mistake(row, role, "the cell is empty")
        try:
            return self.value(row, self.roles.get(role), parse)
        except InputError as error:
            self.mistakes.add(error)
            return None

    def note_mistake(self, row: Row, role: str, problem: str) -> None:
        self.mistakes.add(f"{self.place_of(row, role)}: {problem}")


def cell_text(row: Row, column: int | None) -> str:
    cell = row.cell(column)
    if isinstance(cell, datetime):
        return date_text(cell).removesuffix(" 00:00")
    return "" if is_blank(cell) else row.name(column)


def _read_name(cell: Cell, place: str) -> str:
    """Parse a name. A step 10 is still that if a workbook shows it as a date."""
    number = number_in_date_format(cell)
    if number is None or number > 9999:
        return read_name(cell, place)
    if int(number) == 59:  # it arrives as the same date as 60, which steps are far more often numbered
        number += 1
    return read_name(number, place)
