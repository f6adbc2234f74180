"""This module reads the JSON keys for dates, for an earlier plan, and for a planner's reports and pins."""

from collections.abc import Mapping
from typing import Any

from fjsp.dates import SECONDS_IN, Clock
from fjsp.errors import InputError, quoted
from fjsp.formats.building.keys import ActualKeys, EarlierKeys, PinKeys
from fjsp.formats.date_cells import read_date
from fjsp.formats.json.plain_values import name_under, names_under, object_of, time_under, times_under
from fjsp.formats.numerals import exact_time

_EARLIER_KEYS = ("machine", "start", "end", "factory", "share", "left", "set_up", "resources")
_ACTUAL_KEYS = ("machine", "start", "end", "left", "factory", "resources")


def clock_of(shop: Mapping[Any, Any], origin: object) -> Clock | None:
    """Return the clock that the shop's `start` and `unit` give, or None if it has neither."""
    start, unit = shop.get("start"), shop.get("unit")
    if start is None and unit is None:
        return None
    if start is None or not isinstance(unit, str) or unit not in SECONDS_IN:
        raise InputError(f"{origin}: dates need both `start` and a `unit`, which is one of {', '.join(SECONDS_IN)}")
    return Clock(read_date(start, None, f"{origin}, start"), unit)


def earlier_of(given: object, place: str) -> EarlierKeys | None:
    """Read an operation's `previous` key, which says where an earlier plan had it."""
    if given is None:
        return None
    place = f"{place}, previous"
    keys = object_of(given, _EARLIER_KEYS, '{"machine": "saw", "start": 0, "end": 5}', place, needs="machine")
    start, end = (exact_time(keys.get(key), place, key, signed=True) for key in ("start", "end"))
    share, left, set_up = (time_under(key, keys, place) for key in ("share", "left", "set_up"))
    machine, factory = str(name_under("machine", keys, place)), _factory(keys, place)
    return EarlierKeys(machine, start, end, factory, share or 1, left, set_up, _resources(keys, place))


def actual_of(given: object, place: str) -> ActualKeys | None:
    """Read an operation's `actual` key, which is a planner's report."""
    if given is None:
        return None
    place = f"{place}, actual"
    keys = object_of(given, _ACTUAL_KEYS, '{"machine": "saw", "start": 0, "end": 5}', place, needs="machine start")
    machine = str(name_under("machine", keys, place))
    end, left = time_under("end", keys, place, signed=True), times_under("left", keys, [machine], place)
    if end is not None and any(time for _, time in left):
        raise InputError(f"{place}: has an `end`, and so can have no time `left`")
    start = exact_time(keys["start"], place, "start", signed=True)
    return ActualKeys(machine, start, end, left if end is None else (), _factory(keys, place), _resources(keys, place))


def pin_of(given: object, place: str) -> PinKeys | None:
    if given is None:
        return None
    keys = object_of(given, PinKeys._fields, '{"machine": "saw", "start": 60}', f"{place}, pin")
    start = time_under("start", keys, f"{place}, pin", signed=True)
    pin = PinKeys(name_under("machine", keys, place), start, _resources(keys, place))
    return None if pin == PinKeys() else pin


def _resources(keys: Mapping[Any, Any], place: str) -> tuple[str, ...]:
    return names_under("resources", keys, place) or ()


def _factory(keys: Mapping[Any, Any], place: str) -> int:
    factory = keys.get("factory", 1)
    if type(factory) is not int or factory < 1:
        raise InputError(f"{place}: the factory should be a whole number from 1, not {quoted(factory)}")
    return factory - 1
