"""This module settles what a table's times of day mean, where they may be on a 12-hour clock or a minute short."""

import re

from fjsp.errors import InputError, quoted, warn
from fjsp.formats.date_cells import date_readings, read_time_of_day
from fjsp.formats.planner.planner_table import PlannerTable
from fjsp.formats.sheets.sheet import Cell, Row

HOUR = 3600
DAY = 24 * HOUR
_AM_OR_PM = re.compile(r"\d\s*[ap]\.?m", re.IGNORECASE)
_LATEST_AFTERNOON_START = 4 * HOUR  # a shift from 5:00 is taken to be an early one


class TimesOfDay:
    """These are the times of day at which a table's rows start and end."""

    def __init__(self, table: PlannerTable, start_role: str, end_role: str) -> None:
        self._table, self._start_role, self._end_role = table, start_role, end_role
        self._starts = set(map(_seconds, set(table.filled_cells(start_role))))
        cells = set(table.filled_cells(start_role, end_role))
        self._has_24_hours = any(_seconds(cell) >= 13 * HOUR and not _AM_OR_PM.search(str(cell)) for cell in cells)

    def end(self, row: Row, since: int, until: int) -> int:
        """Return the row's end in seconds since midnight, with a warning if it may be in the afternoon.

        23:59 is midnight, and 13:59 is 14:00 if a row starts then.
        """
        next_hour = until - until % HOUR + HOUR
        if next_hour - until <= 60 and (next_hour == DAY or next_hour in self._starts):
            return next_hour
        cell = row.cell(self._table.roles[self._end_role])
        if not (HOUR <= until <= since < until + 12 * HOUR < DAY) or _AM_OR_PM.search(str(cell)):
            return until
        is_typed_short = not self._has_24_hours and _is_typed_short(cell)
        place, shown = self._table.place_of(row, self._end_role), f"{until // HOUR}:{until // 60 % 60:02}"
        afternoon = _text(until + 12 * HOUR)
        if is_typed_short and until < since:
            advice = f"write {afternoon}, or {shown} AM for the next morning"
            warn(f"{place}: {shown} may mean {afternoon}, and was read so; {advice}")
            return until + 12 * HOUR
        if is_typed_short or (until < since < 13 * HOUR and not (self._has_24_hours and not _is_typed_short(cell))):
            advice = f"write {afternoon} for that, or else the text {shown} AM"
            warn(f"{place}: {shown} was read as the next morning, but may mean {afternoon}; {advice}")
        return until

    def check_start(self, row: Row, since: int) -> None:
        """Warn of a shift that starts in the small hours, if nothing shows that the clock has 24 hours."""
        cell = row.cell(self._table.roles[self._start_role])
        is_plain = not _AM_OR_PM.search(str(cell)) and (_is_typed_short(cell) or not isinstance(cell, str))
        if HOUR <= since <= _LATEST_AFTERNOON_START and is_plain and not self._has_24_hours:
            afternoon = _text(since + 12 * HOUR)
            warn(
                f"{self._table.place_of(row, self._start_role)}: {quoted(cell)} was read as {_text(since)} at night, "
                f"but may mean {afternoon}; write {afternoon} for that, or else add AM"
            )


def _is_typed_short(cell: Cell) -> bool:
    """Say whether the hour has no leading zero. A workbook's time cell does not tell how it was typed."""
    return isinstance(cell, int) or (isinstance(cell, str) and not cell.startswith("0"))


def _seconds(cell: Cell) -> int:
    """Return a cell's time of day, with or without a date, or 0 if it has none."""
    if moment := next(iter(date_readings(cell).values()), None):
        return HOUR * moment.hour + 60 * moment.minute + moment.second
    try:
        return read_time_of_day(cell, "")
    except InputError:
        return 0


def _text(seconds: int) -> str:
    return f"{seconds // HOUR:02}:{seconds // 60 % 60:02}"
