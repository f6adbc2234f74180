"""This module finds time 0 of a plan for which read.start is not set."""

import contextlib
from datetime import datetime, timedelta
from itertools import pairwise

from fjsp.dates import date_text
from fjsp.errors import InputError, counted, quoted, warn
from fjsp.formats.date_cells import EXCEL_EPOCH, today
from fjsp.formats.planner.date_columns import DateColumns
from fjsp.formats.planner.planner_table import PlannerTable
from fjsp.formats.sheets.sheet import Row

_LONG = timedelta(days=28)  # between a few early releases and the bulk of them
_VERY_LONG = timedelta(days=180)


def earliest_release(orders: PlannerTable, dates: DateColumns) -> datetime:
    """Return the earliest release, with a warning if it lies so far back that the plan would start in the past."""
    if not dates.holds_dates(orders, "release"):
        return today(orders.sheet.origin)
    releases = _in_date_order(orders, "release", dates)
    if not releases:  # each is a mistake
        return EXCEL_EPOCH
    start, row = releases[0]
    moments = [moment for moment, _ in releases]
    dues = _in_date_order(orders, "due", dates)
    if later := _after_long_gap(moments):
        sign = f"{counted((later - start).days, 'day')} before the release of {date_text(later)}"
    elif dues and dues[0][0] - start > _VERY_LONG:
        sign = f"{counted((dues[0][0] - start).days, 'day')} before anything is due"
    else:
        return start
    warn(
        f"{orders.place_of(row, 'release')}: the plan starts at {date_text(start)}, with the release of "
        f"{quoted(orders.name(row, 'order'))}, which is {sign}; if that is past, set read.start to when work can begin"
    )
    return start


def _in_date_order(orders: PlannerTable, role: str, dates: DateColumns) -> list[tuple[datetime, Row]]:
    parse = dates.parser(orders, role)
    found = []
    for row in orders.rows if dates.holds_dates(orders, role) else ():
        with contextlib.suppress(InputError):  # it is reported when its row is read
            if moment := orders.value(row, orders.roles[role], parse):
                found.append((moment, row))
    return sorted(found, key=lambda each: each[0])


def _after_long_gap(releases: list[datetime]) -> datetime | None:
    """Return the first release after the last gap that sets earlier ones apart, if there is such a gap."""
    found = None
    for earlier, (before, after) in enumerate(pairwise(releases), 1):
        is_before_bulk = 2 * earlier <= len(releases) and after - before > max(_LONG, releases[-1] - after)
        if is_before_bulk or after - before > _VERY_LONG:
            found = after
    return found
