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
from fjsp.instance import Actual, EarlierPlacement, Instance, Job, Operation, Option, Pin, ProductStep, Setup, Span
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
    parts = {"machines": machines, "setups": setups or None, "jobs": jobs, "products": products or None}
    return _without_none({"name": instance.name, **clock, "now": now, **parts})


def _without_none(keys: dict[str, object]) -> dict[str, object]:
    return {key: value for key, value in keys.items() if value is not None}


def _machine(shop: Instance, index: int) -> object:
    spans, period, downtime = shop.availability(index)
    last = next((each for each in shop.last_work if each.machine == index), None)
    if not (spans or last or index in shop.retired):
        return shop.machines[index]
    return _without_none(
        {
            "name": shop.machines[index],
            "unavailable": _spans(shop, spans) or None,
            "repeats": to_number(period, shop.decimals) or None,
            "downtime": _spans(shop, downtime) or None,
            "retired": index in shop.retired or None,
            "last": last and {"family": last.family, "end": to_number(last.end, shop.decimals)},
        }
    )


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
            "times": _by_machine(shop, step.options),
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
        }
    )


def _by_machine(shop: Instance, options: tuple[Option, ...]) -> dict[str, int | float]:
    return {shop.machines[machine]: to_number(ticks, shop.decimals) for machine, ticks in options}


def _times(shop: Instance, **ticks: int | None) -> dict[str, object]:
    return {key: to_number(each, shop.decimals) for key, each in ticks.items() if each is not None}


def _plain(number: int | Decimal) -> int | float:
    return number if isinstance(number, int) else float(number)


def _earlier(shop: Instance, row: EarlierPlacement) -> object:
    times = _times(shop, start=row.start, end=row.end, left=row.left, set_up=row.set_up)
    more = {"factory": row.factory + 1 if row.factory else None, "share": None if row.share == 1 else _plain(row.share)}
    return _without_none({"machine": row.machine, **times, **more})


def _pin(shop: Instance, pin: Pin) -> object:
    machine = None if pin.machine is None else shop.machines[pin.machine]
    return _without_none({"machine": machine, **_times(shop, start=pin.start)})


def _actual(shop: Instance, report: Actual) -> object:
    times = _times(shop, start=report.start, end=report.end)
    more = {"left": _by_machine(shop, report.left) or None, "factory": report.factory + 1 if report.factory else None}
    return _without_none({"machine": shop.machines[report.machine], **times, **more})


def _product_step(shop: Instance, step: ProductStep) -> object:
    return _without_none(
        {
            "name": step.name,
            "per_piece": {shop.machines[machine]: _plain(time) for machine, _, time in step.times},
            "per_order": {shop.machines[machine]: _plain(time) for machine, time, _ in step.times if time} or None,
            "lag": _plain(step.lag) or None,
            "family": step.family,
            "pauses": None if step.pauses else False,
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
