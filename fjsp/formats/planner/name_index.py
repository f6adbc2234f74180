"""This module looks up the names by which one table points at another."""

import re
from collections.abc import Iterable
from decimal import Decimal

from fjsp.formats.planner.planner_table import PlannerTable
from fjsp.formats.sheets.sheet import Row
from fjsp.formats.similar_names import as_number, normalised


class NameIndex:
    """An index finds a name as it is written, or else in a similar spelling if that leaves no doubt."""

    def __init__(self, known: Iterable[str], complaint: str) -> None:
        self._known, self._complaint = dict.fromkeys(known), complaint
        self._by_normalised: dict[str, str | None] = {}
        self._by_number: dict[object, str | None] = {}  # a spreadsheet turns 0012 into 12
        for name in self._known:
            self._by_normalised[normalised(name)] = None if normalised(name) in self._by_normalised else name
            if (number := as_number(name)) is not None:
                self._by_number[number] = None if number in self._by_number else name

    @property
    def names(self) -> list[str]:
        return list(self._known)

    def find(self, name: str) -> str | None:
        if name in self._known:
            return name
        if re.fullmatch(r"\d(?:\.\d{1,14})?[eE]\+0?\d", name):  # a number in scientific format
            name = f"{Decimal(name):f}"
        return self._by_normalised.get(normalised(name)) or self._by_number.get(as_number(name))

    def in_cell(self, table: PlannerTable, row: Row, role: str, is_list: bool = True) -> list[str]:
        """Return the known names that a cell lists. Each unknown one is noted as a mistake and left out."""
        cell = table.name(row, role)
        if not cell:
            return []
        parts = listed(cell) if is_list and not self.find(cell) else [cell]
        for part in parts:
            if not self.find(part):
                table.mistakes.unknown(table.place_of(row, role), self._complaint, part, self._known)
        return [found for part in parts if (found := self.find(part))]


def listed(cell: str) -> list[str]:
    """Split a cell that lists several names."""
    return [part for part in map(str.strip, re.split(r"[,;|\n]", cell)) if part]
