"""This module reads a column of durations, whose unit stands in its header, in its cells or in a column beside it."""

import re

from fjsp.errors import quoted, warn
from fjsp.formats.numerals import Time, TimeReader
from fjsp.formats.planner.planner_table import PlannerTable
from fjsp.formats.sheets.durations import Durations, is_per_piece, is_rate, may_be_minutes_and_seconds, unit_of
from fjsp.formats.sheets.headers import spaced
from fjsp.formats.sheets.roles import columns_by_role
from fjsp.formats.sheets.sheet import Row
from fjsp.formats.tables.shop_table import is_number

_TIMES = ("setup", "run", "lag", "changeover")
_UNIT_HEADER = re.compile(r"\b(?:units?(?: of measure)?|uo? ?m|u/m|unite|unidad|unita|unidade)\b|s?einheit|单位")


def find_unit_columns(table: PlannerTable) -> None:
    """Give the columns that hold units of time their roles, such as "run unit". One may serve several times."""
    times = {role: table.roles[role] for role in _TIMES if role in table.roles}
    found = {
        column: _UNIT_HEADER.sub(" ", spaced(header))
        for column, header in table.unused_headers().items()
        if times and _UNIT_HEADER.search(spaced(header)) and any(_unit_in(row.name(column)) for row in table.rows)
    }
    named = columns_by_role({column: rest for column, rest in found.items() if rest.strip() != "time"}, tuple(times))
    unnamed = [column for column in found if column not in named.values()]
    rest = {role: column for role, column in times.items() if role not in named}
    if len(unnamed) > 1:  # each follows its time
        named |= {role: column + 1 for role, column in rest.items() if column + 1 in unnamed}
    elif unnamed:
        bare = [role for role in rest if not unit_of(table.header_of(role))]
        before = [role for role, column in rest.items() if column + 1 == unnamed[0]]
        named |= dict.fromkeys(bare or before, unnamed[0])
    table.roles |= {f"{role} unit": column for role, column in named.items()}


def _unit_in(cell: str) -> str | None:
    return unit_of(f"({cell})")


class TimeColumn:
    """This reads one column's durations in the shop's unit, and warns where their own unit is in doubt."""

    def __init__(self, table: PlannerTable, role: str, number: TimeReader, unit: str | None) -> None:
        """`unit` is read.unit."""
        self._table, self._role, self._number, self._unit = table, role, number, unit or "minutes"
        self._header = table.header_of(role) if role in table.roles else ""
        self._own_unit = unit_of(self._header)
        self._cells = set(table.filled_cells(role))
        self._parsers: dict[str, Durations] = {}  # by what the column of units says
        self.understood = self._own_unit or self._unit
        if role not in table.roles:
            return
        place = table.place_of(table.header, role)
        unexplained = {row.cell(table.roles[role]) for row in table.rows if not table.has(row, f"{role} unit")}
        are_bare = any(is_number(cell) and cell not in (0, "0") for cell in unexplained)
        if are_bare and not self._own_unit and not unit:
            advice = f"for another unit, write it in the header, as in '{self._header[:40]} (h)'"
            warn(f"{place}: names no unit, and was read in {self._unit}; {advice}")
        units = {self._own_unit, *(_unit_in(str(cell)) for cell in table.filled_cells(f"{role} unit"))}
        is_short = bool(units & {"minutes", "seconds"}) or (role == "run" and units == {None})
        if is_short and may_be_minutes_and_seconds(self._header, self._cells):
            advice = "for minutes and seconds put (mm:ss) in the header, or else (h:mm)"
            warn(f"{place}: a cell such as 1:30 was read as hours and minutes; {advice}")
        if f"{role} unit" in table.roles:
            self.understood = f"as the column {table.header_of(f'{role} unit')} says"
        elif self._cells and not are_bare:
            self.understood = "as each cell says"

    def read(self, row: Row, needed: bool = False) -> Time | None:
        """Return the row's time, or None if it is blank or bad."""
        table, role = self._table, self._role
        said = table.name(row, f"{role} unit")
        has_time = table.has(row, role) and row.name(table.roles[role]) != "0"
        if said and has_time and (problem := self._problem_with(said)):
            table.note_mistake(row, f"{role} unit", problem)
            return None
        if said not in self._parsers:
            header = f"{said} {self._header}" if role == "run" else self._header  # only a run is for so many pieces
            own_unit = _unit_in(said) or self._own_unit
            self._parsers[said] = Durations(header, self._number, self._unit, own_unit, self._cells)
        return table.read(row, role, self._parsers[said], needed)

    def _problem_with(self, said: str) -> str | None:
        is_for_something = bool(re.search(r"/|\b(?:per|pro|je|par|por)\b", spaced(said)))
        if not _unit_in(said) or (is_for_something and not is_per_piece(said)):
            return f"{quoted(said)} is not a unit of time, such as s, min, h, min/100 pcs or pcs/h"
        if self._own_unit not in (None, _unit_in(said)):
            return f"says {quoted(said)}, but {quoted(self._header)} says {self._own_unit}; keep only one of the two"
        if self._role != "run" and is_rate(said):
            return f"{quoted(said)} is a rate, which {quoted(self._header)} cannot be; put its unit in its header"
        return None
