"""This module groups a table's rows into jobs and operations, in the order in which they are to run."""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import groupby

from fjsp.errors import InputError, counted, quoted, warn
from fjsp.formats.read_options import ReadOptions
from fjsp.formats.sheets.sheet import Row, Sheet, is_total
from fjsp.formats.similar_names import Spellings
from fjsp.formats.tables.repeats import Entries, with_repeats
from fjsp.formats.tables.shop_table import ShopTable, is_number

_AMOUNT = re.compile(r"\d+(?:\.\d+)?(?:[eE][+-]?\d+)?")


@dataclass
class Step:
    """A step holds the rows of a table that describe one operation."""

    name: str
    position: str  # the sequence column's cell, or else the name
    rows: list[Row] = field(default_factory=list)


@lru_cache(maxsize=4096)
def natural_key(name: str) -> tuple[tuple[int, str], ...]:
    """Return a sort key under which M2 comes before M10."""
    return tuple(
        (len(part.lstrip("0")), part.lstrip("0")) if part.isdigit() else (0, part)
        for part in re.split(r"(\d+)", unicodedata.normalize("NFKC", name))
    )


def group_steps(table: ShopTable, options: ReadOptions) -> dict[str, list[Step]]:
    """Return each job's steps in running order, without the rows of totals, units and remarks."""
    sheet, roles = table.sheet, table.roles
    is_wide = bool(table.machines)
    jobs: dict[str, Entries] = {}
    job_names, step_names = Spellings(), Spellings()
    job = ""
    label = ("", "")  # the operation's name and position
    skipped = []
    labels = [roles.get(role) for role in ("job", "operation", "sequence")]
    for row in table.rows:
        named, operation, position = map(row.name, labels)
        if options.names == "merge":
            named, operation = job_names.first(named), step_names.first(operation)
        filled = [cell for cell in row.cells if cell != ""]
        is_last_and_new = row is table.rows[-1] and named not in jobs and bool(jobs)
        is_units = row is table.rows[0] and not named and not any(map(is_number, filled))
        is_sum = is_total(filled[0]) and (not (named and operation) or is_last_and_new)
        is_remark = len(filled) == 1 and not operation and (named or (isinstance(row.cells[0], str) and row.cells[0]))
        if is_sum or is_units or (is_remark and (" " in str(filled[0]) or row is table.rows[-1])):
            skipped.append(f"{row.number} ({quoted(filled[0])})")
            job = "" if is_sum else (named or job)  # a remark may head the rows below
            continue
        if named and named != job:
            job, label = named, ("", "")
        if not job:
            raise InputError(f"{sheet.place(row, roles['job'])}: the job is missing")
        entries = jobs.setdefault(job, [])
        if is_remark:
            continue
        if "operation" not in roles:
            number = 1 if options.times == "choices" and not is_wide else len(entries) + 1
            label = str(number), str(number)
        elif operation or position:
            label = operation or position, position or operation
        elif is_wide or not label[0]:  # in a long table, merged cells cover an operation's rows
            raise InputError(f"{sheet.place(row, roles['operation'])}: the operation is missing")
        entries.append((label, row))
    if count := len(skipped) + table.repeated_headers:
        listed = skipped[:10]
        if table.repeated_headers:
            listed.append(f"{table.repeated_headers} like the header")
        warn(f"{sheet.origin}: {counted(count, 'row')} read as totals, units or remarks: {', '.join(listed)}")
    jobs = with_repeats(table, jobs, options)
    for job, entries in jobs.items():
        if not entries:
            raise InputError(f"{sheet.origin}: job {quoted(job)} has no operation")
    return {job: in_running_order(sheet, job, entries) for job, entries in jobs.items()}


@lru_cache(maxsize=4096)  # most jobs number their steps alike
def _pattern(position: str) -> str:
    return re.sub(r"\d+", "0", position)


def in_running_order(sheet: Sheet, job: str, entries: Entries) -> list[Step]:
    """Group a job's rows into steps: by number if they are numbered (10, 20 or O1, O2), or else as listed."""
    positions = {position for (_, position), _ in entries}
    is_numbered = len(set(map(_pattern, positions))) == 1
    # 10, 10.5, 20 or 1E+01 are amounts, but 1.9, 1.10 are labels.
    is_amounts = all(map(_AMOUNT.fullmatch, positions)) and (not is_numbered or "e" in "".join(positions).lower())
    steps: dict[tuple[str, str], Step] = {}
    for label, run in groupby(entries, key=lambda entry: entry[0]):
        rows = [row for _, row in run]
        if label in steps and not (is_numbered or is_amounts):
            raise InputError(
                f"{sheet.place(rows[0])}: job {job} has {quoted(label[0])} again, after another operation; "
                "number the operations, so that a second visit can be told from a second machine, "
                "or set read.repeats to jobs if it is one more job"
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
