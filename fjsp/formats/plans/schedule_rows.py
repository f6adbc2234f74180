"""This module reads the rows of a schedule.csv, before they are matched with a shop."""

import contextlib
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from fjsp.dates import SECONDS_IN, Clock, in_unit
from fjsp.errors import InputError, quoted
from fjsp.formats.date_cells import date_readings
from fjsp.formats.file_text import read_text
from fjsp.formats.numerals import Time, TimeReader
from fjsp.formats.sheets.delimited import split_rows
from fjsp.formats.sheets.sheet import Cell, tidy_text
from fjsp.formats.similar_names import as_number

COLUMNS = ("job", "operation", "machine", "start", "end")
DATE_COLUMNS = ("start_at", "end_at")
_MINUTE = timedelta(minutes=1)


class PlanRow(NamedTuple):
    """This is one operation's row, in the file's own names and unit."""

    place: str
    job: str
    operation: str
    machine: str
    start: Time
    end: Time
    factory: int  # from 0
    share: Time = 1  # of its operation; less for the rest of one that a breakdown has moved
    dates: tuple[tuple[datetime, ...], tuple[datetime, ...]] = ((), ())  # what `start_at` and `end_at` may mean
    by_dates: tuple[Time, Time] | None = None  # the start and the end by those, once the shop's clock is known
    resources: tuple[str, ...] = ()
    setup_start: Time | None = None


@dataclass(frozen=True)
class Plan:
    """A plan holds a schedule's rows, and the clocks that its dates may show, the likeliest first."""

    rows: list[PlanRow]
    clocks: list[Clock]  # several if its dates fit both day first and month first

    def nearest_to(self, moment: datetime) -> "Plan":
        """Return the plan with only that one of its clocks which starts nearest to the moment."""
        return Plan(self.rows, sorted(self.clocks, key=lambda clock: abs(clock.start - moment))[:1])

    def rows_by(self, clock: Clock | None) -> list[PlanRow]:
        """Return the rows with their times as a shop with that clock counts them."""
        if not (self.clocks and clock):
            return self.rows
        (own,) = self.nearest_to(clock.start).clocks
        offset = clock.time_of(own.start)

        def moved(time: Time) -> Time:
            return offset + (time if clock.unit == own.unit else in_unit(time * SECONDS_IN[own.unit], clock.unit))

        def by_date(time: Time, moments: tuple[datetime, ...]) -> Time:
            expected = own.date_of(float(time), 0)
            nearest = min(moments, key=lambda moment: abs(moment - expected), default=expected)
            return moved(time) if abs(nearest - expected) < _MINUTE else clock.time_of(nearest)

        return [
            row._replace(
                start=moved(row.start),
                end=moved(row.end),
                setup_start=None if row.setup_start is None else moved(row.setup_start),
                by_dates=(by_date(row.start, row.dates[0]), by_date(row.end, row.dates[1])),
            )
            for row in self.rows
        ]


class WrittenNames:
    """This finds a name's index from the way that it reads back from our file, or from a spreadsheet's copy of that."""

    def __init__(self, names: Iterable[str]) -> None:
        listed = list(enumerate(names))
        forms = (tidy_text, lambda name: tidy_text(as_text_cell(name)))
        self._by_text = {form(name): index for form in forms for index, name in listed}
        self._by_number: dict[object, int | None] = {}  # a spreadsheet saves 0012 as 12, and 1.10 as 1.1
        for index, name in listed:
            number = as_number(name)
            self._by_number[number] = None if number is None or number in self._by_number else index

    def find(self, name: str) -> int | None:
        return self._by_text[name] if name in self._by_text else self._by_number.get(as_number(name))


def as_text_cell(name: str) -> str:
    """Put a quote before a name that starts like a formula, which a spreadsheet would otherwise run."""
    return f"'{name}" if name.lstrip("' ").startswith(("=", "+", "-", "@", "\t", "\r")) else name


def read_plan(path: Path, order: str | None = None) -> Plan:
    """Read the file. `order` says whether days or months come first, if the user has said."""
    sheet = split_rows(read_text(path), path)
    headers = ([str(cell).casefold() for cell in row.cells] for row in sheet.rows)
    top, header = next(((top, names) for top, names in enumerate(headers) if set(COLUMNS) <= set(names)), (0, []))
    if not header:
        raise InputError(f"{path}: no line is the header {','.join(COLUMNS)}")
    column = {name: header.index(name) for name in header}
    body = sheet.rows[top + 1 :]
    reader = TimeReader((row.name(column["end"]) for row in body), None, sheet.likely_decimal)
    rows = []
    for row in body:
        place = sheet.place(row)
        cell = {name: row.name(index) for name, index in column.items()}
        start, end, factory = (_signed(cell.get(name, "1"), reader, place) for name in ("start", "end", "factory"))
        if not isinstance(factory, int):
            raise InputError(f"{place}: the factory {quoted(factory)} is not a whole number")
        share = reader(cell["share"], place) if cell.get("share") else 1
        if not 0 < share <= 1:
            raise InputError(f"{place}: the share {quoted(share)} should be above 0, and at most 1")
        start_at, end_at = (_moments(row.cell(column.get(name)), order) for name in DATE_COLUMNS)
        names = cell["job"], cell["operation"], cell["machine"]
        resources = tuple(filter(None, map(str.strip, cell.get("resources", "").split("+"))))
        since = _signed(cell["setup_start"], reader, place) if cell.get("setup_start") else None
        rows.append(PlanRow(place, *names, start, end, factory - 1, share, (start_at, end_at), None, resources, since))
    return Plan(rows, _clocks(rows))


def _moments(cell: Cell, order: str | None) -> tuple[datetime, ...]:
    """Return all that the cell may mean, day first and then month first."""
    readings = date_readings(cell)
    return (readings[order],) if order in readings else tuple(dict.fromkeys(readings.values()))


def _signed(text: str, reader: TimeReader, place: str) -> Time:
    return -reader(text[1:], place) if text.startswith("-") else reader(text, place)


def _clocks(rows: list[PlanRow]) -> list[Clock]:
    """Return the clocks that most rows agree on. A spreadsheet may have saved dates its way, without seconds."""
    pairs = [pair for row in rows for pair in zip((Decimal(row.start), Decimal(row.end)), row.dates, strict=True)]
    votes: Counter[Clock] = Counter()
    stride = len(pairs) // 400 * 2 + 1  # odd, so that the sample has both starts and ends
    for time, moments in pairs[::stride]:
        for unit, seconds in SECONDS_IN.items():
            with contextlib.suppress(OverflowError):
                votes.update(Clock(moment - timedelta(seconds=round(time * seconds)), unit) for moment in moments)

    def support(clock: Clock) -> tuple[bool, int, bool]:
        return not clock.start.second and votes[clock] > 1, votes[clock], clock.unit == "minutes"

    most = max(map(support, votes), default=None)
    return [clock for clock in votes if support(clock) == most]
