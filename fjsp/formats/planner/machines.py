"""This module reads the machines, with their work centres, calendars, downtime and changeovers."""

from collections import defaultdict
from datetime import datetime, timedelta

from fjsp.calendars import merged, without
from fjsp.dates import SECONDS_IN, in_unit, to_precision
from fjsp.errors import quoted, warn
from fjsp.formats.building.builder import ShopBuilder
from fjsp.formats.building.keys import SetupRow
from fjsp.formats.date_cells import Day, clock_seconds, date_readings, read_time_of_day
from fjsp.formats.numerals import Time
from fjsp.formats.planner.cell_parsers import CellParsers
from fjsp.formats.planner.name_index import NameIndex, listed
from fjsp.formats.planner.planner_table import PlannerTable
from fjsp.formats.planner.resources import Counted, Resources
from fjsp.formats.planner.shifts import DAY, WEEK, WeeklyShifts, read_weeks
from fjsp.formats.sheets.sheet import Cell, Row
from fjsp.formats.tables.steps import natural_key
from fjsp.instance import Span

_LATEST_OVERTIME = 520 * WEEK
_ANY = {"*", "any", "all", "alle", "tous", "todos"}


class Machines:
    """These are a shop's machines. Without their table, each name in the routings is one that is always on."""

    def __init__(self, tables: dict[str, PlannerTable], parsers: CellParsers) -> None:
        self._parsers = parsers
        self._centres: dict[str, list[str]] = defaultdict(list)
        self.weeks: dict[str, WeeklyShifts | None] = {}  # by machine, in the order of their table
        weeks = read_weeks(tables["shifts"], parsers.clock.start) if "shifts" in tables else {}
        if "machines" in tables:
            self._read(tables["machines"], weeks)
        else:
            routings = tables["routings"]
            cells = {routings.name(row, "machine") or routings.name(row, "centre") for row in routings.rows}
            self.weeks = dict.fromkeys(sorted({name for cell in cells for name in listed(cell)}, key=natural_key))
        self._names = NameIndex([*self._centres, *self.weeks], "no work centre or machine is named")
        self.resources = Resources(tables, weeks, parsers)
        self._crews = NameIndex(self.resources.crews, "")
        self._down, self._extra = (
            self._spans(tables[name], name) if name in tables else ({}, {}) for name in ("downtime", "overtime")
        )
        self.resources.set_calendars(self._down[1], self._extra[1])
        in_use = [*self.weeks.values(), *(week for rows in self.resources.crews.values() for _, week in rows)]
        if idle := [name for name, week in weeks.items() if week not in in_use]:
            unused = f"no machine has the calendar {', '.join(map(quoted, idle[:10]))}"
            warn(f"{tables['shifts'].sheet.origin}: {unused}; a machine with no calendar is always on")

    def _read(self, table: PlannerTable, weeks: dict[str, WeeklyShifts]) -> None:
        calendars = NameIndex(weeks, "the shifts have no calendar")
        for row in table.rows:
            centre = table.name(row, "centre")
            if not (name := table.name(row, "machine") or centre):
                table.note_mistake(row, "machine", "the cell is empty")
                continue
            week = next((weeks[each] for each in calendars.in_cell(table, row, "calendar", is_list=False)), None)
            if self.weeks.setdefault(name, week) is not week and table.has(row, "calendar"):
                table.note_mistake(row, "calendar", f"an earlier row gives {quoted(name)} another calendar")
            if centre:
                self._centres[centre].append(name)

    def in_row(self, table: PlannerTable, row: Row) -> list[str]:
        """Return the machines that the row names, directly or by their work centre. A machine's own name wins."""
        role = _naming_role(table, row)
        names = self._names.in_cell(table, row, role)
        groups = (
            [name] if role != "centre" and name in self.weeks else self._centres.get(name, [name]) for name in names
        )
        return list(dict.fromkeys(machine for group in groups for machine in group))

    def longest_shift(self, machine: str) -> Time | None:
        """Return the machine's longest shift in the shop's unit, or None if it is always on."""
        week = self.weeks[machine]
        return in_unit(week.longest_shift, self._parsers.unit) if week and week.longest_shift else None

    def named(self, name: str) -> str:
        """Return the machine that a name stands for. A work centre of one machine does, and an unknown name stays."""
        found = self._names.find(name) or name
        return self._centres[found][0] if found not in self.weeks and len(self._centres.get(found, ())) == 1 else found

    def add_calendars(self, builder: ShopBuilder) -> None:
        """Hand the builder each machine's shifts with their overtime, and its downtime apart from them.

        Overtime is worked on a holiday too, but not while the machine itself is down.
        """
        unit = self._parsers.unit
        down, extra = self._down[0], self._extra[0]
        builder.resources = self.resources.keys
        for machine, week in self.weeks.items():
            worked = merged([*extra.get(None, ()), *extra.get(machine, ())])
            if week and week.off_shift:
                builder.periods[machine] = in_unit(WEEK, unit)
                for start, end in week.off_shift_without(worked):
                    builder.add_span(machine, in_unit(start, unit), in_unit(end, unit), builder.origin)
            for start, end in [*without(merged(down.get(None, ())), worked), *down.get(machine, ())]:
                builder.add_span(machine, in_unit(start, unit), in_unit(end, unit), builder.origin, repeats=False)

    def _spans(
        self, table: PlannerTable, what: str
    ) -> tuple[dict[str | None, list[Span]], dict[str | None, list[Counted]]]:
        """Return the table's spans by machine and by crew, in seconds from the start. Those under None hold for all."""
        parsers = self._parsers
        down: dict[str | None, list[Span]] = defaultdict(list)
        by_crew: dict[str | None, list[Counted]] = defaultdict(list)
        read_from = parsers.moments(table, "from", is_end=False)
        read_to = parsers.moments(table, "to", is_end=True)
        to_date = parsers.dates(table, "from")

        def seconds(time: Time) -> int:
            return round(time * SECONDS_IN[parsers.unit])

        for row in table.rows:
            machines, crews = self._machines_and_crews(table, row)
            count = (self.resources.count_in(table, row) or 0) if crews else 0
            start = table.read(row, "from", read_from, needed=True)
            since, until = (row.cell(table.roles.get(role)) for role in ("from", "to"))
            if start is not None and date_readings(since) and (not table.has(row, "to") or _is_time_of_day(until)):
                end = self._end_on_same_day(table, row, to_date(since, ""))
            else:
                end = table.read(row, "to", read_to, needed=start is not None)
            if start is None or end is None:
                continue
            if end < start:
                table.note_mistake(row, "to", f"the {what} ends before it starts")
            if what == "overtime" and seconds(end) > _LATEST_OVERTIME:
                table.note_mistake(row, "to", "the overtime is more than ten years ahead")
                continue
            if end > max(start, 0):
                for machine in [None] if machines is None else machines:
                    down[machine].append((max(0, seconds(start)), seconds(end)))
                for crew in [None] if machines is None else crews:
                    by_crew[crew].append((max(0, seconds(start)), seconds(end), count))
        return down, by_crew

    def _machines_and_crews(self, table: PlannerTable, row: Row) -> tuple[list[str] | None, list[str]]:
        """Return whom a row of downtime or overtime names. People and tools may stand in the machines' column."""
        crews: list[str] = []
        for role in ("resource", "machine"):
            cell = table.name(row, role)
            names = [cell] if self._crews.find(cell) else listed(cell)
            if names and all(map(self._crews.find, names)) and (role == "resource" or not self._names.find(cell)):
                crews += filter(None, map(self._crews.find, names))
                if role == _naming_role(table, row):
                    return [], crews
            elif role == "resource" and names and table.has(row, "machine") and self.resources.crews:
                table.mistakes.unknown(table.place_of(row, role), "no resource is named", cell, self._crews.names)
        return self._named_or_all(table, row), crews

    def _end_on_same_day(self, table: PlannerTable, row: Row, since: datetime) -> Time | None:
        """Return the end of a span whose To is only a time of day, perhaps after midnight, or is blank for a day."""
        until: int | None = DAY
        if table.has(row, "to") or not isinstance(since, Day):
            until = table.read(row, "to", read_time_of_day, needed=True)
        if until is None:
            return None
        end = datetime(since.year, since.month, since.day) + timedelta(seconds=until)
        return self._parsers.clock.time_of(end + timedelta(days=1) if end < since else end)

    def _named_or_all(self, table: PlannerTable, row: Row) -> list[str] | None:
        """Return the machines that the row names, or None if it holds for all."""
        name = table.name(row, _naming_role(table, row))
        return None if not name or (name.casefold() in _ANY and not self._names.find(name)) else self.in_row(table, row)

    def add_changeovers(self, builder: ShopBuilder, table: PlannerTable, families: NameIndex) -> None:
        """Hand the builder a setup row for each changeover."""
        durations = self._parsers.durations(table, "changeover")
        firsts: dict[tuple[str, str, str], tuple[Time, int]] = {}  # the time and the row that first gave each
        for row in table.rows:
            machines = self._named_or_all(table, row)
            source, target = table.name(row, "from"), table.name(row, "to")
            time = table.read(row, "changeover", durations, needed=True)
            source = families.find(source) or ("" if source.casefold() in _ANY else source)
            if not target:
                table.note_mistake(row, "to", "the cell is empty")
            if time is None or not target or machines == []:
                continue
            target = families.find(target) or target
            time = to_precision(time, self._parsers.unit)
            for machine in machines or [""]:
                first, number = firsts.setdefault((machine, source, target), (time, row.number))
                if first != time:
                    table.note_mistake(row, "changeover", f"row {number} gives another time for this changeover")
            on = None if machines is None else tuple(machines)
            builder.add_setup(SetupRow(table.sheet.place(row), target, time, source or None, on))


def _naming_role(table: PlannerTable, row: Row) -> str:
    return next((role for role in ("machine", "resource") if table.has(row, role)), "centre")


def _is_time_of_day(cell: Cell) -> bool:
    return not date_readings(cell) and (clock_seconds(cell) is not None or (":" in str(cell) and len(str(cell)) < 12))
