"""This module writes and reads schedule.csv: `job,operation,machine,start,end`, then any further columns."""

import csv
import io
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from os import PathLike
from pathlib import Path

from fjsp.dates import date_texts
from fjsp.errors import InputError, quoted, warn
from fjsp.formats.numerals import Time
from fjsp.formats.plans.schedule_rows import COLUMNS, DATE_COLUMNS, WrittenNames, as_text_cell, read_plan
from fjsp.instance import Instance
from fjsp.schedule import Assignment, Placement, Schedule
from fjsp.times import to_text


def format_csv(rows: Iterable[Iterable[object]]) -> str:
    """Return the rows as CSV text, with a byte-order mark unless it is ASCII, or Excel would garble the accents."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()


def format_schedule(schedule: Schedule) -> str:
    shop = schedule.instance
    rows: list[tuple[object, ...]] = [(*COLUMNS, "factory")]
    for placed, row in zip(schedule.placements, schedule.rows(), strict=True):
        times = (to_text(ticks, shop.decimals) for ticks in (placed.start, placed.end))
        rows.append((*map(as_text_cell, (row.job, row.operation, row.machine)), *times, row.factory))
    if shop.factories == 1:
        rows = [row[: len(COLUMNS)] for row in rows]
    if shop.resources:
        more = [
            (as_text_cell(shop.resource_names(resources, "+")), to_text(setup_start, shop.decimals))
            for resources, setup_start in map(schedule.assignment, schedule.placements)
        ]
        rows = [(*row, *cells) for row, cells in zip(rows, [("resources", "setup_start"), *more], strict=True)]
    if shop.clock:
        moments = (ticks for placed in schedule.placements for ticks in (placed.start, placed.end))
        dates = [*DATE_COLUMNS, *date_texts(shop.clock.date_of(ticks, shop.decimals) for ticks in moments)]
        rows = [(*row, *dates[2 * index : 2 * index + 2]) for index, row in enumerate(rows)]
    shares = [_share_of(schedule, placed) for placed in schedule.placements] if shop.now is not None else []
    if any(shares):
        rows = [(*row, share) for row, share in zip(rows, ["share", *shares], strict=True)]
    return format_csv(rows)


def _share_of(schedule: Schedule, placed: Placement) -> str:
    """Write how much of its operation a row is for, if a breakdown has left only part of it. Else return ""."""
    step = schedule.instance.jobs[placed.job].operations[placed.operation]
    share = Decimal(step.earlier.share if step.earlier else 1)
    if step.past and step.past.remainder and not schedule.is_past(placed):
        whole = dict(step.options).get(placed.machine, 0)
        share *= Decimal(dict(step.past.remainder).get(placed.machine, whole)) / max(whole, 1)
    return f"{round(share, 9).normalize():f}" if 0 < share < 1 else ""


def read_schedule(path: str | PathLike[str], instance: Instance) -> Schedule:
    """Read a schedule of `instance`. Whether it is feasible is for `check` to say.

    If the instance has one factory and the file has a factory column, the file says how many there are.
    """
    jobs, machines = WrittenNames(job.name for job in instance.jobs), WrittenNames(instance.machines)
    steps = [WrittenNames(step.name for step in job.operations) for job in instance.jobs]
    resources = WrittenNames(each.name for each in instance.resources)
    placements, assignments = [], {}
    has_warned = False
    for row in read_plan(Path(path)).rows_by(instance.clock):
        if row.by_dates not in (None, (row.start, row.end)) and not has_warned:
            warn(f"{row.place}: `start` and `end` count here, but `start_at` and `end_at` say otherwise")
            has_warned = True
        job = _index(jobs, row.job, "job", row.place)
        operation = _index(steps[job], row.operation, "operation", row.place)
        machine = _index(machines, row.machine, "machine", row.place)
        start, end = (_ticks(time, instance.decimals, row.place) for time in (row.start, row.end))
        placements.append(Placement(job, operation, machine, start, end, row.factory))
        if instance.resources and (row.resources or row.setup_start is not None):
            named = tuple(_index(resources, name, "resource", row.place) for name in row.resources)
            since = start if row.setup_start is None else _ticks(row.setup_start, instance.decimals, row.place)
            assignments[job, operation] = Assignment(named, since)
    if instance.factories == 1:
        instance = replace(instance, factories=max([1, *(placed.factory + 1 for placed in placements)]))
    return Schedule(instance, tuple(placements), assignments)


def _index(names: WrittenNames, name: str, kind: str, place: str) -> int:
    if (index := names.find(name)) is None:
        raise InputError(f"{place}: the instance has no {kind} {quoted(name)}")
    return index


def _ticks(time: Time, decimals: int, place: str) -> int:
    ticks = Decimal(time).scaleb(decimals)
    if ticks != ticks.to_integral_value():
        raise InputError(f"{place}: {quoted(time)} has more than the instance's {decimals} decimals")
    return int(ticks)
