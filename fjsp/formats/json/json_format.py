"""This module writes and reads the JSON form of an instance, which is also the copy that a run folder keeps."""

import json
from decimal import Decimal, DecimalException
from pathlib import Path
from typing import Any

from fjsp.dates import date_text
from fjsp.errors import InputError, nearest, quoted
from fjsp.formats.file_text import read_text
from fjsp.formats.json.plain_lists import SHOP_KEYS, from_object
from fjsp.formats.json.plain_values import check_keys
from fjsp.formats.json.variants import in_our_form
from fjsp.instance import (
    Actual,
    Availability,
    EarlierPlacement,
    Instance,
    Job,
    Need,
    Operation,
    Option,
    Pin,
    ProductStep,
    Resource,
    Setup,
    Span,
)
from fjsp.limits import check_limit
from fjsp.times import to_number


def format_json(instance: Instance) -> str:
    return json.dumps(as_object(instance), separators=(",", ":")) + "\n"


def as_object(instance: Instance) -> dict[str, Any]:
    """Return the instance as plain dicts and lists. Keys that have their default are left out."""
    machines = [_machine(instance, index) for index in range(len(instance.machines))]
    setups = [_setup(instance, row) for row in instance.setups]
    jobs = [_job(instance, job) for job in instance.jobs]
    clock = {"start": date_text(instance.clock.start), "unit": instance.clock.unit} if instance.clock else {}
    now = None if instance.now is None else to_number(instance.now, instance.decimals)
    products = {name: [_product_step(instance, step) for step in steps] for name, steps in instance.products}
    resources = [_resource(instance, each) for each in instance.resources]
    parts = {
        "machines": machines,
        "resources": resources or None,
        "setups": setups or None,
        "jobs": jobs,
        "products": products or None,
    }
    return _without_none({"name": instance.name, **clock, "now": now, **parts})


def _without_none(keys: dict[str, object]) -> dict[str, object]:
    return {key: value for key, value in keys.items() if value is not None}


def _machine(shop: Instance, index: int) -> object:
    availability = shop.availability(index)
    last = next((each for each in shop.last_work if each.machine == index), None)
    if not (availability.spans or last or index in shop.retired):
        return shop.machines[index]
    return _without_none(
        {
            "name": shop.machines[index],
            **_hours(shop, availability),
            "retired": index in shop.retired or None,
            "last": last and {"family": last.family, "end": to_number(last.end, shop.decimals)},
        }
    )


def _resource(shop: Instance, resource: Resource) -> object:
    keys = _without_none(
        {"count": resource.units if resource.units > 1 else None, **_hours(shop, resource.availability)}
    )
    return {"name": resource.name, **keys} if keys else resource.name


def _hours(shop: Instance, availability: Availability) -> dict[str, object]:
    return {
        "unavailable": _spans(shop, availability.spans) or None,
        "repeats": to_number(availability.period, shop.decimals) or None,
        "downtime": _spans(shop, availability.downtime) or None,
    }


def _spans(shop: Instance, spans: tuple[Span, ...]) -> list[list[int | float]]:
    return [[to_number(moment, shop.decimals) for moment in span] for span in spans]


def _setup(shop: Instance, row: Setup) -> object:
    machines = None if row.machines is None else [shop.machines[machine] for machine in row.machines]
    time = to_number(row.time, shop.decimals)
    return _without_none({"machines": machines, "from": row.source, "to": row.target, "time": time})


def _job(shop: Instance, job: Job) -> object:
    return _without_none(
        {
            "name": job.name,
            "note": job.note or None,
            "columns": dict(job.columns) or None,
            "release": to_number(job.release, shop.decimals) or None,
            "due": None if job.due is None else to_number(job.due, shop.decimals),
            "weight": None if job.weight == 1 else _plain(job.weight),
            "after": [shop.jobs[earlier].name for earlier in job.after] or None,
            "operations": [_operation(shop, job, step) for step in job.operations],
        }
    )


def _operation(shop: Instance, job: Job, step: Operation) -> object:
    return _without_none(
        {
            "name": step.name,
            **written_times(shop, step),
            "after": None if step.after is None else [job.operations[earlier].name for earlier in step.after],
            "lag": to_number(step.lag, shop.decimals) or None,
            "family": step.family,
            "pauses": None if step.pauses else False,
            "previous": step.earlier and _earlier(shop, step.earlier),
            "release": to_number(step.release, shop.decimals) or None,
            "pin": step.pin and _pin(shop, step.pin),
            "lot": step.lot and {"of": step.lot.step, "setup": _by_machine(shop, step.lot.setups)},
            "actual": step.actual and _actual(shop, step.actual),
            "note": step.note or None,
            "needs": written_needs(shop, step.needs),
        }
    )


def written_times(shop: Instance, step: Operation) -> dict[str, Any]:
    """Return an operation's keys `times` and `setup`."""
    by_resource: dict[str, dict[str, int | float]] = {}
    for machine, resource, ticks in step.resource_times:
        own = by_resource.setdefault(shop.machines[machine], {})
        own[shop.resources[resource].name] = to_number(ticks, shop.decimals)
    times = dict(step.options)
    setups = _by_machine(shop, tuple(Option(at, min(ticks, times[at])) for at, ticks in step.setups if at in times))
    is_alike = len(setups) == len(times) and len(set(setups.values())) == 1
    setup = next(iter(setups.values())) if is_alike else setups or None
    return {"times": {**_by_machine(shop, step.options), **by_resource}, "setup": setup}


def written_needs(shop: Instance, needs: tuple[Need, ...]) -> list[object] | None:
    entries = ((_names(shop, each.any_of), each.is_for_setup) for each in needs)
    return [{"any": names, "during": "setup"} if is_for_setup else names for names, is_for_setup in entries] or None


def _names(shop: Instance, resources: tuple[int, ...]) -> list[str] | None:
    return [shop.resources[each].name for each in resources] or None


def _by_machine(shop: Instance, options: tuple[Option, ...]) -> dict[str, int | float]:
    return {shop.machines[machine]: to_number(ticks, shop.decimals) for machine, ticks in options}


def _times(shop: Instance, **ticks: int | None) -> dict[str, object]:
    return {key: to_number(each, shop.decimals) for key, each in ticks.items() if each is not None}


def _plain(number: int | Decimal) -> int | float:
    return number if isinstance(number, int) else float(number)


def _earlier(shop: Instance, row: EarlierPlacement) -> object:
    times = _times(shop, start=row.start, end=row.end, left=row.left, set_up=row.set_up)
    more = {"factory": row.factory + 1 if row.factory else None, "share": None if row.share == 1 else _plain(row.share)}
    return _without_none({"machine": row.machine, **times, **more, "resources": list(row.resources) or None})


def _pin(shop: Instance, pin: Pin) -> object:
    machine = None if pin.machine is None else shop.machines[pin.machine]
    return _without_none(
        {"machine": machine, **_times(shop, start=pin.start), "resources": _names(shop, pin.resources)}
    )


def _actual(shop: Instance, report: Actual) -> object:
    times = _times(shop, start=report.start, end=report.end)
    more = {"left": _by_machine(shop, report.left) or None, "factory": report.factory + 1 if report.factory else None}
    who = _names(shop, report.resources)
    return _without_none({"machine": shop.machines[report.machine], **times, **more, "resources": who})


def _product_step(shop: Instance, step: ProductStep) -> object:
    return _without_none(
        {
            "name": step.name,
            "per_piece": {shop.machines[machine]: _plain(time) for machine, _, time in step.times},
            "per_order": {shop.machines[machine]: _plain(time) for machine, time, _ in step.times if time} or None,
            "lag": _plain(step.lag) or None,
            "family": step.family,
            "pauses": None if step.pauses else False,
            "needs": written_needs(shop, step.needs),
            "setup": {shop.machines[machine]: _plain(time) for machine, time in step.setups} or None,
        }
    )


def read_saved(path: Path) -> Instance:
    """Read a run folder's copy of its shop, which may be larger than a user's file may be."""
    return parse_json(read_text(path), path, check_size=False)


def parse_json(text: str, path: Path, check_size: bool = True, is_time_first: bool = False) -> Instance:
    """Read a shop from JSON text.

    Without `check_size` the text is our own copy of a shop, whose warnings were given already.
    """

    def without_repeated_keys(pairs: list[tuple[str, object]]) -> dict[str, object]:
        table: dict[str, object] = {}
        for key, value in pairs:
            if key in table and table[key] != value:
                raise InputError(f"{path}: {quoted(key)} is given twice in one object, with different values")
            table[key] = value
        return table

    if check_size:  # on the text, since parsing a larger file would already cost too much
        check_limit("numbers", text.count(","), path)
        check_limit("objects and lists", text.count("{") + text.count("["), path)
    try:
        data = json.loads(text, parse_float=Decimal, object_pairs_hook=without_repeated_keys)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except (ValueError, RecursionError, DecimalException):
        raise InputError(f"{path}: not valid JSON: a number is too long, or the nesting too deep") from None
    data = in_our_form(data, path, is_time_first) if check_size else data
    if isinstance(data, dict) and any(nearest(key, ["jobs"]) for key in data):
        check_keys(data, SHOP_KEYS, path)
    if not isinstance(data, dict) or "jobs" not in data:
        raise InputError(f'{path}: expected an object such as {{"jobs": [[{{"saw": 3, "mill": 4.5}}]]}}')
    return from_object(data, path.stem, path, quiet=not check_size)
