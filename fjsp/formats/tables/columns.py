"""Find a sheet's header, and which column holds what."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from fjsp.errors import InputError
from fjsp.formats.numerals import readings
from fjsp.formats.read_options import OPTIONAL_COLUMNS
from fjsp.formats.tables.durations import is_per_piece
from fjsp.formats.tables.headers import HEADER_ROWS, is_aside, is_machine_name, role_of, same_header
from fjsp.formats.tables.meanings import columns_by_role
from fjsp.formats.tables.sheet import Cell, Row, Sheet, column_letters

CANNOT = {"", "-", "--", "---", "–", "—", "/", "x", "×", "n/a", "na", "nan", "none", "null", "inf", "∞"}
_NO_COLUMN = (None, "", "null")
LAYOUTS = (
    "Two layouts work, each on one sheet: long (columns job, operation, machine, time) "
    "and wide (job, operation, then a column of times for each machine)"
)


class NoLayout(InputError):
    """The sheet's columns are not understood."""


@dataclass
class Columns:
    """A sheet's layout: its header, the rows below it, and what each column holds."""

    header: Row
    body: list[Row]
    roles: dict[str, int] = field(default_factory=dict)
    machines: list[int] = field(default_factory=list)  # of a wide table
    optional: dict[str, int] = field(default_factory=dict)  # by role

    def label(self, column: int) -> str:
        return self.header.name(column) or f"column {column_letters(column)}"

    def others(self) -> list[int]:
        """The columns with no role that hold something."""
        width = max(len(row.cells) for row in (self.header, *self.body))
        taken = {*self.roles.values(), *self.machines, *self.optional.values()}
        filled = {column for row in (self.header, *self.body) for column, cell in enumerate(row.cells) if cell != ""}
        return [column for column in range(width) if column in filled and column not in taken]


def is_number(cell: Cell) -> bool:
    return bool(readings(cell)) if isinstance(cell, str) else isinstance(cell, int | float)


def means_cannot(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in CANNOT


def find_columns(sheet: Sheet, mapping: Mapping[str, Any]) -> Columns:
    columns = _find_header(sheet, mapping)
    for role, header in mapping.items():
        if role == "machines":
            columns.machines = [_named(sheet, columns, each) for each in header]
        elif role in OPTIONAL_COLUMNS:
            columns.optional |= {} if header in _NO_COLUMN else {role: _named(sheet, columns, header)}
        else:
            columns.roles[role] = _named(sheet, columns, header)
    _recognise(sheet, columns)
    roles = columns.roles
    if "job" not in roles:
        raise _puzzled(sheet, columns, "no column is recognised as the job")
    if not columns.machines and not {"machine", "time"} & set(roles):
        columns.machines = _machine_columns(sheet, columns)
    elif not columns.machines and (missing := [role for role in ("operation", "machine", "time") if role not in roles]):
        raise _puzzled(sheet, columns, f"no column is recognised as the {missing[0]}")
    open_roles = tuple(role for role in OPTIONAL_COLUMNS if role not in mapping)
    columns.optional |= columns_by_role({c: columns.header.name(c) for c in columns.others()}, open_roles)
    return columns


def _find_header(sheet: Sheet, mapping: Mapping[str, Any]) -> Columns:
    given = [*(header for role, header in mapping.items() if role != "machines"), *mapping.get("machines", ())]

    def fit(index: int) -> tuple[int, int, int]:
        names = [sheet.rows[index].name(column) for column in range(min(len(sheet.rows[index].cells), 200))]
        mapped = sum(any(same_header(name, header) for name in names) for header in given)
        known = {role_of(name)[0] for name in names} - {None} if len(names) > 1 else set()
        return mapped, len(known) + ("job" in known), min(4, sum(not is_number(name) for name in filter(None, names)))

    top = last = max(range(min(len(sheet.rows), HEADER_ROWS)), key=fit)
    header = sheet.rows[top]
    # A header over two rows leaves gaps in one of them, where cells are merged.
    labels = [column for column in range(len(header.cells)) if role_of(header.name(column))[0] in ("job", "operation")]
    below = sheet.rows[top + 1 : top + 2]
    if labels and below and all(below[0].cell(column) == "" for column in labels):
        header, last = _filled(below[0], header), top + 1
    if top and len([cell for cell in sheet.rows[top - 1].cells if cell != ""]) > 1:
        header = _filled(header, sheet.rows[top - 1])
    body = [row for row in sheet.rows[last + 1 :] if row.cells != sheet.rows[top].cells]
    return Columns(header, body)


def _filled(row: Row, other: Row) -> Row:
    width = max(len(row.cells), len(other.cells))
    return Row(row.number, [row.name(column) or other.name(column) for column in range(width)])


def _named(sheet: Sheet, columns: Columns, header: object) -> int:
    width = max(len(row.cells) for row in (columns.header, *columns.body[:HEADER_ROWS]))
    for column in range(width):
        if same_header(columns.label(column), header):
            return column
    raise _puzzled(sheet, columns, f"read.columns names {str(header)!r}, but no column has that header")


def _recognise(sheet: Sheet, columns: Columns) -> None:
    found: dict[str, list[int]] = {}
    for column in sorted(columns.others(), key=lambda column: role_of(columns.header.name(column))[1]):
        if (role := role_of(columns.header.name(column))[0]) and role not in columns.roles:
            found.setdefault(role, []).append(column)
    roles = columns.roles
    roles |= {role: candidates[0] for role, candidates in found.items()}
    if "time" in found and len(found["time"]) > 1 and not columns.machines:
        raise _puzzled(sheet, columns, f"{' and '.join(map(columns.label, found['time']))} could each be the time")
    for rival in found.get("job", [])[1:]:
        if _varies_within(columns, rival, roles["job"]):
            if not same_header(columns.label(rival), "order"):
                raise _puzzled(
                    sheet, columns, f"{columns.label(rival)} changes within one {columns.label(roles['job'])}"
                )
            roles.setdefault("sequence", rival)
    if len(found.get("operation", [])) > 1:  # a number and a name
        numbered = [c for c in found["operation"] if all(is_number(row.cell(c) or 0) for row in columns.body)]
        roles["operation"] = (numbered or found["operation"])[0]
    if "machine" in roles and "time" not in roles:
        per_piece = {c: columns.header.name(c) for c in columns.others() if is_per_piece(columns.header.name(c))}
        if run := columns_by_role(per_piece, ("run",)):
            roles["time"] = run["run"]
    if "operation" not in roles and "sequence" in roles:
        roles["operation"] = roles.pop("sequence")


def _varies_within(columns: Columns, column: int, job_column: int) -> bool:
    first: dict[str, str] = {}
    job = ""
    for row in columns.body:
        job = row.name(job_column) or job
        if row.name(column) and first.setdefault(job, row.name(column)) != row.name(column):
            return True
    return False


def _machine_columns(sheet: Sheet, columns: Columns) -> list[int]:
    candidates = [c for c in columns.others() if columns.header.name(c) and not is_aside(columns.header.name(c))]
    cells = {column: {row.cell(column) for row in columns.body} for column in candidates}
    numbered = [column for column in candidates if is_machine_name(columns.header.name(column))]
    timed = [c for c in candidates if any(map(is_number, cells[c])) or all(map(means_cannot, cells[c]))]
    has_gaps = any(means_cannot(cell) or cell in (0, "0") for column in timed for cell in cells[column])
    machines = numbered or timed
    if unsure := [column for column in timed if column not in machines and any(map(is_number, cells[column]))]:
        columns.machines = numbered
        raise _puzzled(sheet, columns, f"it is not clear whether {columns.label(unsure[0])} is a machine")
    if len(machines) < 2 - bool(numbered and "operation" in columns.roles) or not (
        numbered or has_gaps or len(machines) > 3
    ):
        raise _puzzled(sheet, columns, "the columns for the machines and times are not recognised")
    if {str(cell) for column in machines for cell in cells[column] if not means_cannot(cell)} <= {"0", "1"}:
        columns.machines = machines
        raise _puzzled(sheet, columns, "the machine columns hold only 0 and 1, which looks like marks, not times")
    return machines


def _puzzled(sheet: Sheet, columns: Columns, problem: str) -> NoLayout:
    """The error, with a best guess at the mapping."""
    spare = [column for column in columns.others() if not is_aside(columns.label(column))][:200]
    is_wide = bool(columns.machines) or (len(spare) > 4 and not {"machine", "time"} & set(columns.roles))
    lines = []
    for role in ("job", "operation") if is_wide else ("job", "operation", "machine", "time"):
        column = columns.roles[role] if role in columns.roles else spare.pop(0) if spare else None
        lines.append(f"    {role}: {json.dumps('?' if column is None else columns.label(column), ensure_ascii=False)}")
    if is_wide:
        lines.append(
            f"    machines: {json.dumps([*map(columns.label, columns.machines or spare)], ensure_ascii=False)}"
        )
    headers = ", ".join(filter(None, map(columns.header.name, range(min(len(columns.header.cells), 30)))))
    return NoLayout(
        f"{sheet.place(columns.header)}: {problem} (the headers are: {headers[:500]}).\n{LAYOUTS}.\n"
        "If your table is one of them, check this mapping and add it to the config:\n\nread:\n  columns:\n"
        + "\n".join(lines)
    )
