"""From sheets to an instance."""

import re
from dataclasses import replace
from pathlib import Path

from fjsp.errors import InputError, quoted, warn
from fjsp.formats.builder import ShopBuilder, Time
from fjsp.formats.read_options import ReadOptions
from fjsp.formats.tables.columns import Columns, NoLayout, find_columns, means_cannot
from fjsp.formats.tables.headers import is_machine_name, same_header
from fjsp.formats.tables.optional_columns import OptionalColumns
from fjsp.formats.tables.sheet import UNCALCULATED, Row, Sheet
from fjsp.formats.tables.steps import Step, group_steps, natural_key
from fjsp.instance import Instance


def parse_tables(sheets: list[Sheet], path: Path, options: ReadOptions) -> Instance:
    sheet, columns = _choose_sheet([sheet for sheet in sheets if sheet.rows], path, options)
    jobs = group_steps(sheet, columns)
    try:
        instance = _Table(sheet, columns, jobs, options).build(path.stem)
    except InputError as error:
        if not (guessed := [role for role in columns.optional if role not in options.columns]):
            raise
        for role in guessed:
            del columns.optional[role]
        instance = _Table(sheet, columns, jobs, options).build(path.stem)  # which raises if they were not the cause
        warn(f"{error}, if the columns for {', '.join(guessed)} are used")
    unused = {
        "columns": [columns.label(column) for column in columns.others()],
        "sheets": [str(other.title) for other in sheets if other is not sheet],
    }
    if listing := [f"{kind} {', '.join(map(quoted, names[:30]))}" for kind, names in unused.items() if names]:
        warn(f"{path}: not used, and so not scheduled for: {'; '.join(listing)}")
    return instance


def _choose_sheet(sheets: list[Sheet], path: Path, options: ReadOptions) -> tuple[Sheet, Columns]:
    titles = ", ".join(repr(sheet.title) for sheet in sheets)
    if not sheets:
        raise InputError(f"{path}: the file is empty")
    if options.sheet is not None and sheets[0].title is not None:
        sheets = [sheet for sheet in sheets if same_header(sheet.title, options.sheet)]
        if not sheets:
            raise InputError(f"{path}: read.sheet names {quoted(options.sheet)}, but the sheets are {titles}")
    fitting, errors = [], []
    for sheet in sorted(sheets, key=lambda sheet: -len(sheet.rows)):
        try:
            fitting.append((sheet, find_columns(sheet, options.columns)))
        except NoLayout as error:
            errors.append(error)
    fitting = [each for each in fitting if not each[0].is_hidden] or fitting
    if len(fitting) > 1:
        names = ", ".join(repr(sheet.title) for sheet, _ in fitting)
        raise InputError(f"{path}: the sheets {names} each hold a shop; choose one with read.sheet")
    if not fitting:
        raise errors[0]
    return fitting[0]


class _Table:
    """Turns the rows of a sheet whose layout is known into operations and their times."""

    def __init__(self, sheet: Sheet, columns: Columns, jobs: dict[str, list[Step]], options: ReadOptions) -> None:
        self._sheet, self._columns, self._options = sheet, columns, options
        self._steps = [(job, step) for job, steps in jobs.items() for step in steps]
        self._rows = [row for _, step in self._steps for row in step.rows]
        self._cells = {row.cell(c) for row in self._rows for c in columns.machines or [columns.roles["time"]]}
        width = len(columns.header.cells)
        for row in self._rows if sheet.title is None else ():
            if len(row.cells) > width:
                problem = f"has {len(row.cells)} cells under {width} headers; is a decimal comma not quoted?"
                raise InputError(f"{sheet.place(row)}: {problem}")
        self._optional = OptionalColumns(sheet, columns, jobs, options)

    def build(self, name: str) -> Instance:
        builder = self._wide() if self._columns.machines else self._long()
        self._optional.add_to(builder)
        return replace(builder.build(name), as_read=tuple(self._optional.as_read))

    def _long(self) -> ShopBuilder:
        machine, time = self._columns.roles["machine"], self._columns.roles["time"]
        listed = self._machine_lists({row.name(machine) for row in self._rows})
        names = sorted({name for names in listed.values() for name in names if name}, key=natural_key)
        builder = ShopBuilder(self._sheet.origin, names)
        for job, step in self._steps:
            possible = [row for row in step.rows if row.cell(time) not in ("-", "–", "—")]
            if not possible:
                builder.add_operation(job, step.name, (), self._sheet.place(step.rows[0]))
            for row in possible:
                if row.name(machine) in ("", "-", UNCALCULATED):
                    raise InputError(
                        f"{self._sheet.place(row, machine)}: job {job} operation {step.name} has no machine"
                    )
                times = [(name, self._time(row, time)) for name in listed[row.name(machine)]]
                builder.add_operation(job, step.name, times, self._sheet.place(row))
        return builder

    def _wide(self) -> ShopBuilder:
        columns, origin = self._columns, self._sheet.origin
        names = {column: columns.label(column) for column in columns.machines}
        if len(set(names.values())) < len(names):
            raise InputError(f"{self._sheet.place(columns.header)}: two machine columns have the same header")
        if "machines" not in self._options.columns and not all(map(is_machine_name, names.values())):
            warn(f"{origin}: read as machines: {', '.join(names.values())}; if one is not, set read.columns.machines")
        # A table that has its own mark for "cannot" means a 0 literally.
        zero = self._options.zero or ("time" if any(map(means_cannot, self._cells)) else "cannot")
        builder, zeros = ShopBuilder(origin, names.values()), 0
        for job, step in self._steps:
            first, *repeats = step.rows
            for row in repeats:
                if any(row.cell(column) != first.cell(column) for column in names):
                    raise InputError(f"{self._sheet.place(row)}: job {job} operation {step.name} has a second row")
            offered = {c: self._time(first, c) for c in names if not means_cannot(first.cell(c))}
            is_zero = {c: not self._optional.time(first, c) for c in offered}
            zeros += sum(is_zero.values())
            times = [(names[c], time) for c, time in offered.items() if not is_zero[c] or zero == "time"]
            builder.add_operation(job, step.name, times, self._sheet.place(first))
        if zeros and not self._options.zero:
            meaning, other = ("a time of 0", "cannot") if zero == "time" else ('"cannot run here"', "time")
            warn(
                f"{origin}: a 0 was read as {meaning} ({zeros} cells); for the other meaning, set read.zero to {other}"
            )
        return builder

    def _machine_lists(self, cells: set[str]) -> dict[str, list[str]]:
        """A cell such as "M1, M3" offers several machines at one time."""
        listed = {}
        for cell in sorted(cells):
            parts = re.split(r"\s*[,;/|]\s*", cell)
            is_list = len(parts) > 1 and all(part in cells or is_machine_name(part) for part in parts if part)
            listed[cell] = [part for part in parts if part] if is_list and any(parts) else [cell]
        if several := [cell for cell, names in listed.items() if len(names) > 1]:
            warn(f"{self._sheet.origin}: a cell such as {quoted(several[0])} was read as a choice of machines")
        return listed

    def _time(self, row: Row, column: int) -> Time:
        cell, place = row.cell(column), self._sheet.place(row, column)
        if cell == UNCALCULATED:
            raise InputError(f"{place}: holds {UNCALCULATED}; open the workbook and save it again")
        if cell == "":
            raise InputError(f"{place}: the time is missing")
        return self._optional.whole_time(row, column)
