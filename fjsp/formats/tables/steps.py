"""Group a table's rows into jobs and operations, in the order they are to run."""

import re
import unicodedata
from dataclasses import dataclass, field
from itertools import groupby

from fjsp.errors import InputError, quoted, warn
from fjsp.formats.tables.columns import Columns, is_number
from fjsp.formats.tables.sheet import UNCALCULATED, Row, Sheet

_AMOUNT = re.compile(r"\d+(?:\.\d+)?(?:[eE][+-]?\d+)?")
_TOTALS = {"total", "totals", "sum", "grand total", "summe", "gesamt", "合计", "总计"}


@dataclass
class Step:
    """The rows of a table that describe one operation."""

    name: str
    position: str  # the sequence column's cell, or else the name
    rows: list[Row] = field(default_factory=list)


def natural_key(name: str) -> list[tuple[int, str]]:
    """M2 before M10."""
    return [
        (len(part.lstrip("0")), part.lstrip("0")) if part.isdigit() else (0, part)
        for part in re.split(r"(\d+)", unicodedata.normalize("NFKC", name))
    ]


def is_total(label: object) -> bool:
    return str(label).casefold().rstrip(":") in _TOTALS


def group_steps(sheet: Sheet, columns: Columns) -> dict[str, list[Step]]:
    roles, is_wide = columns.roles, bool(columns.machines)
    jobs: dict[str, list[tuple[tuple[str, str], Row]]] = {}
    job, label, skipped = "", ("", ""), []
    for row in columns.body:
        named, operation, position = (row.name(roles.get(role)) for role in ("job", "operation", "sequence"))
        if UNCALCULATED in (named, operation, position):
            raise InputError(f"{sheet.place(row)}: holds {UNCALCULATED}; open the workbook and save it again")
        filled = [cell for cell in row.cells if cell != ""]
        is_last_and_new = row is columns.body[-1] and named not in jobs and bool(jobs)
        is_units = row is columns.body[0] and not named and not any(map(is_number, filled))
        is_sum = is_total(filled[0]) and (not (named and operation) or is_last_and_new)
        is_remark = len(filled) == 1 and not operation and (named or (isinstance(row.cells[0], str) and row.cells[0]))
        if is_sum or is_units or (is_remark and (" " in str(filled[0]) or row is columns.body[-1])):
            skipped.append(f"{row.number} ({quoted(filled[0])})")
            job = "" if is_sum else named or job  # it may head the rows below
            continue
        if named and named != job:
            job, label = named, ("", "")
        if not job:
            raise InputError(f"{sheet.place(row, roles['job'])}: the job is missing")
        entries = jobs.setdefault(job, [])
        if is_remark:
            continue
        if "operation" not in roles:
            label = (str(len(entries) + 1),) * 2
        elif operation or position:
            label = operation or position, position or operation
        elif is_wide or not label[0]:  # in a long table, merged cells cover an operation's rows
            raise InputError(f"{sheet.place(row, roles['operation'])}: the operation is missing")
        entries.append((label, row))
    if skipped:
        warn(f"{sheet.origin}: rows read as totals, units or remarks, not operations: {', '.join(skipped[:10])}")
    for job, entries in jobs.items():
        if not entries:
            raise InputError(f"{sheet.origin}: job {quoted(job)} has no operation")
    return {job: in_running_order(sheet, job, entries) for job, entries in jobs.items()}


def in_running_order(sheet: Sheet, job: str, entries: list[tuple[tuple[str, str], Row]]) -> list[Step]:
    """By number if the operations are numbered (10, 20 or O1, O2), else as listed."""
    is_numbered = len({re.sub(r"\d+", "0", position) for (_, position), _ in entries}) == 1
    positions = {position for (_, position), _ in entries}
    # 10, 10.5, 20 or 1E+01 are amounts, but 1.9, 1.10 are labels.
    is_amounts = all(map(_AMOUNT.fullmatch, positions)) and (not is_numbered or "e" in "".join(positions).lower())
    steps: dict[tuple[str, str], Step] = {}
    for label, run in groupby(entries, key=lambda entry: entry[0]):
        rows = [row for _, row in run]
        if label in steps and not (is_numbered or is_amounts):
            raise InputError(
                f"{sheet.place(rows[0])}: job {job} has {quoted(label[0])} again, after another operation; "
                "number the operations, so that a second visit can be told from a second machine"
            )
        steps.setdefault(label, Step(*label)).rows.extend(rows)
    ordered = list(steps.values())
    if is_amounts:
        ordered.sort(key=lambda step: float(step.position))
    elif is_numbered:
        ordered.sort(key=lambda step: natural_key(step.position))
    names: set[str] = set()
    for step in ordered:
        if step.name in names:
            step.name = f"{step.name} ({step.position})"
        names.add(step.name)
    return ordered
