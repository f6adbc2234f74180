"""This module gives a shop's times wall-clock dates. A day always has 24 hours, and there are no time zones."""

from collections.abc import Iterable
from datetime import date, datetime, timedelta
from decimal import ROUND_DOWN, Decimal
from typing import NamedTuple

SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_FINEST = {"seconds": Decimal("1e-3"), "minutes": Decimal("1e-4"), "hours": Decimal("1e-6"), "days": Decimal("1e-7")}


def to_precision(time: int | Decimal, unit: str) -> int | Decimal:
    """Cut a time to about a hundredth of a second. Rounding up could push work that fills a shift into the next."""
    if isinstance(time, int):
        return time
    time = round(time, 10).quantize(_FINEST[unit], ROUND_DOWN)
    return int(time) if time == int(time) else time.normalize()


def in_unit(seconds: int | Decimal, unit: str) -> int | Decimal:
    """Convert seconds to that unit."""
    return to_precision(Decimal(seconds) / SECONDS_IN[unit], unit)


class Clock(NamedTuple):
    """A clock holds the moment of time 0, and the unit of all times."""

    start: datetime
    unit: str

    def time_of(self, moment: datetime) -> int | Decimal:
        """Return the time from the start to that moment, in the clock's unit."""
        return in_unit(round((moment - self.start).total_seconds()), self.unit)

    def date_of(self, ticks: float, decimals: int) -> datetime:
        """Return the date of a time, to the second and within the years that a date can have."""
        try:
            plain = datetime.combine(self.start.date(), self.start.time())  # `start` may be of a subclass
            return plain + timedelta(seconds=round(ticks * SECONDS_IN[self.unit] / 10**decimals))
        except OverflowError:
            return datetime.max.replace(microsecond=0) if ticks > 0 else datetime.min

    def hours(self, ticks: float, decimals: int) -> float:
        """Convert a length of time from ticks to hours."""
        return ticks * SECONDS_IN[self.unit] / 10**decimals / 3600


def date_text(moment: datetime) -> str:
    return moment.isoformat(" ", "seconds" if moment.second else "minutes")


def day_text(moment: datetime) -> str:
    """Write a moment for people, with its weekday."""
    return f"{_WEEKDAYS[moment.weekday()]} {date_text(moment)}"


def due_day(due: datetime) -> date | datetime:
    """Return the day that ends at this midnight, since that is the day on which it is due. Any other moment stays."""
    return (due - timedelta(days=1)).date() if due.time() == datetime.min.time() and due > datetime.min else due


def due_text(due: datetime) -> str:
    day = due_day(due)
    return day_text(day) if isinstance(day, datetime) else f"{_WEEKDAYS[day.weekday()]} {day.isoformat()}"


def date_texts(moments: Iterable[datetime]) -> list[str]:
    """Write the dates all alike, with seconds only if one of them has any."""
    listed = list(moments)
    finest = "seconds" if any(moment.second for moment in listed) else "minutes"
    return [moment.isoformat(" ", finest) for moment in listed]
