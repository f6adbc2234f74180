"""This module reads a column of durations, in the unit that its header or its cells name."""

import re
from collections.abc import Collection
from datetime import datetime
from decimal import Decimal

from fjsp.dates import SECONDS_IN, to_precision
from fjsp.errors import InputError, quoted, warn
from fjsp.formats.date_cells import clock_seconds, number_in_date_format, read_number_in_date_format
from fjsp.formats.numerals import Time, TimeReader, exact_time
from fjsp.formats.sheets.headers import spaced

_UNIT_WORDS = {
    "seconds": "s sec secs second seconds sek sekunden seconde secondes segundos secondi 秒 сек",
    "minutes": "min mins minute minutes minuten minutos minuti 分 分钟 мин",
    "hours": "h hr hrs hour hours std stunde stunden heure heures hora horas ore 小时 ч час",
    "days": "d day days tag tage jour jours dias giorni 天",
}
UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}
_PIECE = r"(?:pieces?|pcs?|parts?|units?|items?|ea|stuck|stk|st|teil|unite|pieza|unidad|ud|pezzo|pz|peca|件|шт)"
_PER = r"(?:\bper|\bpro|\bje|\bpar|\bpor|/)\s*"
PER_PIECE = re.compile(
    rf"{_PER}(\d+)?\s*{_PIECE}\b|{_PER}(10+)\b|\beach\b"
    r"|\b(?:unit|piece) (?=time|run)|\bstuck(?=zeit)|unit(?:aire|ario)|单件"
)
_RATE = re.compile(rf"\b{_PIECE}\s*{_PER}(?:{'|'.join(UNITS)})\b")
_H_MM = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,6})?))?")
_MINUTES_AND_SECONDS = re.compile(r"(?<![:m])m+:ss|(?<!:)\bmin:se?[ck]?\b", re.IGNORECASE)
_HOURS_AND_MINUTES = re.compile(r"h:m", re.IGNORECASE)
_MOST_DAYS_ON_A_CLOCK = 7  # a round number of days beyond this is no time such as 36:00
_WITH_UNIT = re.compile(r"([\d.,]+)\s*([^\W\d]+)\.?\s*")


def unit_of(header: str) -> str | None:
    """Return the unit that a header names, if any.

    A unit in brackets wins. Elsewhere `d` and `s` are more often something else, unless they come last.
    """
    text = spaced(header).replace("(s)", " (sec)" if " (s)" in spaced(header) else "")
    words = re.findall(r"[^\W\d]+", text)
    bracketed = re.findall(r"[^\W\d]+", " ".join(re.findall(r"[(\[].*", text)))
    others = [word for word in words if word not in ("d", "s")] + words[1:][-1:]
    return next((UNITS[word] for word in (*bracketed, *others) if word in UNITS), None)


def is_per_piece(header: str) -> bool:
    """Say whether the header gives a time for each piece, or a rate such as pieces per hour."""
    return bool(PER_PIECE.search(spaced(header)) or _RATE.search(spaced(header)))


def is_rate(header: str) -> bool:
    """Say whether the header gives pieces for a time, and not a time for pieces."""
    return bool(_RATE.search(spaced(header)))


def is_clock_time(cell: object) -> bool:
    """Say whether the cell is such as 1:30, as text or as a workbook's time."""
    return clock_seconds(cell) is not None or (isinstance(cell, str) and bool(_H_MM.fullmatch(cell)))


def may_be_minutes_and_seconds(header: str, cells: Collection[object]) -> bool:
    """Say whether the column has a cell such as 1:30, and neither its header nor any seconds say what that means."""
    if _MINUTES_AND_SECONDS.search(header) or _HOURS_AND_MINUTES.search(header):
        return False
    is_typed = any(isinstance(cell, str) and cell.count(":") == 1 for cell in cells)
    return is_typed or bool(_whole_minutes([cell for cell in cells if not isinstance(cell, str)]))


def _whole_minutes(cells: Collection[object]) -> list[int]:
    """Return the seconds in the time cells and in texts such as 1:30:00, or nothing if any is not whole minutes."""
    seconds = [clock_seconds(cell) or 0 for cell in cells if _round_number(cell) is None]
    for cell in cells:
        if isinstance(cell, str) and (found := _H_MM.fullmatch(cell)) and found[3]:
            seconds.append(3600 * int(found[1]) + 60 * int(found[2]) + round(float(found[3])))
    return [] if any(each % 60 for each in seconds) else [each for each in seconds if each]


def _round_number(cell: object) -> Decimal | None:
    """Return the number behind a workbook's early date, unless it is as odd as the 1.083 days of 26:00."""
    number = number_in_date_format(cell) if isinstance(cell, datetime) else None
    return number if number is not None and (number == round(number, 2) or clock_seconds(cell) is None) else None


def _is_surely_time(cell: object) -> bool:
    return is_clock_time(cell) and _round_number(cell) is None and clock_seconds(cell) != 0


def _is_surely_number(cell: object) -> bool:
    return (isinstance(cell, int | float) and cell != 0) or (_round_number(cell) or 0) >= _MOST_DAYS_ON_A_CLOCK


def has_own_unit(cell: object) -> bool:
    """Say whether the cell carries its unit, as 1:30, "90 min" and a workbook's duration cell do."""
    return is_clock_time(cell) or (isinstance(cell, str) and bool(_parts(cell)))


def _parts(text: str) -> list[tuple[str, str]]:
    """Split a text such as "1 h 30 min" into numbers and units. Any other text has no parts."""
    parts = _WITH_UNIT.findall(text := text[:60].casefold())
    is_whole = not _WITH_UNIT.sub("", text) and all(word in UNITS for _, word in parts)
    return [(number, UNITS[word]) for number, word in parts] if is_whole else []


class Durations:
    """This parses one column's cells as times in the shop's unit, which is None if nothing names one."""

    def __init__(
        self, header: str, numbers: TimeReader, unit: str | None, own_unit: str | None, cells: Collection[object] = ()
    ) -> None:
        """`cells` are all of the column's, which settle what some of them mean."""
        self._numbers, self._unit, self._own_unit = numbers, unit, own_unit or unit
        self._is_rate = is_rate(header)
        self._is_minutes_and_seconds = bool(_MINUTES_AND_SECONDS.search(header))
        # A spreadsheet takes a typed 1:30 for hours and minutes, whatever the header says.
        self._hours_are_minutes = self._is_minutes_and_seconds and max(_whole_minutes(cells), default=0) >= 3600
        self._holds_times = any(map(_is_surely_time, cells))
        has_numbers = any(map(_is_surely_number, cells)) or (bool(cells) and own_unit in ("seconds", "minutes"))
        self._holds_numbers = has_numbers and not self._holds_times
        self._has_warned = False
        self._pieces = 1  # that a time is for, as in "min/100 pcs"
        if lot := PER_PIECE.search(spaced(header)):
            self._pieces = max(1, int(lot[1] or lot[2] or 1))

    def __call__(self, cell: object, place: object) -> Time:
        cell = self._without_date_format(cell, place)
        if self._unit and (seconds := self._seconds(cell, place)) is not None:
            return exact_time(seconds, place) / Decimal(SECONDS_IN[self._unit] * self._pieces)
        time = self._numbers(cell, place)
        if self._is_rate:
            if not time:
                raise InputError(f"{place}: at a rate of {quoted(cell)} the work would never end")
            time = 1 / Decimal(time)
        if self._unit and self._own_unit and self._unit != self._own_unit:
            time = time * SECONDS_IN[self._own_unit] / Decimal(SECONDS_IN[self._unit])
        return time if self._pieces == 1 else time / Decimal(self._pieces)

    def final(self, cell: object, place: object) -> Time:
        """Parse a time to which nothing will be added, and cut it to the precision of the shop's unit."""
        time = exact_time(self(cell, place), place)
        return to_precision(time, self._unit) if self._unit else time

    def _without_date_format(self, cell: object, place: object) -> object:
        """Return the number behind a date in 1900, unless that is more likely a time of 24:00 or more."""
        if (number := _round_number(cell)) is None:
            return cell
        hours = f"{float(number * 24):g} hours"
        if self._holds_numbers or number >= _MOST_DAYS_ON_A_CLOCK:
            number = read_number_in_date_format(cell, place)
            advice = f"format the column as numbers, or as [h]:mm if it means {hours}"
            self._warn_once(f"{place}: is formatted as a date, and was read as the number {number}; {advice}")
            return number
        if not self._holds_times:
            advice = f"format the column as [h]:mm, or as numbers if it means {number}"
            self._warn_once(f"{place}: is formatted as a date or a time, and was read as {hours}; {advice}")
        return cell

    def _warn_once(self, message: str) -> None:
        if not self._has_warned:
            self._has_warned = True
            warn(message)

    def _from_clock(self, seconds: Time, place: object) -> Time:
        if not self._hours_are_minutes:
            return seconds
        advice = "for hours and minutes, put (h:mm) in the header"
        self._warn_once(f"{place}: a time such as 1:30:00 was read as minutes and seconds; {advice}")
        return seconds // 60

    def _seconds(self, cell: object, place: object) -> Time | None:
        if not isinstance(cell, str):
            seconds = clock_seconds(cell)
            return None if seconds is None else self._from_clock(seconds, place)
        if found := _H_MM.fullmatch(cell):
            first, second, third = found.groups()
            if self._is_minutes_and_seconds and not third:
                return 60 * int(first) + int(second)
            return self._from_clock(3600 * int(first) + 60 * int(second) + Decimal(third or 0), place)
        parts = _parts(cell)
        return sum(self._numbers(number, place) * SECONDS_IN[unit] for number, unit in parts) if parts else None
