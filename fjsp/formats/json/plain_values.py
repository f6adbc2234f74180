"""These functions read names, lists and keys from plain Python or JSON data, and check the type of each."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from decimal import Decimal
from functools import lru_cache
from numbers import Real
from typing import Any

from fjsp.errors import InputError, quoted, suggestion
from fjsp.formats.numerals import Time, exact_time
from fjsp.formats.sheets.sheet import tidy_text


def check_keys(table: Mapping[Any, Any], known: tuple[str, ...], place: object) -> None:
    """Refuse an unknown key. It could be a constraint, and ignoring it would schedule another problem."""
    for key in table:
        if key not in known:
            raise unknown_key(key, known, place)


def unknown_key(key: object, known: tuple[str, ...], place: object) -> InputError:
    return InputError(
        f"{place}: unknown key {quoted(key)}{suggestion(key, known)}; the keys here are {', '.join(known)}"
    )


def as_name(value: object) -> str:
    """Return the value as a name that a table can hold, so that schedule.csv reads back."""
    return _tidy_name(str(value))


@lru_cache(maxsize=4096)  # a few names of machines and resources make up most of a large file
def _tidy_name(text: str) -> str:
    return tidy_text(text).replace("\0", "").encode(errors="replace").decode()


def is_list(value: object) -> bool:
    return type(value) is list or (isinstance(value, Collection) and not isinstance(value, str | bytes | Mapping))


def is_time(value: object) -> bool:
    try:
        exact_time(value, "")
    except InputError:
        return False
    return True


def as_list(value: Any, place: object, what: str) -> Collection[Any]:
    if not is_list(value):
        raise InputError(f"{place}: expected a list of {what}, not {quoted(value)}")
    listed: Collection[Any] = value
    return listed


def name_under(key: str, table: Mapping[Any, Any], place: object) -> str | None:
    """Return the name under the key, or None if the key is missing, null or blank."""
    value = table.get(key)
    return None if value is None else _checked_name(value, f"`{key}` should be a name", place) or None


def names_under(key: str, table: Mapping[Any, Any], place: object) -> tuple[str, ...] | None:
    """Return the names under the key, or None if it is missing or null. One name needs no list around it."""
    if (value := table.get(key)) is None:
        return None
    rule = f"`{key}` should be a list of names"
    return tuple(_checked_name(each, rule, place) for each in (value if is_list(value) else [value]))


def object_of(given: object, known: tuple[str, ...], example: str, place: object, needs: str = "") -> Mapping[Any, Any]:
    """Return the value as an object with none but the known keys, and with each that `needs` lists."""
    if not isinstance(given, Mapping):
        raise InputError(f"{place}: expected an object such as {example}")
    check_keys(given, known, place)
    for key in needs.split():
        if given.get(key) in (None, ""):
            raise InputError(f"{place}: `{key}` is missing; expected an object such as {example}")
    return given


def time_under(key: str, table: Mapping[Any, Any], place: object, signed: bool = False) -> Time | None:
    return None if table.get(key) is None else exact_time(table[key], place, f"value of `{key}`", signed)


def times_under(
    key: str, table: Mapping[Any, Any], machines: Iterable[str], place: object
) -> tuple[tuple[str, Time], ...]:
    """Return a time for each machine. The key holds them as an object, or one number for all these machines."""
    value = table.get(key)
    if isinstance(value, Mapping):
        return tuple(
            (as_name(machine), exact_time(time, place, f"value of `{key}`")) for machine, time in value.items()
        )
    time = time_under(key, table, place)
    return () if time is None else tuple((machine, time) for machine in machines)


def spans_under(key: str, owner: Mapping[Any, Any], place: str) -> Iterator[tuple[Time, Time, str]]:
    """Yield the start, the end and the place of each span that a machine or a resource lists under the key."""
    if owner.get(key) is None:
        return
    for number, span in enumerate(as_list(owner[key], place, "spans [from, to]"), 1):
        here = f"{place}, {key} span {number}"
        if not is_list(span) or len(span) != 2:
            raise InputError(f"{here}: expected [from, to] as in [[480, 1440]], not {quoted(span)}")
        start, end = (exact_time(moment, here) for moment in span)
        if end < start:
            raise InputError(f"{here}: the span ends at {end}, before it starts at {start}")
        yield start, end, here


def _checked_name(value: object, rule: str, place: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | Real | Decimal):
        raise InputError(f"{place}: {rule}, not {quoted(value)}")
    return as_name(value)
