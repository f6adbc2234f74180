"""schedule.csv: `job,operation,machine,start,end`, and `factory` when there are several."""

import csv
import io
from decimal import Decimal, DecimalException
from os import PathLike
from pathlib import Path

from fjsp.decoding import read_text
from fjsp.errors import InputError, quoted
from fjsp.instance import Instance
from fjsp.schedule import Placement, Schedule
from fjsp.times import to_text

COLUMNS = ("job", "operation", "machine", "start", "end")


def format_schedule(schedule: Schedule) -> str:
    shop, text = schedule.instance, io.StringIO()
    width = len(COLUMNS) + (shop.factories > 1)
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow((*COLUMNS, "factory")[:width])
    for placed, row in zip(schedule.placements, schedule.rows(), strict=True):
        times = (to_text(ticks, shop.decimals) for ticks in (placed.start, placed.end))
        writer.writerow((row.job, row.operation, row.machine, *times, row.factory)[:width])
    return text.getvalue()


def read_schedule(path: str | PathLike[str], instance: Instance) -> Schedule:
    """Read a schedule of `instance`. Whether it is feasible is for `check` to say."""
    reader = csv.DictReader(io.StringIO(read_text(Path(path))), restval="")
    if missing := [column for column in COLUMNS if column not in (reader.fieldnames or ())]:
        raise InputError(f"{path}, line 1: the header lacks {', '.join(missing)}")
    jobs = {job.name: index for index, job in enumerate(instance.jobs)}
    steps = [{step.name: index for index, step in enumerate(job.operations)} for job in instance.jobs]
    machines = {name: index for index, name in enumerate(instance.machines)}
    placements = []
    for row in reader:
        place = f"{path}, line {reader.line_num}"
        job = _index(jobs, row, "job", place)
        operation, machine = (
            _index(steps[job], row, "operation", place),
            _index(machines, row, "machine", place),
        )
        start, end = (_ticks(row[column], instance.decimals, place) for column in ("start", "end"))
        factory = _ticks(row.get("factory", "1"), 0, place) - 1
        placements.append(Placement(job, operation, machine, start, end, factory))
    return Schedule(instance, tuple(placements))


def _index(names: dict[str, int], row: dict[str, str], column: str, place: str) -> int:
    if row[column] not in names:
        raise InputError(f"{place}: the instance has no {column} {quoted(row[column])}")
    return names[row[column]]


def _ticks(text: str, decimals: int, place: str) -> int:
    try:
        ticks = Decimal(text).scaleb(decimals)
        if abs(ticks) < 10**18 and ticks == ticks.to_integral_value():
            return int(ticks)
    except DecimalException:
        pass
    raise InputError(f"{place}: {quoted(text)} is not a number with at most {decimals} decimals")
