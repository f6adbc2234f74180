"""This module reads dates and times of day, as a workbook holds them and as people type them."""

import contextlib
import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache

from fjsp.dates import date_text
from fjsp.errors import InputError, quoted, warn

DAY_FIRST, MONTH_FIRST = ORDERS = ("day-first", "month-first")
EXCEL_EPOCH = datetime(1899, 12, 30)
_MONTHS = (
    "january januar janvier enero gennaio janeiro janner",
    "february februar fevrier febrero febbraio fevereiro",
    "march marz maerz mrz mars marzo marco",
    "april avril abril aprile",
    "may mai mayo maggio maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_CLOCK = r"(\d\d?)(?:[:h.](\d\d)(?::(\d\d)(?:[.,]\d+)?)?)?\s*(?:([ap])\.?m\.?|uhr|h)?"
_ZONE = r"\s*(z|utc|gmt|(?:utc|gmt)?[+-](?:[01]\d|2[0-3]):?[0-5]\d|(?:utc|gmt)?\+(?:0?\d|1[0-4]))?"
_WEEKDAY = r"(?:[a-z]{2,10}\.?,?\s+)?"
_TIME_OF_DAY = rf"(?:(?:t|,?\s+(?:at\s+|um\s+)?){_CLOCK}{_ZONE})?"
_SHAPES = {
    "ymd": r"(\d{4})[-/.年]\s?(\d\d?)[-/.月]\s?(\d\d?)[.日]?",
    "packed": r"(20\d\d)(\d\d)(\d\d)",
    "either": r"(\d\d?)[-/.]\s?(\d\d?)[-/.]\s?(\d{4}|\d\d)",
    "dmy": r"(\d\d?)(?:st|nd|rd|th|er)?[-/. ]*(?:de )?([a-z]{3,10})[-/., ]*(?:de )?(\d{4}|\d\d)",
    "mdy": r"([a-z]{3,10})[-/. ]+(\d\d?)(?:st|nd|rd|th)?[-/., ]+(\d{4}|\d\d)",
}
_PATTERNS = {shape: re.compile(_WEEKDAY + pattern + _TIME_OF_DAY) for shape, pattern in _SHAPES.items()}


class Day(datetime):
    """A day is a date that was given with no time of day."""


class AmbiguousDate(InputError):
    """A date's day and month could be swapped, and nothing says which comes first."""


def unaccented(text: str) -> str:
    """Return the text in lower case, without accents, and with plain digits and single spaces."""
    letters = (c for c in unicodedata.normalize("NFKD", text[:200]) if not "\u0300" <= c <= "\u036f")
    return " ".join(unicodedata.normalize("NFC", "".join(letters)).casefold().split())


def date_readings(cell: object) -> dict[str, datetime]:
    """Return what the cell means under each order of day and month. It is empty for a cell that is no date."""
    if isinstance(cell, Day):
        return dict.fromkeys(ORDERS, cell)
    if isinstance(cell, datetime):
        # A workbook holds a date as a float, which may fall just short of the second.
        moment = min(cell.replace(tzinfo=None), datetime(9999, 12, 31)) + timedelta(microseconds=500_000)
        return dict.fromkeys(ORDERS, moment.replace(microsecond=0)) if cell.year > 1904 else {}
    if isinstance(cell, date):
        return dict.fromkeys(ORDERS, Day(cell.year, cell.month, cell.day))
    return _text_readings(cell) if isinstance(cell, str) else {}


@lru_cache(maxsize=1 << 16)
def _text_readings(cell: str) -> dict[str, datetime]:
    text = unaccented(cell)
    readings = {}
    for shape, pattern in _PATTERNS.items():
        if found := pattern.fullmatch(text):
            a, b, c, *clock, _ = found.groups()
            if shape == "either":
                day_first, month_first = (c, b, a), (c, a, b)
            else:
                day_first = month_first = {"dmy": (c, b, a), "mdy": (c, a, b)}.get(shape, (a, b, c))
            for order, (year, month, day) in ((DAY_FIRST, day_first), (MONTH_FIRST, month_first)):
                with contextlib.suppress(ValueError, OverflowError):
                    century = 2000 if len(year) == 2 else 0
                    parts = century + int(year), _month(month), int(day)
                    readings[order] = datetime(*parts) + _since_midnight(*clock) if clock[0] else Day(*parts)
    return readings


def utc_offset(cell: object) -> timedelta | None:
    """Return how far a date says that its clock is ahead of UTC, or None if it does not say."""
    if isinstance(cell, datetime):
        return cell.utcoffset()
    return _text_offset(cell) if isinstance(cell, str) else None


@lru_cache(maxsize=1 << 16)
def _text_offset(cell: str) -> timedelta | None:
    text = unaccented(cell)
    zone = next((found.groups()[-1] for pattern in _PATTERNS.values() if (found := pattern.fullmatch(text))), None)
    if not zone:
        return None
    digits = re.sub(r"\D", "", zone)
    offset = timedelta(hours=int(digits[:2] or 0), minutes=int(digits[2:] or 0))
    return -offset if "-" in zone else offset


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    (month,) = (n for n, names in enumerate(_MONTHS, 1) if any(name.startswith(text) for name in names.split()))
    return month


def _since_midnight(hour: str, minute: str | None, second: str | None, half: str | None) -> timedelta:
    hours, minutes, seconds = int(hour), int(minute or 0), int(second or 0)
    if max(minutes, seconds) > 59 or (hours, minutes, seconds) > ((12, 59, 59) if half else (24, 0, 0)):
        raise ValueError(hour)
    if half:
        hours = hours % 12 + (12 if half == "p" else 0)
    return timedelta(hours=hours, minutes=minutes, seconds=seconds)


def date_order(cells: Iterable[object]) -> str | None:
    """Return the order of day and month that some of the cells prove, if none proves the other."""
    proven = {next(iter(readings)) for readings in map(date_readings, cells) if len(readings) == 1}
    return proven.pop() if len(proven) == 1 else None


def read_date(cell: object, order: str | None, place: object) -> datetime:
    """Parse a date. With dots, as in 04.01.2027, the day comes first unless `order` says otherwise."""
    readings = date_readings(cell)
    if not order and len(set(readings.values())) > 1:
        if not re.search(r"\d\.\s?\d\d?\.", str(cell)):
            either = " or ".join(f"{each.day} {each:%B}" for each in readings.values())
            raise AmbiguousDate(f"{place}: {quoted(cell)} could be {either}; set read.dates to {' or '.join(ORDERS)}")
        order = DAY_FIRST
    moment = readings.get(order) if order else next(iter(readings.values()), None)
    if moment is None:
        kind = f"a {order} date" if readings else "a date, such as 2027-01-04 or 2027-01-04 06:00"
        raise InputError(f"{place}: {quoted(cell)} is not {kind}")
    return moment


def at_its_end(moment: datetime) -> datetime:
    """Return the midnight that ends a date with no time of day, and any other moment as it is."""
    if not isinstance(moment, Day) or moment.date() == date.max:
        return moment
    return datetime.combine(moment.date() + timedelta(1), time())


def clock_seconds(cell: object) -> int | None:
    """Return the seconds in a workbook's time or duration cell, or None for any other cell."""
    match cell:
        case timedelta():
            return round(cell.total_seconds())
        case time():
            return round(3600 * cell.hour + 60 * cell.minute + cell.second + cell.microsecond / 1e6)
        case datetime(year=1899 | 1900):  # 24:00 and more, in a format that is meant for less
            seconds = round((cell - EXCEL_EPOCH).total_seconds())
            return seconds - 86400 if cell < datetime(1900, 3, 1) else seconds  # Excel counts a 29 February 1900
    return None


def number_in_date_format(cell: object) -> Decimal | None:
    """Return the number behind a workbook's date before 2000, as 45 is behind 14 February 1900, or else None."""
    if cell == time():
        return Decimal(0)
    if not isinstance(cell, datetime) or cell.tzinfo or not 1900 <= cell.year < 2000:
        return None
    days = (cell - EXCEL_EPOCH) / timedelta(days=1)
    return Decimal(f"{days - 1 if cell < datetime(1900, 3, 1) else days:.7f}".rstrip("0").rstrip("."))


def read_number_in_date_format(cell: object, place: object) -> Decimal:
    """Parse such a number, or raise InputError if the date could have come from two."""
    number = number_in_date_format(cell)
    if number is None:
        meant = "no number"
    elif int(number) == 59:  # Excel counts a 29 February 1900, which arrives as the 28th
        meant = f"{number} or {number + 1}"
    elif isinstance(cell, datetime) and cell.year >= 1930 and cell.day == 1:  # Excel makes a month of a typed 12.75
        meant = f"{number} or {cell.month}.{cell:%y}"
    else:
        return number
    raise InputError(f"{place}: is formatted as a date, and may mean {meant}; format the column as numbers")


def read_time_of_day(cell: object, place: object) -> int:
    """Parse a time of day into seconds since midnight."""
    seconds = clock_seconds(cell)
    if isinstance(cell, str) and re.fullmatch(r"0[.,](?:\d|\d{3,}|[6-9]\d|25)", cell):  # not 0.30, which is 00:30
        cell = float(cell.replace(",", "."))
    if isinstance(cell, float):
        if 0 <= cell < 1:  # a time cell that has lost its format
            seconds = round(cell * 86400)
        elif 1 <= cell <= 24 and cell % 0.5 == 0:
            seconds = round(cell * 3600)
    elif seconds is None:
        text = re.sub(r"^(\d\d?)(\d\d)$", r"\1:\2", unaccented(str(cell)))
        if found := re.fullmatch(_CLOCK, text):
            with contextlib.suppress(ValueError):
                seconds = _since_midnight(*found.groups()) // timedelta(seconds=1)
    if seconds is None or not 0 <= seconds <= 86400:
        raise InputError(f"{place}: {quoted(cell)} is not a time of day, such as 06:00")
    return seconds


def today(origin: object) -> datetime:
    """Return today's midnight as the start of a plan that names none, and warn of it."""
    start = datetime.combine(date.today(), time())
    warn(
        f"{origin}: nothing has a release date, so the plan starts at {date_text(start)}; set read.start to change that"
    )
    return start
