"""This module reads people and tools, with their skills, shifts and absences.

Rows with one name are a crew. Its first member is there whenever anybody is, its second whenever two are, and so on.
So work that outlasts a shift goes on with whoever is there next.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from functools import partial
from itertools import groupby, pairwise, takewhile

from fjsp.calendars import Calendar, merged, without
from fjsp.dates import in_unit
from fjsp.errors import quoted, shortened, warn
from fjsp.formats.building.keys import NeedKeys, ResourceKeys
from fjsp.formats.planner.cell_parsers import CellParsers
from fjsp.formats.planner.name_index import NameIndex, listed
from fjsp.formats.planner.planner_table import PlannerTable
from fjsp.formats.planner.shift_rows import Calendars
from fjsp.formats.planner.shifts import WEEK, WeeklyShifts
from fjsp.formats.sheets.sheet import Row
from fjsp.instance import Span

NEED_ROLES = ("needs", "setup_needs")
Counted = tuple[int, int, int]  # a span in seconds, and a number of people
_LARGEST_CREW = 1000


class Resources:
    """These are a shop's people and tools. Without their table, each name in the routings is always there."""

    def __init__(self, tables: dict[str, PlannerTable], calendars: Calendars, parsers: CellParsers) -> None:
        self._parsers = parsers
        self.crews: dict[str, list[tuple[int, WeeklyShifts | None]]] = defaultdict(list)
        self._with_skill: dict[str, list[str]] = defaultdict(list)
        if "resources" in tables:
            self._read(tables["resources"], calendars)
        else:
            routings = tables["routings"]
            cells = (routings.name(row, role) for row in routings.rows for role in NEED_ROLES if role in routings.roles)
            self.crews |= {name: [(1, None)] for cell in cells for name in listed(cell)}
        self._names = NameIndex([*self.crews, *self._with_skill], "no resource or skill is named")
        self._members: dict[str, list[str]] = {}  # by crew: its names in the shop
        self._needed: set[str] = set()
        self.keys: dict[str, ResourceKeys] = {}

    def _read(self, table: PlannerTable, calendars: Calendars) -> None:
        for row in table.rows:
            if not (name := table.group(row, "resource")) or "+" in name:
                table.note_mistake(row, "resource", "a name may not contain +" if name else "the cell is empty")
                continue
            self.crews[name].append((count_in(table, row, "count", self._parsers) or 1, calendars.of(table, [row])))
            for skill in listed(table.name(row, "skills")):
                self._with_skill[NameIndex(self._with_skill, "").find(skill) or skill].append(name)

    def set_calendars(
        self, absences: dict[str | None, list[Counted]], overtime: dict[str | None, list[Counted]]
    ) -> None:
        """Fill in `keys`. Spans under None hold for all who have shifts, and a count of 0 means the whole crew."""
        for name, rows in self.crews.items():
            weeks = list(_members(rows, self._parsers.clock.start))
            has_shifts = any(week for _, week in rows)
            extra = [*overtime.get(None, ()), *overtime.get(name, ())]
            holidays = merged(each[:2] for each in absences.get(None, ()) if has_shifts)
            members = []
            for number, week in enumerate(weeks):
                worked = merged((start, end) for start, end, count in extra if not count or number < count)
                away = [*without(holidays, worked), *_away(absences.get(name, []), weeks[number:])]
                members.append((tuple(week.off_shift_without(worked) if week.off_shift else ()), tuple(merged(away))))
            self._members[name], first = [], 1
            for (off_shift, away_spans), alike in groupby(members):
                last = first + len(list(alike)) - 1
                own = name if first == 1 else f"{name} {first}" if first == last else f"{name} {first}-{last}"
                own += "*" * (first > 1 and own in self.crews)
                self.keys[own] = self._keys(last - first + 1, off_shift, away_spans)
                self._members[name].append(own)
                first = last + 1

    def _keys(self, units: int, off_shift: tuple[Span, ...], away: tuple[Span, ...]) -> ResourceKeys:
        unit = self._parsers.unit
        spans, downtime = (tuple((in_unit(a, unit), in_unit(b, unit)) for a, b in each) for each in (off_shift, away))
        return ResourceKeys(units, spans, in_unit(WEEK, unit) if spans else 0, downtime)

    def needs_in(self, table: PlannerTable, row: Row) -> tuple[NeedKeys, ...]:
        """Return what a row of the routings needs. Each name takes one unit: of that resource, or of any so skilled."""
        needs = []
        for role in NEED_ROLES:
            for name in self._names.in_cell(table, row, role):
                crews = dict.fromkeys([*([name] if name in self.crews else []), *self._with_skill.get(name, ())])
                self._needed.update(crews)
                needs.append(
                    NeedKeys(tuple(each for crew in crews for each in self._members[crew]), role == "setup_needs")
                )
        return tuple(needs)

    def warn_of_unneeded(self, origin: object) -> None:
        """A misspelt skill would otherwise take somebody out of the plan in silence."""
        if unneeded := [quoted(name) for name in self.crews if name not in self._needed]:
            warn(f"{origin}: no step needs {', '.join(shortened(unneeded, 10))}, by name or by a skill")

    def named_in(self, table: PlannerTable, row: Row, is_report: bool) -> tuple[str, ...]:
        """Return who is named in a report or a pin. One who has left the shop is no mistake in a report."""
        index = NameIndex(self.keys, "")
        cell = table.name(row, "who") if self.keys else ""
        names = [cell] if index.find(cell) else listed(cell.replace("+", ","))
        for name in names:
            if not (index.find(name) or (is_report and table.has(row, "ended"))):
                table.note_mistake(row, "who", f"no resource is named {quoted(name)}")
        return tuple(filter(None, map(index.find, names)))


def count_in(table: PlannerTable, row: Row, role: str, parsers: CellParsers) -> int | None:
    """Return the number of people or machines in a cell, or None if it is blank or bad."""
    count = table.read(row, role, partial(parsers.number, what="count"))
    if count is not None and (count % 1 or not 1 <= count <= _LARGEST_CREW):
        table.note_mistake(row, role, f"should be a whole number from 1 to {_LARGEST_CREW:,}")
        return None
    return None if count is None else int(count)


def _members(rows: list[tuple[int, WeeklyShifts | None]], start: datetime) -> Iterator[WeeklyShifts]:
    """Yield the shifts of the crew's first member, its second, and so on."""
    present: list[Counted] = []
    for count, week in rows:
        spans = [
            (since + shift, until + shift)
            for since, until in (week.shifts if week else [(0, WEEK)])
            for shift in (0, -WEEK)
        ]
        present += [(max(since, 0), min(until, WEEK), count) for since, until in merged(spans) if until > 0]
    levels = list(_levels(present))
    for number in range(max((count for _, _, count in levels), default=1)):
        yield WeeklyShifts([(since, until) for since, until, count in levels if count > number], start)


def _levels(spans: list[Counted]) -> Iterator[Counted]:
    """Cut the spans at all their bounds, and yield each piece that any covers, with the sum of their counts."""
    for since, until in pairwise(sorted({moment for each in spans for moment in each[:2]})):
        if total := sum(count for start, end, count in spans if start <= since < end):
            yield since, until, total


def _away(absences: list[Counted], weeks: list[WeeklyShifts]) -> Iterator[Span]:
    """Yield when the first of these members is missing: with so many away, whenever that many further ones are off."""
    for since, until, count in _levels([(start, end, count or _LARGEST_CREW) for start, end, count in absences]):
        if count >= len(weeks):
            yield since, until
        elif weeks[count].off_shift:
            spans = takewhile(lambda span: span[0] < until, Calendar(weeks[count].off_shift, WEEK).spans_from(since))  # noqa: B023
            yield from ((start, min(end, until)) for start, end in spans)
