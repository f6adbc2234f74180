"""This module reads numbers as people give them: as Python values, or as text with a decimal point or comma."""

import re
from collections.abc import Iterable
from decimal import Decimal, DecimalException
from numbers import Real

from fjsp.errors import InputError, quoted
from fjsp.limits import MOST_TICKS

Time = int | Decimal
"""A time is an exact number in the user's unit, until the builder turns it into ticks."""

_SHAPES = {
    "point": re.compile(r"[+-]?(?:[1-9]\d{0,2}(?:[, ']\d{3})+|\d*)(?:\.\d*)?(?:[eE][+-]?\d{1,3})?"),
    "comma": re.compile(r"[+-]?(?:[1-9]\d{0,2}(?:[. ']\d{3})+|\d*)(?:,\d*)?(?:[eE][+-]?\d{1,3})?"),
}
_FULL_WIDTH = {code + 0xFEE0: code for code in b"0123456789.,+-"}
_TO_PLAIN = {"point": str.maketrans("", "", ", '"), "comma": str.maketrans(",", ".", ". '")}


def exact_time(value: object, place: object, what: str = "time", signed: bool = False) -> Time:
    """Return the value as an exact time, or raise InputError.

    A float counts as the decimal that it was typed as, without its binary noise.
    """
    if type(value) is int and 0 <= value < MOST_TICKS:
        return value
    try:
        if isinstance(value, bool) or not isinstance(value, Real | Decimal | str):
            raise DecimalException
        time = Decimal(value if isinstance(value, Decimal | str | int) else f"{float(value):.15g}")
        if not time.is_finite() or "_" in str(value):
            raise DecimalException
    except (DecimalException, ValueError):
        raise InputError(f"{place}: the {what} {quoted(value)} is not a number") from None
    if time < 0 and not signed:
        raise InputError(f"{place}: the {what} {quoted(value)} is negative")
    if not -MOST_TICKS < time < MOST_TICKS:
        raise InputError(f"{place}: the {what} {quoted(value)} is too large")
    time = round(time, 12)
    return int(time) if time == int(time) else time.normalize()


def decimal_marks(text: str) -> list[str]:
    """Return the decimal marks with which the text is a number: "point", "comma", both or none."""
    text = text[:50].translate(_FULL_WIDTH)
    has_digit = len(text) < 50 and any(character.isdigit() for character in text)
    return [mark for mark, shape in _SHAPES.items() if has_digit and shape.fullmatch(text)]


class TimeReader:
    """This reads a file's numbers, with the decimal mark that its other numbers or its delimiter suggest."""

    def __init__(self, texts: Iterable[object], given: str | None, likely: str | None) -> None:
        shown = [decimal_marks(text) for text in set(texts) if isinstance(text, str) and not text.isdigit()]
        proven = {marks[0] for marks in shown if len(marks) == 1}
        self._given, self._likely = given, likely
        self.mark = given or (proven.pop() if len(proven) == 1 else None)
        self._known: dict[object, Time] = {}

    def __call__(self, value: object, place: object, what: str = "time") -> Time:
        if not isinstance(value, str):
            return exact_time(value, place, what)
        if value not in self._known:
            self._known[value] = exact_time(self._plain(value.translate(_FULL_WIDTH), place, what), place, what)
        return self._known[value]

    def _plain(self, text: str, place: object, what: str) -> str:
        marks = [mark for mark in decimal_marks(text) if self._given in (None, mark)]
        if not marks:
            raise InputError(f"{place}: the {what} {quoted(text)} is not a number")
        if len(marks) == 2 and ("," in text or "." in text):
            own = "comma" if "," in text else "point"
            if not self.mark and own != self._likely:
                raise InputError(
                    f"{place}: {quoted(text)} could be a decimal or thousands; set read.decimal to point or comma"
                )
            marks = [self.mark or own]
        return text.translate(_TO_PLAIN[marks[0]])
