"""This module reads what one table may say beside its times: releases, due dates, weights, quantities and so on.

A cell or a column that is not understood is left out with a warning, unless read.columns names the column.
"""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from functools import partial
from typing import Any

from fjsp.dates import Clock, to_precision
from fjsp.errors import InputError, quoted, shortened, warn
from fjsp.formats.building.builder import ShopBuilder
from fjsp.formats.building.keys import JobKeys, OperationKeys
from fjsp.formats.date_cells import AmbiguousDate, at_its_end, date_order, date_readings, read_date, today
from fjsp.formats.numerals import Time, TimeReader, exact_time
from fjsp.formats.read_options import ReadOptions
from fjsp.formats.sheets.durations import Durations, has_own_unit, is_per_piece, unit_of
from fjsp.formats.sheets.sheet import Cell, Row, is_blank
from fjsp.formats.sheets.table import Parser, read_name
from fjsp.formats.tables.shop_table import ShopTable, is_number
from fjsp.formats.tables.steps import Step

_OF_THE_JOB = ("release", "due", "weight")
_MOST_NAMED = 10
_WITHOUT_IT = {
    "release": "the job may start at once",
    "due": "the job has no due date",
    "weight": "the job has the weight 1",
    "quantity": "the quantity is 1",
    "setup": "the step has no setup",
    "family": "the step has no family",
}


class OptionalColumns:
    """This reads a table's optional columns, and gives each row's time with its setup and quantity."""

    def __init__(self, table: ShopTable, jobs: dict[str, list[Step]], options: ReadOptions) -> None:
        self._table, self._jobs, self._options = table, jobs, options
        self._rows = {job: [row for step in steps for row in step.rows] for job, steps in jobs.items()}
        timed = table.machines or [table.roles["time"]]
        numbers = TimeReader(self._cells(*timed), options.decimal, table.sheet.likely_decimal)
        units = {unit_of(table.label(column)) for column in timed}
        header_unit = units.pop() if len(units) == 1 else None
        self._unit = options.unit or header_unit
        if not self._unit and any(map(has_own_unit, set(self._cells(*timed)))):
            self._unit = "minutes"
        self._known: dict[tuple[int, Cell], Time] = {}
        self._is_converted = self._unit != header_unit
        self._times = {
            column: Durations(table.label(column), numbers, self._unit, header_unit, set(self._cells(column)))
            for column in timed
        }
        says_per_piece = {column: is_per_piece(table.label(column)) for column in timed}
        self._per_piece = dict.fromkeys(timed, options.time_per == "piece") if options.time_per else says_per_piece
        self._values = {role: found for role in table.optional if (found := self._read(role)) is not None}
        self.columns = {role: table.optional[role] for role in self._values}  # those that are understood
        self.as_read = [f"{table.label(table.optional[role])}: the {role}" for role in self._values]
        if "quantity" in self._values and not any(says_per_piece.values()) and not options.time_per:
            header = quoted(table.label(table.optional["quantity"]))
            advice = "set read.time_per to piece if they are for one piece, or else to order"
            warn(f"{table.sheet.origin}: the times were not multiplied by {header}; {advice}")

    def time(self, row: Row, column: int) -> Time:
        """Return the time in a cell, without the setup and the quantity."""
        return self._times[column](row.cell(column), self._table.sheet.place(row, column))

    def whole_time(self, row: Row, column: int) -> Time:
        """Return the time in a cell, times the quantity if it is for one piece, plus the setup."""
        if not self._values and (key := (column, row.cell(column))) in self._known:
            return self._known[key]
        time = self.time(row, column)
        if self._per_piece[column]:
            time *= self._values.get("quantity", {}).get(row.number, 1)
        time = exact_time(time + self._values.get("setup", {}).get(row.number, 0), self._table.sheet.place(row, column))
        time = to_precision(time, self._unit) if self._unit and self._is_converted else time
        if isinstance(row.cell(column), str):  # text is slow to read, and repeats
            self._known[column, row.cell(column)] = time
        return time

    def add_to(self, builder: ShopBuilder) -> None:
        """Hand the releases, due dates, weights and families to the builder, with a clock if there are dates."""
        of_jobs = {role: self._values.get(role, {}) for role in _OF_THE_JOB}
        dates = [each for role in ("release", "due") for each in of_jobs[role].values() if isinstance(each, datetime)]
        if self._unit and (dates or self._options.start_date):
            releases = [each for each in of_jobs["release"].values() if isinstance(each, datetime)]
            start = self._options.start_date or min(releases, default=None) or today(self._table.sheet.origin)
            builder.clock = Clock(start, self._unit)
        for job, steps in self._jobs.items():
            release, due, weight = (of_jobs[role].get(steps[0].rows[0].number) for role in _OF_THE_JOB)
            if builder.clock:
                release = max(0, builder.clock.time_of(release)) if isinstance(release, datetime) else release
                due = builder.clock.time_of(at_its_end(due)) if isinstance(due, datetime) else due
            keys = JobKeys(release or 0, due, 1 if weight is None else exact_time(float(weight), ""))
            if keys != JobKeys():
                builder.job_keys[job] = keys
            for step in steps:
                if family := self._values.get("family", {}).get(step.rows[0].number):
                    names = builder.jobs[job] if self._table.is_flow else [step.name]
                    builder.operation_keys |= {(job, name): OperationKeys(family=family) for name in names}
        if early := [
            job
            for job, keys in builder.job_keys.items()
            if keys.release and keys.due is not None and keys.due < keys.release
        ]:
            warn(f"{self._table.sheet.origin}: due before their release: {', '.join(map(quoted, early[:10]))}")

    def _cells(self, *columns: int) -> Iterator[Cell]:
        return (row.cell(column) for rows in self._rows.values() for row in rows for column in columns)

    def _read(self, role: str) -> dict[int, Any] | None:
        """Return a column's values by row number, or None if none is understood. Warn of what is left out."""
        column = self._table.optional[role]
        header = quoted(self._table.label(column))
        try:
            found, problems = self._understood(role, column)
        except InputError as error:
            found, problems = {}, [str(error)]
        if problems and self._options.columns.get(role):
            raise InputError("\n  ".join(shortened(problems, _MOST_NAMED)))
        if problems and not found:
            warn(f"{problems[0]}; so the column {header} is not scheduled for")
            return None
        if problems:
            effect = _WITHOUT_IT[role] + ("" if role == "setup" else ", unless another of its rows gives one")
            listing = "; ".join(shortened(problems, _MOST_NAMED))
            warn(f"{listing}; that was read as blank, so there {effect}. The rest of the column {header} is used")
        return self._filled(role, found)

    def _understood(self, role: str, column: int) -> tuple[dict[int, Any], list[str]]:
        """Return the good cells' values by row number, and what is wrong with the others."""
        parse = self._parser(role, column)
        found: dict[int, Any] = {}
        problems = []
        for job, rows in self._rows.items():
            own = {}
            for row in rows:
                try:
                    if (value := self._table.value(row, column, parse)) is not None:
                        own[row.number] = value
                except AmbiguousDate:
                    raise  # the doubt is the whole column's
                except InputError as error:
                    problems.append(str(error))
            if role in _OF_THE_JOB and len(set(own.values())) > 1:
                problems.append(f"{self._table.sheet.place(rows[0], column)}: the rows of job {job} disagree")
            else:
                found |= own
        return found, problems

    def _filled(self, role: str, found: dict[int, Any]) -> dict[int, Any]:
        """Copy a value given once to its job's other rows. A setup is its row's alone, and a family its step's."""
        if role == "setup":
            return found
        groups = list(self._rows.values())
        is_on_first_rows = found.keys() <= {min(row.number for row in rows) for rows in groups}
        if role == "family" and not is_on_first_rows:
            groups = [step.rows for steps in self._jobs.values() for step in steps]
        for rows in groups:
            value = next((found[row.number] for row in rows if row.number in found), None)
            if value is not None:
                for row in rows:
                    value = found.setdefault(row.number, value)
        return found

    def _parser(self, role: str, column: int) -> Parser[Any]:
        header, options = self._table.label(column), self._options
        cells = [cell for cell in self._cells(column) if not is_blank(cell)]
        numbers = TimeReader([*cells, *self._cells(*self._times)], options.decimal, self._table.sheet.likely_decimal)
        if role == "family":
            return read_name
        if role in ("weight", "quantity"):
            return partial(numbers, what=role)
        # The most cells decide what the column holds, so that a stray one does not take the others with it.
        counts = Counter(cells)
        plain, dates, lengths = (
            sum(count for cell, count in counts.items() if is_kind(cell))
            for is_kind in (is_number, date_readings, has_own_unit)
        )
        is_dated = role != "setup" and dates >= max(1, plain)
        if not self._unit and (is_dated or (role != "setup" and unit_of(header)) or lengths >= max(1, plain)):
            raise InputError(f"{self._table.sheet.origin}: the times name no unit, which read.unit would give")
        if is_dated:
            dated = (self._table.optional[each] for each in ("release", "due") if each in self._table.optional)
            order = options.dates or date_order(cells) or date_order(self._cells(*dated))
            return lambda cell, place: read_date(cell, order, place)
        durations = Durations(header, numbers, self._unit, unit_of(header), set(cells))
        is_converted = unit_of(header) not in (None, self._unit) or lengths > 0
        if (unit := self._unit) and is_converted:
            return lambda cell, place: to_precision(durations(cell, place), unit)
        return durations
