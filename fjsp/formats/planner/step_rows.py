"""This module reads the two tables whose rows name one step of one order: progress and pins."""

from collections import defaultdict
from datetime import datetime
from functools import partial
from typing import NamedTuple

from fjsp.errors import InputError, quoted, suggestion, warn
from fjsp.formats.building.keys import OperationKeys, PinKeys
from fjsp.formats.date_cells import Day, date_readings
from fjsp.formats.numerals import Time
from fjsp.formats.planner.cell_parsers import CellParsers
from fjsp.formats.planner.machines import Machines
from fjsp.formats.planner.name_index import NameIndex
from fjsp.formats.planner.planner_table import PlannerTable
from fjsp.formats.planner.span_ends import SpanEnds
from fjsp.formats.sheets.sheet import Row


class Report(NamedTuple):
    """This is what the progress table says of one operation."""

    table: PlannerTable
    row: Row
    machine: str
    started: Time | None
    ended: Time | None
    done: Time | None  # pieces
    who: tuple[str, ...] = ()

    def then(self, later: "Report") -> "Report":
        """Join two rows of one operation, such as one for each shift, or one for each machine after a breakdown."""
        done = None if self.done is None and later.done is None else (self.done or 0) + (later.done or 0)
        if later.started is None and later.ended is None:
            return self._replace(done=done)
        is_same_machine = later.machine in ("", self.machine)
        started = self.started if is_same_machine and self.started is not None else later.started
        return later._replace(
            machine=later.machine or self.machine, started=started, done=done, who=later.who or self.who
        )


def _how_far(report: Report) -> tuple[bool, Time, Time]:
    return report.ended is not None, report.done or 0, report.started or 0


class StepRows:
    """This holds a table's rows by order, and hands them out by operation."""

    def __init__(self, table: PlannerTable, orders: NameIndex, filled: tuple[str, ...]) -> None:
        """A row with nothing in the `filled` columns says nothing."""
        self.table = table
        self._rows: dict[str, list[Row]] = defaultdict(list)
        unknown = []
        for row in table.rows:
            if any(table.has(row, role) for role in filled):
                name = table.name(row, "order")
                if not name:
                    table.note_mistake(row, "order", "the cell is empty")
                elif found := orders.find(name):
                    self._rows[found].append(row)
                else:
                    unknown.append((row, name))
        if unknown:  # no mistake, since finished orders are often deleted
            row, name = unknown[0]
            more = f", and so are {len(unknown) - 1:,} more" if len(unknown) > 1 else ""
            hint = suggestion(name, orders.names)
            warn(
                f"{table.place_of(row, 'order')}: no order is named {quoted(name)}{hint}, so this row is not used{more}"
            )

    def of(self, order: str, names: list[str]) -> dict[str, list[Row]]:
        """Return the order's rows by the name of the step or lot that each is for."""
        by_step: dict[str, list[Row]] = defaultdict(list)
        if order not in self._rows:
            return by_step
        index = NameIndex(names, f"the order {quoted(order)} has no step")
        for row in self._rows[order]:
            if not self.table.has(row, "step"):
                self.table.note_mistake(row, "step", "the cell is empty")
            for step in index.in_cell(self.table, row, "step", is_list=False):
                by_step[step].append(row)
        return by_step


class Progress:
    """This reads a table of progress. Of two tables' reports on one operation, the one that has got further wins."""

    def __init__(self, tables: list[PlannerTable], orders: NameIndex, machines: Machines, parsers: CellParsers) -> None:
        self._machines, self._parsers = machines, parsers
        self._pieces = partial(parsers.number, what="quantity")
        self._sources = [
            (
                StepRows(table, orders, ("started", "ended", "done")),
                parsers.moments(table, "started", is_end=False),
                SpanEnds(table, ("started", "ended"), parsers, is_end=False),
            )
            for table in tables
        ]

    def of(self, order: str, names: list[str]) -> dict[str, Report]:
        reports: dict[str, Report] = {}
        for rows, read_start, ends in self._sources:
            for step, own in rows.of(order, names).items():
                listed = []
                for row in own:
                    started = rows.table.read(row, "started", read_start)
                    ended = ends.read(row, self._date_of(rows.table, started))
                    listed.append(self._report(rows.table, row, started, ended))
                report, *later = sorted(listed, key=lambda each: (each.started is None, each.started or 0))
                for each in later:
                    report = report.then(each)
                reports[step] = max(report, reports.get(step, report), key=_how_far)
        return reports

    def _date_of(self, table: PlannerTable, started: Time | None) -> datetime | None:
        is_dated = started is not None and self._parsers.dates.holds_dates(table, "started")
        return self._parsers.clock.date_of(float(started or 0), 0) if is_dated else None

    def _report(self, table: PlannerTable, row: Row, started: Time | None, ended: Time | None) -> Report:
        if ended is not None and all(
            isinstance(each, Day) for each in date_readings(row.cell(table.roles["ended"])).values()
        ):
            ended = max(
                ended, started if started is not None else ended
            )  # a bare day says no more than that it is done
        if started is not None and ended is not None and ended < started:
            table.note_mistake(row, "ended", "the step ends before it starts")
            ended = None
        machine = table.name(row, "machine")
        done, who = table.read(row, "done", self._pieces), self._machines.resources.named_in(table, row, is_report=True)
        return Report(table, row, self._machines.named(machine), started, ended, done, who)


class Pins:
    """This reads the table of pins."""

    def __init__(self, table: PlannerTable, orders: NameIndex, machines: Machines, parsers: CellParsers) -> None:
        self.rows, self._machines = StepRows(table, orders, ("machine", "start", "not_before", "who")), machines
        self._start = parsers.moments(table, "start", is_end=False)
        self._not_before = parsers.moments(table, "not_before", is_end=False)

    def apply(self, rows: list[Row], keys: OperationKeys, able: list[str], takes_start: bool) -> OperationKeys:
        """Return the keys with these rows' pin and release. `able` lists the machines that can do the step."""
        table = self.rows.table
        for row in rows:
            machine = self._machines.named(table.name(row, "machine")) or None
            start = table.read(row, "start", self._start) if takes_start else None
            who = self._machines.resources.named_in(table, row, is_report=False)
            known = keys.pin or PinKeys()
            try:
                _check_pin(machine, start, known, able)
            except InputError as problem:
                table.note_mistake(row, "machine" if machine else "start", str(problem))
                continue
            pin = PinKeys(machine or known.machine, known.start if start is None else start, known.resources + who)
            release = max(keys.release, table.read(row, "not_before", self._not_before) or 0)
            keys = keys._replace(pin=None if pin == PinKeys() else pin, release=release)
        return keys


def _check_pin(machine: str | None, start: Time | None, known: PinKeys, able: list[str]) -> None:
    if machine and machine not in able:
        raise InputError(
            f"the pin cannot hold, since {quoted(machine)} cannot do this step; {', '.join(able[:10])} can"
        )
    if any(None not in pair and pair[0] != pair[1] for pair in zip((machine, start), known[:2], strict=True)):
        raise InputError("an earlier row pins this step otherwise")
