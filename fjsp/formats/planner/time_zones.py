"""This module puts dates with different offsets from UTC on one wall clock."""

from datetime import datetime, timedelta, timezone
from typing import NamedTuple

from fjsp.errors import warn
from fjsp.formats.date_cells import date_readings, utc_offset
from fjsp.formats.planner.planner_table import PlannerTable
from fjsp.formats.sheets.sheet import Cell

# These are the months and days between which clocks may be, and surely are, on summer time north of the equator.
_MAY_BE_SUMMER = (3, 8), (11, 7)
_SURELY_SUMMER = (4, 1), (10, 24)


class _Stamp(NamedTuple):
    """This is a date with an offset from UTC, and where it stands."""

    moment: datetime
    offset: timedelta
    role: str
    place: str


class TimeZones:
    """The shop's clock has the offset of read.start, or else of the earliest release. It warns if others differ."""

    def __init__(self, columns: list[tuple[PlannerTable, str]], start: object) -> None:
        self._offset: timedelta | None = None
        stamps = _stamps(start, "start of the plan", "read.start")
        for table, role in columns:
            for row in table.rows:
                if utc_offset(cell := row.cell(table.roles[role])) is not None:
                    stamps += _stamps(cell, role, table.place_of(row, role))
        if len({each.offset for each in stamps}) < 2:
            return
        first = min(stamps, key=_precedence)
        other = next(each for each in stamps if each.offset != first.offset)
        differ = f"{other.place}: the offsets differ: {timezone(other.offset)} here, and {timezone(first.offset)} in"
        if _follow_summer_time(stamps):
            outcome = "that looks like summer time, so they were ignored, and each time was read as it is written"
        else:
            self._offset = first.offset
            outcome = f"all were converted to {timezone(first.offset)}, in which times with no offset were read too"
        warn(f"{differ} {first.place}; {outcome}; to leave no doubt, write all in the shop's own time, with no offset")

    def local(self, moment: datetime, cell: Cell) -> datetime:
        """Return the cell's moment as the shop's clock shows it."""
        if self._offset is None or (offset := utc_offset(cell)) is None or not 1 < moment.year < 9999:
            return moment
        return moment + (self._offset - offset)


def _stamps(cell: object, role: str, place: str) -> list[_Stamp]:
    offset, moments = utc_offset(cell), list(date_readings(cell).values())
    return [] if offset is None or not moments else [_Stamp(moments[0], offset, role, place)]


def _precedence(stamp: _Stamp) -> tuple[bool, bool, timedelta]:
    return stamp.role != "start of the plan", stamp.role != "release", stamp.moment - datetime.min - stamp.offset


def _follow_summer_time(stamps: list[_Stamp]) -> bool:
    """Say whether the offsets are those of one place in winter and in summer, whose wall clock the shifts follow."""
    winter, *others = sorted({each.offset for each in stamps})
    if others != [winter + timedelta(hours=1)]:
        return False
    in_winter = {(each.moment.month, each.moment.day) for each in stamps if each.offset == winter}
    in_summer = {(each.moment.month, each.moment.day) for each in stamps if each.offset != winter}
    return (
        in_winter.isdisjoint(in_summer)
        and all(_MAY_BE_SUMMER[0] <= day <= _MAY_BE_SUMMER[1] for day in in_summer)
        and not any(_SURELY_SUMMER[0] <= day <= _SURELY_SUMMER[1] for day in in_winter)
    )
