"""This module adds a new order to a finished plan's shop, so that a date can be promised for it."""

from dataclasses import replace
from typing import Any

from fjsp.dates import to_precision
from fjsp.errors import InputError, quoted, suggestion
from fjsp.formats.json.json_format import as_object, written_needs, written_times
from fjsp.formats.json.plain_lists import from_object
from fjsp.formats.numerals import Time
from fjsp.formats.similar_names import normalised
from fjsp.instance import Instance, ProductStep
from fjsp.schedule import Schedule
from fjsp.times import to_decimal, to_number


def with_new_order(plan: Schedule, product: str, quantity: Time, now: Time | None, origin: str) -> Instance:
    """Return the plan's shop with the order as its last job, and each operation's place in the plan as `earlier`.

    With a later `now` than the plan's, what was to start before then has begun.
    """
    shop = plan.instance
    steps = _routing_of(shop, product, origin)
    data = as_object(shop)
    data["now"] = moment = max(now or 0, to_decimal(shop.now or 0, shop.decimals))
    for placed in plan.placements:
        step = shop.jobs[placed.job].operations[placed.operation]
        written = data["jobs"][placed.job]["operations"][placed.operation]
        start, end = (to_decimal(ticks, shop.decimals) for ticks in (placed.start, placed.end))
        row: dict[str, Any] = {
            "machine": shop.machines[placed.machine],
            "start": start,
            "end": end,
            "factory": placed.factory + 1,
        }
        row["resources"] = [shop.resources[each].name for each in plan.assignment(placed).resources]
        set_up = step.earlier.set_up if step.earlier and now is None else None
        written["previous"] = row | {"set_up": None if set_up is None else to_number(set_up, shop.decimals)}
        written.pop("actual", None)
        if step.past and step.past.remainder and not plan.is_past(placed):
            written |= written_times(shop, step.remaining_part())
        elif step.past and shop.has_reports:
            written["actual"] = row
        if shop.has_reports and start < moment:
            written["actual"] = row
    name = "the new order"
    while any(job.name == name for job in shop.jobs):
        name += "*"
    data["jobs"].append({"name": name, "operations": [_operation(shop, step, quantity) for step in steps]})
    return replace(from_object(data, shop.name, origin, quiet=True), factories=shop.factories)


def _routing_of(shop: Instance, product: str, origin: str) -> tuple[ProductStep, ...]:
    routings = dict(shop.products)
    if not routings:
        raise InputError(
            f"{origin}: its shop has no products; plan it anew from a planner's tables, which have routings"
        )
    alike = [name for name in routings if name == product] or [
        name for name in routings if normalised(name) == normalised(product)
    ]
    if len(alike) != 1:
        known = ", ".join(list(routings)[:20])
        raise InputError(
            f"--product: no routing is for {quoted(product)}{suggestion(product, routings)}; there are {known}"
        )
    return routings[alike[0]]


def _operation(shop: Instance, step: ProductStep, quantity: Time) -> dict[str, Any]:
    unit = shop.clock.unit if shop.clock else "minutes"
    times = {shop.machines[at]: to_precision(once + quantity * each, unit) for at, once, each in step.times}
    setups = {shop.machines[at]: to_precision(time, unit) for at, time in step.setups}
    more = {"lag": step.lag, "family": step.family, "pauses": step.pauses, "needs": written_needs(shop, step.needs)}
    return {"name": step.name, "times": times, "setup": setups, **more}
