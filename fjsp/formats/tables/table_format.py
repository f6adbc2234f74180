"""This module reads a shop from a single table, long or wide, or from sheets of matrices."""

import contextlib
import re
import warnings
from dataclasses import replace
from pathlib import Path

from fjsp.errors import InputError, quoted, warn
from fjsp.formats.building.builder import ShopBuilder
from fjsp.formats.numerals import Time
from fjsp.formats.read_options import ReadOptions
from fjsp.formats.sheets.headers import is_machine_name, same_header
from fjsp.formats.sheets.sheet import Row, Sheet, check_have_values
from fjsp.formats.tables.ambiguities import LayoutError
from fjsp.formats.tables.joined_labels import check_labels_are_jobs
from fjsp.formats.tables.layouts import find_layout
from fjsp.formats.tables.matrix_sheets import check_is_no_route, read_matrix_sheets
from fjsp.formats.tables.optional_columns import OptionalColumns
from fjsp.formats.tables.shop_table import ShopTable, means_cannot
from fjsp.formats.tables.stand_ins import mark_stand_ins
from fjsp.formats.tables.steps import Step, group_steps, natural_key
from fjsp.formats.tables.unused_columns import warn_of_unused
from fjsp.instance import Instance

_PAIR = "If one has the order of machines for the times in another, name it in read.routes"
_NUMBERED = re.compile(r"[^\W\d]+[ _-]?\d+")


def parse_tables(sheets: list[Sheet], path: Path, options: ReadOptions) -> Instance:
    """Read the one shop that the sheets hold, and warn of the columns and sheets that are not used."""
    sheets = [sheet for sheet in sheets if sheet.rows]
    if shop := read_matrix_sheets(sheets, path, options):
        return shop
    table = _choose_table(sheets, path, options)
    check_have_values(table.sheet, table.rows, [*table.roles.values(), *table.machines])
    jobs = group_steps(table, options)
    if mark_stand_ins(table, jobs, options) and not options.times:
        table.is_flow = False  # it has gaps after all
    check_labels_are_jobs(table, jobs, options)
    try:
        reader = _OperationReader(table, jobs, options)
        instance = reader.build(path.stem)
    except InputError as error:
        if not (causes := _drop_causes(table, jobs, options)):
            raise
        reader = _OperationReader(table, jobs, options)
        instance = reader.build(path.stem)
        warn(f"{error}, if the columns for {', '.join(causes)} are used")
    table.note_use(reader.optional_columns)
    warn_of_unused(path, table, [other for other in sheets if other is not table.sheet], options)
    return instance


def _drop_causes(table: ShopTable, jobs: dict[str, list[Step]], options: ReadOptions) -> list[str]:
    """Take away the optional columns that keep the table from being read, or just one, and return their roles."""
    optional = table.optional
    guessed = [role for role in optional if role not in options.columns]
    attempts: list[list[str]] = [[role] for role in ("setup", "quantity") if role in guessed and len(guessed) > 1]
    if guessed:
        attempts.append(guessed)
    for causes in attempts:
        table.optional = {role: column for role, column in optional.items() if role not in causes}
        with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
            _OperationReader(table, jobs, options).build("")
            return causes
    return []


def _choose_table(sheets: list[Sheet], path: Path, options: ReadOptions) -> ShopTable:
    """Return the only sheet that has a known layout, or the one that read.sheet names."""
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
            fitting.append(find_layout(sheet, options))
        except LayoutError as error:
            errors.append(error)
    fitting = [each for each in fitting if not each.sheet.is_hidden] or fitting
    if len(fitting) > 1:
        names = ", ".join(repr(each.sheet.title) for each in fitting)
        raise InputError(f"{path}: the sheets {names} each hold a shop; choose one with read.sheet. {_PAIR}")
    if not fitting:
        raise errors[0]
    return fitting[0]


class _OperationReader:
    """This turns the rows of a table whose layout is known into operations and their times."""

    def __init__(self, table: ShopTable, jobs: dict[str, list[Step]], options: ReadOptions) -> None:
        self._sheet, self._table, self._options = table.sheet, table, options
        self._steps = [(job, step) for job, steps in jobs.items() for step in steps]
        self._rows = [row for _, step in self._steps for row in step.rows]
        self._cells = {row.cell(c) for row in self._rows for c in table.machines or [table.roles["time"]]}
        for row in self._rows:
            if problem := table.surplus_cells(row):
                raise InputError(f"{problem}; is a decimal comma not quoted?")
        self._optional = OptionalColumns(table, jobs, options)
        self.optional_columns = self._optional.columns

    def build(self, name: str) -> Instance:
        table = self._table
        if table.machines:
            builder = self._wide()
            layout = "a flow shop matrix" if table.is_flow else "a wide table"
        else:
            builder = self._long()
            layout = "a long table"
        self._optional.add_to(builder)
        shop = replace(builder.build(name), layout=layout, as_read=tuple(self._optional.as_read))
        if "operation" not in table.roles and not self._options.times:
            self._warn_of_other_reading()
        return shop

    def _warn_of_other_reading(self) -> None:
        table = self._table
        origin = f"{self._sheet.origin}: there is no operation column, so"
        if table.is_flow:
            check_is_no_route(table)
            other = "if a job needs just one of them, set read.times to choices, or else to steps"
            warn(f"{origin} each job visits every machine column in order; {other}")
        elif table.machines and table.has_a_row_for_each_job:
            other = "if it visits them all in order, set read.times to steps, or else to choices"
            warn(f"{origin} each job runs on just one of the machine columns; {other}")
        elif not table.machines and not table.has_a_row_for_each_job:
            other = "if a job needs just one of them, set read.times to choices, or else to steps"
            warn(f"{origin} a job's rows are its steps in order; {other}")

    def _long(self) -> ShopBuilder:
        machine, time = self._table.roles["machine"], self._table.roles["time"]
        listed = self._machine_lists({row.name(machine) for row in self._rows})
        names = sorted({name for names in listed.values() for name in names if name}, key=natural_key)
        builder = ShopBuilder(self._sheet.origin, names)
        for job, step in self._steps:
            possible = [row for row in step.rows if row.cell(time) not in ("-", "–", "—")]
            if not possible:
                builder.add_operation(job, step.name, (), self._sheet.place(step.rows[0]))
            for row in possible:
                if row.name(machine) in ("", "-"):
                    raise InputError(
                        f"{self._sheet.place(row, machine)}: job {job} operation {step.name} has no machine"
                    )
                times = [(name, self._time(row, time)) for name in listed[row.name(machine)]]
                builder.add_operation(job, step.name, times, self._sheet.place(row))
        return builder

    def _wide(self) -> ShopBuilder:
        table, origin = self._table, self._sheet.origin
        names = {column: table.label(column) for column in table.machines}
        if len(set(names.values())) < len(names):
            raise InputError(f"{self._sheet.place(table.header)}: two machine columns have the same header")
        if "machines" not in self._options.columns and not all(map(is_machine_name, names.values())):
            warn(f"{origin}: read as machines: {', '.join(names.values())}; if one is not, set read.columns.machines")
        # A table that has its own mark for "cannot" means a 0 literally.
        zero = self._options.zero or ("time" if any(map(means_cannot, self._cells)) else "cannot")
        builder = ShopBuilder(origin, names.values())
        zeros = 0
        for job, step in self._steps:
            first, *repeats = step.rows
            for row in repeats:
                if any(row.cell(column) != first.cell(column) for column in names):
                    raise InputError(f"{self._sheet.place(row)}: job {job} operation {step.name} has a second row")
            offered = {c: self._time(first, c) for c in names if not means_cannot(first.cell(c))}
            is_zero = {c: not self._optional.time(first, c) if table.optional else not offered[c] for c in offered}
            zeros += sum(is_zero.values())
            times = [(names[c], time) for c, time in offered.items() if not is_zero[c] or zero == "time"]
            if table.is_flow and times:
                for option in times:
                    builder.add_operation(job, str(len(builder.jobs.get(job, ())) + 1), [option], origin)
            else:
                builder.add_operation(job, step.name, times, self._sheet.place(first))
        if zeros and not self._options.zero:
            meaning, other = ("a time of 0", "cannot") if zero == "time" else ('"cannot run here"', "time")
            warn(
                f"{origin}: a 0 was read as {meaning} ({zeros} cells); for the other meaning, set read.zero to {other}"
            )
        return builder

    def _machine_lists(self, cells: set[str]) -> dict[str, list[str]]:
        """Return the machines that each cell names. One such as "M1, M3" offers several at one time."""
        listed = {}
        for cell in sorted(cells):
            is_bracketed = cell[:1] + cell[-1:] in ("[]", "{}")
            parts = [part.strip(" '\"") for part in re.split(r"[,;/|]", cell[1:-1] if is_bracketed else cell)]
            are_names = all(
                part in cells or is_machine_name(part) or _NUMBERED.fullmatch(part) for part in parts if part
            )
            is_list = is_bracketed or (len(parts) > 1 and (are_names or "|" in cell))
            listed[cell] = [part for part in parts if part] if is_list and any(parts) else [cell]
        if several := [cell for cell, names in listed.items() if len(names) > 1]:
            warn(f"{self._sheet.origin}: a cell such as {quoted(several[0])} was read as a choice of machines")
        return listed

    def _time(self, row: Row, column: int) -> Time:
        if row.cell(column) == "":
            raise InputError(f"{self._sheet.place(row, column)}: the time is missing")
        return self._optional.whole_time(row, column)
