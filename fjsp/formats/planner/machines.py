"""This module reads the machines, with their work centres, calendars, downtime and changeovers."""

from collections import defaultdict

from fjsp.calendars import merged, without
from fjsp.dates import in_unit, to_precision
from fjsp.errors import quoted, warn
from fjsp.formats.building.builder import ShopBuilder
from fjsp.formats.building.keys import SetupRow
from fjsp.formats.numerals import Time
from fjsp.formats.planner.cell_parsers import CellParsers
from fjsp.formats.planner.machine_counts import machines_by_name
from fjsp.formats.planner.name_index import NameIndex, listed
from fjsp.formats.planner.planner_table import PlannerTable
from fjsp.formats.planner.resources import Counted, Resources, count_in
from fjsp.formats.planner.shift_rows import Calendars
from fjsp.formats.planner.shifts import WEEK, WeeklyShifts
from fjsp.formats.planner.spans import SpanRows
from fjsp.formats.sheets.headers import spaced
from fjsp.formats.sheets.sheet import Row
from fjsp.formats.tables.steps import natural_key
from fjsp.instance import Span

_ANY = {"*", "any", "all", "alle", "tous", "todos"}


class Machines:
    """These are a shop's machines. Without their table, each name in the routings is one that is always on."""

    def __init__(self, tables: dict[str, PlannerTable], parsers: CellParsers) -> None:
        self._parsers = parsers
        self._centres: dict[str, list[str]] = defaultdict(list)
        self.weeks: dict[str, WeeklyShifts | None] = {}  # by machine, in the order of their table
        calendars = Calendars(tables.get("shifts"), parsers.clock.start)
        if "machines" in tables:
            self._read(tables["machines"], calendars)
        else:
            routings = tables["routings"]
            cells = {routings.name(row, "machine") or routings.name(row, "centre") for row in routings.rows}
            self.weeks = dict.fromkeys(sorted({name for cell in cells for name in listed(cell)}, key=natural_key))
        self._names = NameIndex([*self._centres, *self.weeks], "no work centre or machine is named")
        self.resources = Resources(tables, calendars, parsers)
        self._crews = NameIndex(self.resources.crews, "")
        if "holidays" in tables:
            self._skip_names_of_days(tables["holidays"], is_sure=not self.resources.crews)
        if "downtime" in tables and "from" not in tables["downtime"].roles:
            self._skip_names_of_days(tables["downtime"], is_sure=False)
        self._down = self._spans([tables[name] for name in ("downtime", "holidays") if name in tables], "downtime")
        self._extra = self._spans([tables["overtime"]] if "overtime" in tables else [], "overtime")
        self.resources.set_calendars(self._down[1], self._extra[1])
        in_use = [*self.weeks.values(), *(week for rows in self.resources.crews.values() for _, week in rows)]
        if idle := [name for name, week in calendars.named.items() if week not in in_use]:
            unused = f"no machine has the calendar {', '.join(map(quoted, idle[:10]))}"
            warn(f"{tables['shifts'].sheet.origin}: {unused}; a machine with no calendar is always on")

    def _read(self, table: PlannerTable, calendars: Calendars) -> None:
        rows: dict[str, list[Row]] = defaultdict(list)
        for row in table.rows:
            if name := table.name(row, "machine") or table.name(row, "centre"):
                rows[name].append(row)
            else:
                table.note_mistake(row, "machine", "the cell is empty")
        for name, machines in machines_by_name(table, rows, self._parsers).items():
            self.weeks |= dict.fromkeys(machines, calendars.of(table, rows[name]))
            groups = [table.group(row, "centre") if table.has(row, "machine") else name for row in rows[name]]
            if len(machines) > 1:  # the row's name stands for them all
                groups.append(name)
            for group in filter(None, dict.fromkeys(groups)):
                self._centres[group] += machines

    def _skip_names_of_days(self, table: PlannerTable, is_sure: bool) -> None:
        """In a list of dates, a column Name that has no machine and no person in it names the days."""
        if "resource" not in table.roles or spaced(table.header_of("resource")) != "name":
            return
        names = [each for row in table.rows for each in listed(table.name(row, "resource"))]
        if not any(self._names.find(name) or self._crews.find(name) for name in names):
            if names and not is_sure and not {"machine", "centre"} & set(table.roles):
                place = table.place_of(table.header, "resource")
                warn(f"{place}: no machine or resource is named {quoted(names[0])}, so these days are holidays for all")
            table.roles["label"] = table.roles.pop("resource")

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
        self, tables: list[PlannerTable], what: str
    ) -> tuple[dict[str | None, list[Span]], dict[str | None, list[Counted]]]:
        """Return the tables' spans by machine and by crew, in seconds from the start. Those under None hold for all."""
        by_machine: dict[str | None, list[Span]] = defaultdict(list)
        by_crew: dict[str | None, list[Counted]] = defaultdict(list)
        for table in tables:
            for row, span in SpanRows(table, what, self._parsers).spans():
                machines, crews = self._machines_and_crews(table, row)
                count = (count_in(table, row, "count", self._parsers) or 0) if crews else 0
                if machines and len(machines) > 1 and not crews and table.has(row, "count"):
                    advice = f"for fewer, name them, as in {quoted(machines[0])}"
                    warn(f"{table.place_of(row, 'count')}: is not used, so the {what} holds for all of them; {advice}")
                if span:
                    for machine in [None] if machines is None else machines:
                        by_machine[machine].append(span)
                    for crew in [None] if machines is None else crews:
                        by_crew[crew].append((*span, count))
        return by_machine, by_crew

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
            time = durations.read(row, needed=True)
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
