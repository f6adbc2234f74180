"""An instance from plain lists and dicts, as in Python or JSON."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from fjsp.errors import InputError, quoted
from fjsp.formats.builder import ShopBuilder, exact_time
from fjsp.formats.tables.sheet import tidy_text
from fjsp.instance import Instance
from fjsp.limits import check_limit


def build_instance(jobs: Any, *, machines: Collection[Any] | None = None, name: str = "shop") -> Instance:
    """A shop from a list of jobs, or a dict of them by name.

    A job is a list of operations in order. An operation is {machine: time}, or a list of (machine, time) pairs:
    build_instance([[{"saw": 3}, {"mill": 4, "lathe": 2.5}], [{"mill": 2}]])
    """
    return from_lists(jobs, machines, name, name)


def from_lists(jobs: Any, machines: Any, name: str, origin: object) -> Instance:
    builder = ShopBuilder(origin, map(_name, () if machines is None else _listed(machines, origin, "machines")))
    declared = len(builder.machines)
    named_jobs = list(_named(jobs, "operations", origin, "job"))
    check_limit("operations", sum(len(steps) for _, steps in named_jobs if isinstance(steps, Collection)), origin)
    for job, steps in named_jobs:
        for operation, times in _named(steps, "times", f"{origin}, job {job}", "operation"):
            place = f"{origin}, job {job}, operation {operation}"
            pairs = times.items() if isinstance(times, Mapping) else _listed(times, place, "(machine, time) pairs")
            if not all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs):
                raise InputError(f"{place}: expected {{machine: time}}, or a list of (machine, time) pairs")
            builder.add_operation(job, operation, [(_name(m), exact_time(time, place)) for m, time in pairs], place)
            if machines is not None and len(builder.machines) > declared:
                raise InputError(f"{place}: machine {quoted(list(builder.machines)[declared])} is not under machines")
    return builder.build(name)


def check_keys(table: Mapping[Any, Any], known: tuple[str, ...], place: object) -> None:
    """An ignored key could be a constraint, and the schedule would then be for another problem."""
    for key in table:
        if key not in known:
            raise InputError(f"{place}: unknown key {quoted(key)}; the keys here are {', '.join(known)}")


def _name(value: object) -> str:
    """As a table would hold it, so that schedule.csv reads back."""
    return tidy_text(str(value)).replace("\0", "").encode(errors="replace").decode()


def _listed(value: Any, place: object, what: str) -> Collection[Any]:
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Collection):
        raise InputError(f"{place}: expected a list of {what}, not {quoted(value)}")
    return value


def _named(items: Any, content: str, place: object, kind: str) -> Iterator[tuple[str, Any]]:
    """Each item's name and content. An item may be its bare content, and is then named by its number."""
    by_name = kind == "job" and isinstance(items, Mapping)
    entries = items.items() if by_name else enumerate(_listed(items, place, f"{kind}s"), 1)
    if not len(items):
        raise InputError(f"{place}: there is no {kind}")
    check_limit(f"{kind}s", len(items), place)
    seen = set()
    for name, item in entries:
        if isinstance(item, Mapping) and isinstance(item.get(content), Collection):
            check_keys(item, ("name", content), f"{place}, {kind} {name}")
            name, item = (name if item.get("name") in (None, "") else item["name"]), item[content]
        if _name(name) in seen:
            raise InputError(f"{place}: two {kind}s are named {quoted(name)}")
        seen.add(_name(name))
        yield _name(name), item
