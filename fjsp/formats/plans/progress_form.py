"""This module makes the sheet Progress of schedule.xlsx, which a planner fills in, and tells whether anybody has."""

from datetime import datetime

from fjsp.formats.date_cells import date_readings
from fjsp.formats.sheets.sheet import Sheet
from fjsp.formats.tables.workbook_writing import Column, Listing
from fjsp.instance import Instance, Operation
from fjsp.schedule import Schedule

TITLE = "Progress"
_REPORTED = ("Started", "Ended", "Quantity done")


def progress_form(schedule: Schedule) -> Listing:
    """List every operation, machine by machine. What is known to have happened is filled in, so that it is kept."""
    shop = schedule.instance
    assert shop.clock
    rows: list[tuple[object, ...]] = []
    for placed in sorted(schedule.placements, key=lambda each: (each.machine, each.start)):
        job = shop.jobs[placed.job]
        step = job.operations[placed.operation]
        machine = shop.machines[step.past.machine if step.past else placed.machine]
        planned = (shop.clock.date_of(ticks, shop.decimals) for ticks in (placed.start, placed.end))
        rows.append((job.name, step.name, machine, *_known_dates(shop, step), None, *planned))
        if shop.resources:
            who = step.past.resources if step.past else schedule.assignment(placed).resources
            rows[-1] = (*rows[-1], shop.resource_names(who, ", "))
    columns = [*map(Column, ("Order", "Step", "Machine", *_REPORTED, "Planned start", "Planned end"))]
    columns += [Column("Who")] if shop.resources else []
    return Listing(TITLE, columns, rows, is_form=True)


def has_new_reports(sheet: Sheet, shop: Instance) -> bool:
    """Say whether the sheet reports anything else than it did when it was written for this shop."""
    header, *rows = sheet.rows
    if not set(_REPORTED) <= set(header.names()):
        return False
    started, ended, done = map(header.names().index, _REPORTED)
    written = sorted(f"{each:%F %R}" for step in shop.operations for each in _known_dates(shop, step) if each)
    cells = (row.cell(column) for row in rows for column in (started, ended, done) if row.cell(column) != "")
    return written != sorted(_to_the_minute(cell) for cell in cells)


def _to_the_minute(cell: object) -> str:
    moment = next(iter(date_readings(cell).values()), None)
    return f"{moment:%F %R}" if moment else str(cell)


def _known_dates(shop: Instance, step: Operation) -> tuple[datetime | None, datetime | None]:
    if not (step.past and shop.clock):
        return None, None
    has_ended = step.actual.end is not None if step.actual else step.is_fixed and step.past.end <= (shop.now or 0)
    start, end = (shop.clock.date_of(ticks, shop.decimals) for ticks in (step.past.start, step.past.end))
    return start, end if has_ended else None
