"""schedule.csv: `job,operation,machine,start,end`, and `factory` when there are several."""

import csv
import io
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from os import PathLike
from pathlib import Path

from fjsp.errors import InputError, quoted
from fjsp.formats.file_text import read_text
from fjsp.formats.numerals import TimeReader
from fjsp.formats.tables.delimited import split_rows
from fjsp.formats.tables.sheet import tidy_text
from fjsp.instance import Instance
from fjsp.schedule import Placement, Schedule
from fjsp.times import to_text

COLUMNS = ("job", "operation", "machine", "start", "end")


def as_text_cell(name: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{name}" if name.lstrip("' ").startswith(("=", "+", "-", "@", "\t", "\r")) else name


def format_csv(rows: Iterable[Iterable[object]]) -> str:
    """With a byte-order mark if it is not ASCII, or Excel would garble the accents."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()


def format_schedule(schedule: Schedule) -> str:
    shop = schedule.instance
    rows: list[tuple[object, ...]] = [(*COLUMNS, "factory")]
    for placed, row in zip(schedule.placements, schedule.rows(), strict=True):
        times = (to_text(ticks, shop.decimals) for ticks in (placed.start, placed.end))
        rows.append((*map(as_text_cell, (row.job, row.operation, row.machine)), *times, row.factory))
    return format_csv(row[: len(COLUMNS) + (shop.factories > 1)] for row in rows)


def read_schedule(path: str | PathLike[str], instance: Instance) -> Schedule:
    """Read a schedule of `instance`. Whether it is feasible is for `check` to say.

    If the instance has one factory and the file has a factory column, the file says how many there are.
    """
    sheet = split_rows(read_text(Path(path)), Path(path))
    headers = ([str(cell).casefold() for cell in row.cells] for row in sheet.rows)
    top, header = next(((top, names) for top, names in enumerate(headers) if set(COLUMNS) <= set(names)), (0, []))
    if not header:
        raise InputError(f"{path}: no line is the header {','.join(COLUMNS)}")
    column, body = {name: header.index(name) for name in header}, sheet.rows[top + 1 :]
    jobs, machines = _indices(job.name for job in instance.jobs), _indices(instance.machines)
    steps = [_indices(step.name for step in job.operations) for job in instance.jobs]
    reader = TimeReader((row.name(column["end"]) for row in body), None, sheet.likely_decimal)
    placements = []
    for row in body:
        place, cell = sheet.place(row), {name: row.name(index) for name, index in column.items()}
        job = _index(jobs, cell, "job", place)
        operation, machine = _index(steps[job], cell, "operation", place), _index(machines, cell, "machine", place)
        start, end = (_ticks(cell[name], reader, instance.decimals, place) for name in ("start", "end"))
        factory = _ticks(cell.get("factory", "1"), reader, 0, place) - 1
        placements.append(Placement(job, operation, machine, start, end, factory))
    if instance.factories == 1:
        instance = replace(instance, factories=max([1, *(placed.factory + 1 for placed in placements)]))
    return Schedule(instance, tuple(placements))


def _indices(names: Iterable[str]) -> dict[str, int]:
    """By each name as it is written and read back, or as a spreadsheet saves it again."""
    listed = list(enumerate(names))
    forms = (tidy_text, lambda name: tidy_text(as_text_cell(name)))
    return {form(name): index for form in forms for index, name in listed}


def _index(names: dict[str, int], cell: dict[str, str], column: str, place: str) -> int:
    if cell[column] not in names:
        raise InputError(f"{place}: the instance has no {column} {quoted(cell[column])}")
    return names[cell[column]]


def _ticks(text: str, reader: TimeReader, decimals: int, place: str) -> int:
    ticks = Decimal(reader(text.removeprefix("-"), place)).scaleb(decimals)
    if ticks != ticks.to_integral_value():
        raise InputError(f"{place}: {quoted(text)} has more than the instance's {decimals} decimals")
    return -int(ticks) if text.startswith("-") else int(ticks)
