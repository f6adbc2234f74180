"""This module builds an instance from plain lists and dicts, as Python code or parsed JSON gives them."""

from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal
from functools import lru_cache
from typing import Any

from fjsp.errors import InputError, nearest, quoted, suggestion, warn
from fjsp.formats.building.builder import ShopBuilder
from fjsp.formats.building.keys import JobKeys, LotKeys, OperationKeys, ResourceKeys, SetupRow
from fjsp.formats.json.plain_dates import actual_of, clock_of, earlier_of, pin_of
from fjsp.formats.json.plain_products import products_of
from fjsp.formats.json.plain_resources import needs_of, resources_of
from fjsp.formats.json.plain_values import (
    as_list,
    as_name,
    check_keys,
    is_list,
    is_time,
    name_under,
    names_under,
    object_of,
    spans_under,
    time_under,
    times_under,
    unknown_key,
)
from fjsp.formats.numerals import Time, exact_time
from fjsp.instance import Instance
from fjsp.limits import check_limit

SHOP_KEYS = ("name", "machines", "setups", "jobs", "start", "unit", "now", "products", "resources")
_MACHINE_KEYS = ("name", "unavailable", "repeats", "downtime", "retired", "last")
_SETUP_KEYS = ("machines", "from", "to", "time")
_JOB_KEYS = ("name", "operations", "release", "due", "weight", "family", "after", "note", "columns")
_OPERATION_KEYS = (
    "name",
    "times",
    "after",
    "lag",
    "family",
    "pauses",
    "previous",
    "release",
    "pin",
    "lot",
    "actual",
    "note",
    "needs",
    "setup",
)
_LIKE_NO_MACHINE = ("name", "times", "after", "lag", "family", "pauses", "operations", "release", "due", "weight")
_Keys = Mapping[Any, Any]


def build_instance(
    jobs: Any,
    *,
    machines: Collection[Any] | None = None,
    name: str = "shop",
    setups: Collection[Any] | None = None,
    resources: Collection[Any] | None = None,
) -> Instance:
    """Build a shop from a list of jobs, a dict of them by name, or the whole object of a JSON file.

    A job is a list of operations in order. An operation is {machine: time}, or a list of (machine, time) pairs:
    build_instance([[{"saw": 3}, {"mill": 4, "lathe": 2.5}], [{"mill": 2}]])
    Jobs, operations, machines, setups and resources may have every key that they have in JSON.
    """
    is_whole = isinstance(jobs, Mapping) and "jobs" in jobs and not _is_job(jobs["jobs"])
    shop = dict(jobs) if is_whole else {"jobs": jobs}
    for key, value in (("machines", machines), ("setups", setups), ("resources", resources)):
        if value is not None:
            if shop.get(key) is not None:
                raise InputError(f"{name}: {key} are given twice, in the dict and as an argument")
            shop[key] = value
    if name != "shop" or shop.get("name") is None:
        shop["name"] = name
    return from_object(shop, name, shop["name"])


def _is_job(value: Any) -> bool:
    """Tell a job that is called "jobs" from a list of jobs: its first item has times, one level higher up."""
    steps = value.get("operations") if isinstance(value, Mapping) else value
    first: Any = next(iter(steps), None) if is_list(steps) else None  # type: ignore[arg-type]
    if isinstance(first, Mapping):
        return "times" in first or (bool(first) and all(map(is_time, first.values())))
    return is_list(first) and any(_is_pair(pair) and is_time(pair[1]) for pair in first)


def _is_pair(value: object) -> bool:
    return isinstance(value, list | tuple) and len(value) == 2


def from_object(shop: _Keys, default_name: str, origin: object, quiet: bool = False) -> Instance:
    """Build a shop from the whole object of a JSON file. Messages name `origin` as its source."""
    check_keys(shop, SHOP_KEYS, origin)
    reader = _ObjectReader(origin, shop.get("machines"), shop.get("resources"))
    jobs = list(_named_items(shop["jobs"], origin, "job", "operations", _JOB_KEYS))
    check_limit("operations", sum(len(steps) for _, steps, _ in jobs if isinstance(steps, Collection)), origin)
    for job, steps, keys in jobs:
        reader.add_job(job, steps, keys)
    if shop.get("setups") is not None:
        for number, row in enumerate(as_list(shop["setups"], origin, "setups"), 1):
            reader.builder.add_setup(_setup_row(row, f"{origin}, setup {number}"))
    reader.builder.products = products_of(shop.get("products"), origin)
    reader.builder.clock = clock_of(shop, origin)
    reader.builder.now = None if shop.get("now") is None else exact_time(shop["now"], origin, "value of `now`")
    return reader.builder.build(default_name if shop.get("name") is None else str(shop["name"]), quiet)


class _ObjectReader:
    """This hands the machines and jobs of one shop's object to a builder."""

    def __init__(self, origin: object, machines: Any, resources: Any) -> None:
        self.builder = ShopBuilder(origin)
        self.builder.resources = {} if resources is None else resources_of(resources, origin)
        self._lists_resources = resources is not None
        for number, machine in enumerate(() if machines is None else as_list(machines, origin, "machines"), 1):
            self._add_machine(machine, number)
        self._declared = None if machines is None else set(self.builder.machines)

    def _add_machine(self, machine: Any, number: int) -> None:
        keys = machine if isinstance(machine, Mapping) else {}
        place = f"{self.builder.origin}, machine {keys.get('name') or number}"
        check_keys(keys, _MACHINE_KEYS, place)
        name = name_under("name", keys, place) if isinstance(machine, Mapping) else as_name(machine)
        if name is None:
            raise InputError(f"{place}: `name` is missing")
        self.builder.machines.setdefault(name, len(self.builder.machines))
        for start, end, here in spans_under("unavailable", keys, place):
            self.builder.add_span(name, start, end, here)
        for start, end, here in spans_under("downtime", keys, place):
            self.builder.add_span(name, start, end, here, repeats=False)
        if keys.get("repeats") is not None:
            self.builder.periods[name] = exact_time(keys["repeats"], place, "value of `repeats`")
        if keys.get("retired"):
            self.builder.retired.add(name)
        if keys.get("last") is not None:
            last = object_of(keys["last"], ("family", "end"), '{"family": "red", "end": 0}', f"{place}, last")
            self.builder.last_work[name] = name_under("family", last, place), time_under("end", last, place, True) or 0

    def add_job(self, job: str, steps: Any, keys: _Keys) -> None:
        place = f"{self.builder.origin}, job {job}"
        if isinstance(steps, Mapping) and not keys:
            check_keys(steps, _JOB_KEYS, place)
            raise InputError(f"{place}: expected a list of operations under `operations`")
        if keys and (given := _job_keys(keys, place)) != JobKeys():
            self.builder.job_keys[job] = given
        family = name_under("family", keys, place)
        for operation, times, own_keys in _named_items(steps, place, "operation", "times", _OPERATION_KEYS):
            self._add_operation(job, operation, times, own_keys, family)

    def _add_operation(self, job: str, operation: str, times: Any, keys: _Keys, family: str | None) -> None:
        place = f"{self.builder.origin}, job {job}, operation {operation}"
        if isinstance(times, Mapping) and not keys:
            self._check_bare_times(times, place)
        pairs = times.items() if isinstance(times, Mapping) else as_list(times, place, "(machine, time) pairs")
        if _is_pair(pairs) and not any(isinstance(each, list | tuple | Mapping) for each in pairs):
            pairs = [pairs]  # one machine needs no list around it
        if not all(map(_is_pair, pairs)):
            raise InputError(f"{place}: expected {{machine: time}}, or a list of (machine, time) pairs")
        timed = OperationKeys(resource_times=_resource_times(pairs, place))
        options = [(as_name(at), exact_time(time, place)) for at, time in pairs if not isinstance(time, Mapping)]
        options += timed.shortest_times().items()
        for machine, _ in options:
            if self._declared is not None and machine not in self._declared:
                hint = suggestion(machine, self.builder.machines)
                raise InputError(f"{place}: machine {quoted(machine)} is not under machines{hint}")
        self.builder.add_operation(job, operation, options, place)
        if not (keys or family or timed.resource_times):
            return
        given = _operation_keys(keys, family, [each for each, _ in options], place)
        if (given := given._replace(resource_times=timed.resource_times)) != OperationKeys():
            self.builder.operation_keys[job, operation] = given
        if not self._lists_resources:
            for name in (
                *(each[1] for each in given.resource_times),
                *(n for each in given.needs for n in each.any_of),
            ):
                self.builder.resources.setdefault(name, ResourceKeys())

    def _is_time_by_resource(self, value: object) -> bool:
        return isinstance(value, Mapping) and any(as_name(name) in self.builder.resources for name in value)

    def _check_bare_times(self, times: _Keys, place: str) -> None:
        """Catch a key such as `lag` in an operation without `times`, where every key is taken for a machine."""
        new = [key for key in times if as_name(key) not in self.builder.machines]
        for key in new:
            is_nested = is_list(times[key]) or isinstance(times[key], Mapping)
            if key not in _OPERATION_KEYS and is_nested and not self._is_time_by_resource(times[key]):
                raise unknown_key(key, _OPERATION_KEYS, place)
            if key in ("pin", "actual", "lot", "needs") and is_nested:
                raise InputError(f'{place}: an operation with `{key}` has its machines under "times"')
        for key in new:
            if meant := _key_like(as_name(key)):
                hint = "" if meant == key else f" (did you mean {quoted(meant)}?)"
                advice = 'an operation with keys is written {"times": {machine: time}, key: value}'
                if self._declared is not None or not all(map(is_time, times.values())):
                    raise InputError(f"{place}: {quoted(key)}{hint} is no machine; {advice}")
                warn(f"{place}: {quoted(key)}{hint} is read as a machine. If it is one, list `machines`; {advice}")


def _resource_times(pairs: Any, place: str) -> tuple[tuple[str, str, Time], ...]:
    """Return the times that are given as an object, with a time for each resource."""
    nested = [(machine, time) for machine, time in pairs if isinstance(time, Mapping)]
    for machine, time in nested:
        if not time:
            raise InputError(f"{place}: the time on {quoted(machine)} names no resource")
    return tuple((as_name(at), as_name(by), exact_time(each[by], place)) for at, each in nested for by in each)


@lru_cache(maxsize=1024)
def _key_like(name: str) -> str | None:
    """Return the key of a job or an operation that this machine name resembles, if there is one."""
    return nearest(name, _LIKE_NO_MACHINE, cutoff=0.8)


def _job_keys(keys: _Keys, place: str) -> JobKeys:
    release, due, weight = keys.get("release"), keys.get("due"), keys.get("weight")
    return JobKeys(
        0 if release is None else exact_time(release, place, "release"),
        None if due is None else exact_time(due, place, "due date", signed=True),
        1 if weight is None else _weight(weight, place),
        names_under("after", keys, place) or (),
        name_under("note", keys, place) or "",
        _columns(keys.get("columns") or {}, place),
    )


def _columns(given: object, place: str) -> tuple[tuple[str, str], ...]:
    if not isinstance(given, Mapping):
        raise InputError(f'{place}: `columns` should be an object such as {{"Customer": "Acme"}}')
    return tuple((as_name(header), name_under(header, given, place) or "") for header in given)


def _weight(value: object, place: str) -> int | Decimal:
    weight = exact_time(value, place, "weight")
    # Cut to the digits of a float, which is how the saved copy holds it.
    return weight if isinstance(weight, int) else exact_time(float(weight), place, "weight")


def _operation_keys(keys: _Keys, family: str | None, machines: list[str], place: str) -> OperationKeys:
    lag, pauses = keys.get("lag"), keys.get("pauses")
    if isinstance(pauses, Collection) or pauses not in (None, True, False):
        raise InputError(f"{place}: `pauses` should be true or false without quotes, not {quoted(pauses)}")
    return OperationKeys(
        names_under("after", keys, place),
        0 if lag is None else exact_time(lag, place, "lag"),
        name_under("family", keys, place) or family,
        pauses is None or bool(pauses),
        earlier_of(keys.get("previous"), place),
        time_under("release", keys, place) or 0,
        pin_of(keys.get("pin"), place),
        None if keys.get("lot") is None else _lot(keys["lot"], machines, f"{place}, lot"),
        actual_of(keys.get("actual"), place),
        name_under("note", keys, place) or "",
        needs_of(keys.get("needs"), place),
        setups=tuple(each for each in times_under("setup", keys, machines, place) if each[1]),
    )


def _lot(given: object, machines: list[str], place: str) -> LotKeys:
    keys = object_of(given, ("of", "setup"), '{"of": "cut", "setup": 10}', place, needs="of")
    setups = times_under("setup", keys, machines, place)
    return LotKeys(str(name_under("of", keys, place)), tuple(each for each in setups if each[1]))


def _setup_row(row: Any, place: str) -> SetupRow:
    if not isinstance(row, Mapping):
        raise InputError(f'{place}: expected an object such as {{"to": "red", "time": 10}}, not {quoted(row)}')
    check_keys(row, _SETUP_KEYS, place)
    target, machines = name_under("to", row, place), names_under("machines", row, place)
    if target is None or row.get("time") is None:
        missing = "to" if target is None else "time"
        raise InputError(f"{place}: `{missing}` is missing")
    if machines == ():
        raise InputError(f"{place}: `machines` is empty; leave it out for a row that holds on all machines")
    return SetupRow(place, target, exact_time(row["time"], place), name_under("from", row, place), machines)


def _named_items(
    items: Any, place: object, kind: str, content: str, known: tuple[str, ...]
) -> Iterator[tuple[str, Any, _Keys]]:
    """Yield each item's name, content and keys. An item may be its bare content, and is then named by its number."""
    by_name = kind == "job" and isinstance(items, Mapping)
    entries = items.items() if by_name else enumerate(as_list(items, place, f"{kind}s"), 1)
    if not len(items):
        raise InputError(f"{place}: there is no {kind}")
    check_limit(f"{kind}s", len(items), place)
    seen = set()
    for label, item in entries:
        keys = item if isinstance(item, Mapping) and isinstance(item.get(content), Collection) else {}
        name = as_name(label if keys.get("name") in (None, "") else keys["name"])
        check_keys(keys, known, f"{place}, {kind} {name}")
        if name in seen:
            raise InputError(f"{place}: two {kind}s are named {quoted(name)}")
        seen.add(name)
        yield name, keys.get(content, item), keys
