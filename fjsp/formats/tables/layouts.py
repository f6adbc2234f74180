"""This module finds which column of a single table holds what, from the headers and the evidence of the cells."""

import re
from itertools import pairwise

from fjsp.errors import quoted
from fjsp.formats.read_options import OPTIONAL_COLUMNS, ReadOptions
from fjsp.formats.sheets.headers import (
    HEADER_ROWS,
    bare_spellings,
    is_machine_name,
    names_a_kind_of_time,
    names_a_period,
    names_a_time,
    names_other_data,
    same_header,
)
from fjsp.formats.sheets.roles import role_of
from fjsp.formats.sheets.sheet import Sheet
from fjsp.formats.tables.ambiguities import layout_error
from fjsp.formats.tables.joined_labels import check_no_column_joins_labels
from fjsp.formats.tables.shop_table import ShopTable, is_number, is_time, means_cannot
from fjsp.formats.tables.stand_ins import may_stand_in

_NO_COLUMN = (None, "", "null")
_ROUTINGS = {"routing", "route", "recipe", "project", "model"}


def find_layout(sheet: Sheet, options: ReadOptions) -> ShopTable:
    """Return the sheet as a table whose columns have their roles, or raise LayoutError."""
    given = options.columns
    table = ShopTable(sheet, given)
    for role, header in given.items():
        if role == "machines":
            table.machines = [_column_named(table, each) for each in header]
        elif header not in _NO_COLUMN:
            assigned = table.optional if role in OPTIONAL_COLUMNS else table.roles
            assigned[role] = _column_named(table, header)
    _assign_core_roles(table)
    _assign_missing_roles(table)
    roles = table.roles
    if "job" not in roles:
        check_no_column_joins_labels(table)
        raise layout_error(table, "no column is recognised as the job")
    if not table.machines and not {"machine", "time"} & set(roles):
        table.machines = _machine_columns(table)
    elif not table.machines and (missing := [role for role in ("machine", "time") if role not in roles]):
        raise layout_error(table, f"no column is recognised as the {missing[0]}")
    table.optional |= table.match_roles(tuple(role for role in OPTIONAL_COLUMNS if role not in given))
    if "operation" not in roles and table.machines:
        table.is_flow = _is_flow_shop(table, options)
    elif "operation" not in roles and not options.times:
        _check_for_operations(table)
    return table


def _is_flow_shop(table: ShopTable, options: ReadOptions) -> bool:
    """Say whether the jobs of a wide table without operations visit every machine, or choose one."""
    if options.times:
        return options.times == "steps"
    rows = ([*map(row.cell, table.machines)] for row in table.rows)
    has_gaps = any(any(map(means_cannot, cells)) and any(map(is_time, cells)) for cells in rows)
    return table.has_a_row_for_each_job and not has_gaps and "machines" not in options.columns


def _column_named(table: ShopTable, header: object) -> int:
    width = max(len(row.cells) for row in (table.header, *table.rows[:HEADER_ROWS]))
    for column in range(width):
        if same_header(table.label(column), header):
            return column
    raise layout_error(table, f"read.columns names {str(header)!r}, but no column has that header")


def _assign_core_roles(table: ShopTable) -> None:
    """Give the core roles to the columns whose headers name them, and refuse a doubtful choice."""
    found: dict[str, list[int]] = {}
    for column in sorted(table.unused_columns(), key=lambda column: role_of(table.header.name(column))[1]):
        if (role := role_of(table.header.name(column))[0]) and role not in table.roles:
            found.setdefault(role, []).append(column)
    roles = table.roles
    roles |= {role: candidates[0] for role, candidates in found.items()}
    if "time" in found and len(found["time"]) > 1 and not table.machines:
        raise layout_error(table, f"{' and '.join(map(table.label, found['time']))} could each be the time")
    for rival in found.get("job", [])[1:]:
        if table.varies_within_a_job(rival):
            if not same_header(table.label(rival), "order"):
                raise layout_error(table, f"{table.label(rival)} changes within one {table.label(roles['job'])}")
            roles.setdefault("sequence", rival)
    if len(found.get("operation", [])) > 1:  # a number and a name
        numbered = [c for c in found["operation"] if all(is_number(row.cell(c) or 0) for row in table.rows)]
        roles["operation"] = (numbered or found["operation"])[0]
    if "operation" not in roles and "sequence" in roles:
        roles["operation"] = roles.pop("sequence")


def _assign_missing_roles(table: ShopTable) -> None:
    """Try rarer spellings, but only for a role that is needed, so that they never take a machine's column."""
    roles = table.roles

    def take(role: str, meanings: tuple[str, ...], fitting: list[int]) -> None:
        """Give the role to a column with one of those meanings, or else to the only one that fits."""
        found = table.match_roles(meanings)
        if named := [found[each] for each in meanings if each in found]:
            roles[role] = named[0]
        elif len(fitting) == 1:
            roles[role] = fitting[0]

    def routings() -> list[int]:
        return [
            column for column in table.unused_columns() if _ROUTINGS & set(bare_spellings(table.header.name(column)))
        ]

    if "job" not in roles:
        row_labels = [0] if _has_row_labels(table) else []
        take("job", ("order", "product"), routings() or row_labels)
    if table.machines:
        return
    if "machine" not in roles and ("time" in roles or len(_time_columns(table)) == 1):
        take("machine", ("machine", "centre"), [])
    if "machine" in roles and "time" not in roles:
        take("time", ("run",), _time_columns(table))
    if {"job", "machine", "time"} <= set(roles) and "operation" not in roles:
        take("operation", ("step",), list(filter(table.varies_within_a_job, routings())))


def _has_row_labels(table: ShopTable) -> bool:
    """Say whether the first column labels the rows of a matrix, under a corner that is blank or says anything."""
    names = [table.header.name(column) for column in table.unused_columns() if column]
    is_blank = re.fullmatch("(?i)(unnamed.*)?", table.header.name(0))
    return not table.roles and len(names) > 1 and bool(is_blank or all(map(is_machine_name, names)))


def _time_columns(table: ShopTable) -> list[int]:
    named = [c for c in table.unused_columns() if names_a_time(table.label(c)) and not names_other_data(table.label(c))]
    return [column for column in named if any(map(is_time, table.distinct_cells(column)))]


def _check_for_operations(table: ShopTable) -> None:
    """Refuse to take each row for a step if some unused column says that several rows belong together."""
    job, machine = table.roles["job"], table.roles["machine"]
    for column in table.unused_columns():
        pairs = pairwise((row.name(job), row.name(column), row.name(machine)) for row in table.rows)
        groups = any(a[1] and a[:2] == b[:2] and a[2] != b[2] for a, b in pairs)
        if groups and not names_other_data(table.label(column)) and table.varies_within_a_job(column):
            table.roles["operation"] = column
            either = f"{quoted(table.label(column))} may be the operation, or each row a step (read.times: steps)"
            raise layout_error(table, either)


def _machine_columns(table: ShopTable) -> list[int]:
    """Return the columns of a wide table that hold a machine's times, or raise LayoutError if in doubt."""
    candidates = [
        c for c in table.unused_columns() if table.header.name(c) and not names_other_data(table.header.name(c))
    ]
    cells = {column: table.distinct_cells(column) for column in candidates}
    numbered = [column for column in candidates if is_machine_name(table.header.name(column))]
    timed = [c for c in candidates if any(map(is_time, cells[c])) or all(map(means_cannot, cells[c]))]
    has_marks = any(means_cannot(cell) for column in timed for cell in cells[column])
    has_gaps = has_marks or any(cell in (0, "0") or may_stand_in(cell) for column in timed for cell in cells[column])
    machines = numbered or timed
    is_matrix = "operation" not in table.roles and table.has_a_row_for_each_job
    if unsure := [column for column in timed if column not in machines and any(map(is_time, cells[column]))]:
        table.machines = numbered
        raise layout_error(table, f"it is not clear whether {table.label(unsure[0])} is a machine")
    for header in map(table.label, machines):
        if numbered and (header.isdecimal() or not names_a_period(header)):
            continue
        is_bare_time = names_a_time(re.sub(r"[(\[].*", "", header)) and not (has_marks or is_matrix)
        if is_bare_time or names_a_kind_of_time(header) or names_a_period(header):
            either = "and not a machine; if such columns are machines, list them in read.columns.machines"
            raise layout_error(table, f"{quoted(header)} seems to name a time or a date, {either}", is_long=True)
    fewest = 1 if numbered and "operation" in table.roles else 2
    looks_wide = numbered or has_gaps or is_matrix or len(machines) > 3
    if len(machines) < fewest or not looks_wide:
        raise layout_error(table, "the columns for the machines and times are not recognised")
    if {str(cell) for column in machines for cell in cells[column] if not means_cannot(cell)} <= {"0", "1"}:
        table.machines = machines
        raise layout_error(table, "the machine columns hold only 0 and 1, which looks like marks, not times")
    return machines
