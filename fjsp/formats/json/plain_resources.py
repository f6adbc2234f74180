"""This module reads the JSON keys for people and tools."""

from collections.abc import Mapping
from typing import Any

from fjsp.errors import InputError, quoted
from fjsp.formats.building.keys import NeedKeys, ResourceKeys
from fjsp.formats.json.plain_values import as_list, is_list, name_under, names_under, object_of, spans_under, time_under
from fjsp.limits import check_limit

_RESOURCE_KEYS = ("name", "count", "unavailable", "repeats", "downtime")
_NEED = '{"any": ["setter"], "during": "setup"}'


def resources_of(given: object, origin: object) -> dict[str, ResourceKeys]:
    found: dict[str, ResourceKeys] = {}
    for number, each in enumerate(as_list(given, origin, "resources"), 1):
        listed = each if isinstance(each, Mapping) else {"name": each}
        place = f"{origin}, resource {listed.get('name') or number}"
        keys = object_of(listed, _RESOURCE_KEYS, '{"name": "setter", "count": 2}', place, needs="name")
        name, count = str(name_under("name", keys, place)), 1 if keys.get("count") is None else keys["count"]
        if isinstance(count, bool) or (units := time_under("count", {"count": count}, place) or 0) < 1 or units % 1:
            raise InputError(f"{place}: `count` should be a whole number from 1, not {quoted(count)}")
        if name in found:
            raise InputError(f"{place}: is listed twice; for several of one kind, give a `count`")
        spans, downtime = (
            tuple(span[:2] for span in spans_under(key, keys, place)) for key in ("unavailable", "downtime")
        )
        found[name] = ResourceKeys(int(units), spans, time_under("repeats", keys, place) or 0, downtime)
    check_limit("units of resources", sum(each.units for each in found.values()), origin)
    return found


def needs_of(given: Any, place: str) -> tuple[NeedKeys, ...]:
    """Read an operation's `needs`. A single entry needs no list around it."""
    if given is None:
        return ()
    return tuple(_need(each, f"{place}, needs") for each in (given if is_list(given) else [given]))


def _need(given: object, place: str) -> NeedKeys:
    keys = object_of(given if isinstance(given, Mapping) else {"any": given}, ("any", "during"), _NEED, place)
    if not (names := names_under("any", keys, place)):
        raise InputError(f"{place}: an entry names no resource; expected a name, a list of names, or {_NEED}")
    if keys.get("during") not in (None, "setup"):
        raise InputError(f'{place}: `during` can only be "setup", not {quoted(keys["during"])}')
    return NeedKeys(names, keys.get("during") == "setup")
