"""This module reads matrices: a sheet of machine orders beside one of times, or a flow shop with a row a machine."""

import re
from dataclasses import replace
from itertools import permutations
from pathlib import Path
from typing import NamedTuple

from fjsp.errors import InputError, quoted, warn
from fjsp.formats.building.builder import ShopBuilder
from fjsp.formats.numerals import Time, TimeReader
from fjsp.formats.read_options import ReadOptions
from fjsp.formats.sheets.durations import Durations, has_own_unit
from fjsp.formats.sheets.headers import HEADER_ROWS, is_machine_name, names_other_data, same_header, spaced
from fjsp.formats.sheets.roles import role_of
from fjsp.formats.sheets.sheet import Cell, Row, Sheet, check_have_values
from fjsp.formats.tables.shop_table import ShopTable, is_number, is_time, means_cannot
from fjsp.formats.tables.steps import natural_key
from fjsp.formats.tables.unused_columns import warn_of_unused
from fjsp.instance import Instance

_MOST_SHEETS = 12
_ROUTES = re.compile(r"machin|maschin|rout|sequence|order|机器")
_TIMES = re.compile(r"time|durat|minute|hour|zeit|时间")
_JOB = re.compile(r"(?:j|job|part|order|p|auftrag|工件) ?\d+")


class _Grid(NamedTuple):
    """A grid holds a sheet's rows by their labels, each of which stands once. Rows of bare numbers are counted."""

    sheet: Sheet
    header: Row | None
    rows: dict[str, Row]
    columns: range

    @property
    def title(self) -> str:
        return self.sheet.title or Path(self.sheet.origin).stem

    def cells(self) -> list[Cell]:
        return [cell for row in self.rows.values() for c in self.columns if not means_cannot(cell := row.cell(c))]

    def title_matches(self, words: re.Pattern[str]) -> bool:
        return bool(words.search(spaced(self.title)))

    @property
    def holds_routes(self) -> bool:
        return _are_routes([[row.name(column) for column in self.columns] for row in self.rows.values()])


def _are_routes(rows: list[list[str]]) -> bool:
    """Say whether each row holds the same few names, or numbers from 0 or 1, each once, and not all in one order."""
    names = {name for row in rows for name in row if not means_cannot(name)}
    is_counted = names in ({*map(str, range(len(names)))}, {*map(str, range(1, len(names) + 1))})
    are_orders = all(len(kept := [name for name in row if name in names]) == len(set(kept)) for row in rows)
    if not any(map(is_time, names)):
        return bool(names)
    return is_counted and are_orders and 1 < len(names) <= len(rows[0]) and len(set(map(tuple, rows))) > 1


def _grid(sheet: Sheet) -> _Grid | None:
    """Return the sheet as a matrix, or None if it is not one."""
    top = next((at for at, row in enumerate(sheet.rows[:HEADER_ROWS]) if len(sheet.unfilled(row).cells) > 1), None)
    if top is None:
        return None
    first = sheet.rows[top]
    width = max(len(row.cells) for row in sheet.rows)
    if all(map(is_number, first.cells)):
        return _Grid(sheet, None, {str(number): row for number, row in enumerate(sheet.rows[top:], 1)}, range(width))
    if any(role_of(first.name(column))[0] for column in range(1, min(width, 200))):
        return None  # a long or a wide table
    rows = {row.name(0): row for row in sheet.rows[top + 1 :]}
    return _Grid(sheet, first, rows, range(1, width)) if rows and len(rows) == len(sheet.rows) - top - 1 else None


def read_matrix_sheets(sheets: list[Sheet], path: Path, options: ReadOptions) -> Instance | None:
    """Read a job shop from two matrices or a flow shop from one. Return None if the sheets are neither."""
    if options.columns or (options.times and not options.routes and not options.rows):
        return None
    grids = [grid for sheet in sheets[:_MOST_SHEETS] if (grid := _grid(sheet))]
    chosen = [grid for grid in grids if options.sheet is None or same_header(grid.title, options.sheet)]
    if pair := _routes_and_times(grids, chosen, path, options):
        builder = _job_shop(*pair, options)
        layout = "machine orders and times"
        used = list(pair)
    elif len(chosen) == 1 and (len(sheets) == 1 or options.sheet) and _has_machine_rows(chosen[0], options):
        builder = _flow_shop(chosen[0], options)
        layout = "a flow shop matrix"
        used = chosen
    else:
        return None
    shop = replace(builder.build(path.stem), layout=layout)
    for grid in used:
        grid.sheet.use.header = (grid.header or next(iter(grid.rows.values()))).number
        grid.sheet.use.roles = {0: ""} | dict.fromkeys(grid.columns, "time" if grid is used[-1] else "machine")
    warn_of_unused(path, None, [sheet for sheet in sheets if all(sheet is not grid.sheet for grid in used)], options)
    return shop


def _routes_and_times(
    grids: list[_Grid], chosen: list[_Grid], path: Path, options: ReadOptions
) -> tuple[_Grid, _Grid] | None:
    """Return the matrix of machine orders and that of times, or None if no two sheets pair up so."""
    pairs = [
        (routes, times)
        for routes, times in permutations(grids, 2)
        if routes.rows.keys() == times.rows.keys() and any(each is routes or each is times for each in chosen)
    ]
    if options.routes is not None:
        pairs = [pair for pair in pairs if same_header(pair[0].title, options.routes)]
        if not pairs:
            problem = "which is no sheet with a row for each job of another sheet"
            raise InputError(f"{path}: read.routes names {quoted(options.routes)}, {problem}")
    else:
        alike = [(a, b) for a, b in pairs if a.columns == b.columns and any(map(is_time, b.cells()))]
        by_cells = [(a, b) for a, b in alike if a.holds_routes and not b.holds_routes]
        by_titles = [
            (a, b)
            for a, b in alike
            if a.title_matches(_ROUTES) and b.title_matches(_TIMES) and not a.title_matches(_TIMES)
        ]
        pairs = by_cells or [(a, b) for a, b in by_titles if not {*map(str, a.cells())} <= {"0", "1"} or a.holds_routes]
    pairs = [pair for pair in pairs if pair[1].title_matches(_TIMES)] or pairs
    if len(pairs) > 1:
        titles = ", ".join(dict.fromkeys(repr(times.title) for _, times in pairs))
        raise InputError(f"{path}: of {titles}, name the times in read.sheet, and the machine orders in read.routes")
    return pairs[0] if pairs else None


def _reader(grid: _Grid, options: ReadOptions) -> Durations:
    check_have_values(grid.sheet, list(grid.rows.values()), range(grid.columns.stop))
    unit = options.unit or ("minutes" if any(map(has_own_unit, set(grid.cells()))) else None)
    return Durations("", TimeReader(grid.cells(), options.decimal, grid.sheet.likely_decimal), unit, None)


def _job_shop(routes: _Grid, times: _Grid, options: ReadOptions) -> ShopBuilder:
    check_have_values(routes.sheet, list(routes.rows.values()), range(routes.columns.stop))
    names = {row.name(column) for row in routes.rows.values() for column in routes.columns}
    builder = ShopBuilder(
        times.sheet.origin, sorted((name for name in names if not means_cannot(name)), key=natural_key)
    )
    time = _reader(times, options)
    by_machine = _columns_by_machine(times, list(builder.machines))
    for job, route in routes.rows.items():
        row = times.rows[job]
        steps = [column for column in routes.columns if not means_cannot(route.cell(column))]
        read = [
            by_machine.get(route.name(column), column - routes.columns.start + times.columns.start) for column in steps
        ]
        for number, (step, column) in enumerate(zip(steps, read, strict=True), 1):
            place = times.sheet.place(row, column)
            builder.add_operation(job, str(number), [(route.name(step), _time(time, row, column, place))], place)
        if left := [c for c in times.columns if c not in read and not means_cannot(row.cell(c)) and row.name(c) != "0"]:
            raise InputError(f"{times.sheet.place(row, left[0])}: {quoted(routes.title)} has no machine for this time")
    return builder


def _columns_by_machine(times: _Grid, machines: list[str]) -> dict[str, int]:
    """Return each machine's column, if headers such as M1 tie a time to a machine and not to a step."""
    headers = {times.header.name(column): column for column in times.columns} if times.header else {}
    if any(map(is_number, headers)):
        return {}
    by_number = {re.sub(r"\D", "", name): column for name, column in headers.items() if is_machine_name(name)}
    found = {name: headers.get(name, by_number.get(name, -1)) for name in machines}
    if by_number and -1 in found.values():
        problem = "its headers name machines, but not those of the machine orders"
        raise InputError(f"{times.sheet.origin}, {quoted(times.title)}: {problem}; if they are steps, head them O1, O2")
    return {} if -1 in found.values() else found


def _has_machine_rows(grid: _Grid, options: ReadOptions) -> bool:
    if options.rows or not grid.header:
        return options.rows == "machines"
    are_machines = all(is_machine_name(name) and not name.isdigit() for name in grid.rows)
    are_jobs = all(_JOB.fullmatch(spaced(grid.header.name(column))) for column in grid.columns)
    if any(names_other_data(grid.header.name(column)) for column in grid.columns):
        return False
    corner = role_of(grid.header.name(0))[0]
    return len(grid.columns) > 1 and (corner == "machine" or (are_machines and (are_jobs or corner is None)))


def _flow_shop(grid: _Grid, options: ReadOptions) -> ShopBuilder:
    builder = ShopBuilder(grid.sheet.origin, grid.rows)
    time = _reader(grid, options)
    for column in grid.columns:
        job = (grid.header and grid.header.name(column)) or str(column - grid.columns.start + 1)
        if job in builder.jobs:
            raise InputError(f"{grid.sheet.origin}: two columns are headed {quoted(job)}")
        visits = [(machine, row) for machine, row in grid.rows.items() if not means_cannot(row.cell(column))]
        for number, (machine, row) in enumerate(visits, 1):
            place = grid.sheet.place(row, column)
            step = 1 if options.times == "choices" else number
            builder.add_operation(job, str(step), [(machine, _time(time, row, column, place))], place)
    if not (options.rows and options.times):
        other = "for the other readings, set read.rows to jobs, or read.times to choices"
        warn(f"{grid.sheet.origin}: each column was read as a job that visits the rows' machines in order; {other}")
    return builder


def _time(time: Durations, row: Row, column: int, place: str) -> Time:
    if row.cell(column) == "":
        raise InputError(f"{place}: the time is missing")
    return time.final(row.cell(column), place)


def check_is_no_route(table: ShopTable) -> None:
    """Refuse a lone matrix that looks like the machine orders of a shop whose times are elsewhere."""
    rows = [[row.name(column) for column in table.machines] for row in table.rows]
    if len(rows) > 2 and len(table.machines) > 2 and _are_routes(rows):
        either = "put their times on a second sheet of the same shape, or set read.times to steps if these are times"
        raise InputError(f"{table.sheet.place(table.header)}: each row looks like an order of machines; {either}")
