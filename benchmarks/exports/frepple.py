"""These workbooks follow the data model of frePPLe.

Fields and their meanings follow the pages on operations, suboperations, operation resources, resources, sales orders,
calendars and setup matrices in doc/model-reference of frePPLe/frepple. The names of the sheets, the spelling of headers
and durations, and the columns of calendar buckets were not checked against the source.
"""

from collections.abc import Callable, Sequence
from datetime import datetime, time, timedelta
from itertools import permutations
from pathlib import Path

from benchmarks.exports.files import Record, Rows, table, write_workbook
from benchmarks.exports.shop import (
    CUSTOMERS,
    FIRST_DAY,
    HOLIDAY,
    WEEKDAYS,
    Centre,
    Shift,
    Shop,
    Step,
    far_down,
    generate_shop,
    whole_day,
)

_Duration = Callable[[float], object]

_STATUS = {"open": "open", "done": "closed", "cancelled": "canceled", "closed": "closed"}
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_LOCATION = "factory"
_CALENDARS = {
    "day shift": [Shift(WEEKDAYS, time(8), time(12)), Shift(WEEKDAYS, time(13), time(17))],
    "extended": [Shift(WEEKDAYS, time(6), time(20)), Shift((5,), time(6), time(12))],
}
_POOLED_CENTRES = (
    Centre("saw", "Cut", 1, "day shift"),
    Centre("routers", "Route", 1, "extended"),
    Centre("edge bander", "Band", 1, "day shift"),
    Centre("sander", "Sand", 2, "day shift"),
    Centre("paint booth", "Paint", 1, "extended"),
    Centre("packing", "Pack", 1, "day shift"),
)
_ROUTER_EFFICIENCY = {"router A": 100, "router B": 80, "router C": 50}
_COLOURS = ("white", "grey", "red", "black")
# The first rule that fits a change applies, and a blank fits any colour.
_SETUP_RULES = (("white", "", 10), ("black", "white", 60), ("", "white", 45), ("", "black", 15), ("", "", 25))


def routing_shop() -> Shop:
    """Make a shop in which glued parts cure for some hours, and those of one product for more than a day."""
    centres = [
        Centre("saw", "Cut", 1, "day shift"),
        Centre("glue press", "Glue", 2, "day shift"),
        Centre("lathe", "Turn", 3, "extended"),
        Centre("mill", "Mill", 2, "extended"),
        Centre("polisher", "Polish", 1, "day shift"),
        Centre("test bench", "Test", 1, "day shift"),
    ]
    shop = generate_shop(31, centres, "Demand {:04}", 50, due_at=time(17))
    glued = [item for item, steps in shop.routings.items() if any(step.name == "Glue" for step in steps)]
    routings = dict(shop.routings)
    for item in glued:
        wait = 26 * 60 if item == glued[-2] else 4 * 60
        routings[item] = [step._replace(wait=wait) if step.name == "Glue" else step for step in routings[item]]
    return shop._replace(routings=routings, calendars=_CALENDARS)


def write_routings(shop: Shop, folder: Path) -> Path:
    """Write routings with durations as text. One item has an old routing too, which its priority of 0 turns off."""
    sheets = _common_sheets(shop, _duration_text, retired=far_down(shop).product)
    sheets["resource"] = table(map(_resource, shop.centres))
    return write_workbook(folder / "frepple.xlsx", sheets)


def _pool_shop_as_entered() -> Shop:
    """Make the shop as frePPLe holds it, where a step names the pool of routers and not its members."""
    shop = generate_shop(32, _POOLED_CENTRES, "SO-{:05}", 64, due_at=time(12))
    routings = {
        item: [step._replace(family=_COLOURS[place % 4]) if step.name == "Paint" else step for step in steps]
        for place, (item, steps) in enumerate(shop.routings.items())
    }
    return shop._replace(routings=routings, calendars=_CALENDARS, downtime=[whole_day(HOLIDAY, "Good Friday")])


def pool_shop() -> Shop:
    """Make a shop with routers of three speeds, and changeovers between colours."""
    shop = _pool_shop_as_entered()
    routers = [Centre(name, "Route", 1, "extended") for name in _ROUTER_EFFICIENCY]
    routings = {item: [row for step in steps for row in _on_members(step)] for item, steps in shop.routings.items()}
    return shop._replace(
        centres=[centre for centre in shop.centres if centre.name != "routers"] + routers,
        routings=routings,
        changeovers={("paint booth", old, new): _changeover(old, new) for old, new in permutations(_COLOURS, 2)},
    )


def write_pools(folder: Path) -> Path:
    """Write a hierarchy of resources, a setup matrix and a holiday, with real duration cells."""
    shop = _pool_shop_as_entered()
    sheets = _common_sheets(shop, _duration_cell)
    resources = [
        {**_resource(centre), "efficiency": 100, "setup matrix": "colours" if centre.name == "paint booth" else None}
        for centre in shop.centres
        if centre.name != "routers"
    ]
    resources.append({"name": "routers", "type": "default", "location": _LOCATION})
    for name, efficiency in _ROUTER_EFFICIENCY.items():
        resources.append({**_resource(Centre(name, "", 1, "extended")), "owner": "routers", "efficiency": efficiency})
    sheets["resource"] = table(resources)
    sheets["setup matrix"] = table([{"name": "colours"}])
    sheets["setup rule"] = table(
        {"setup matrix": "colours", "priority": priority, "from setup": old or None, "to setup": new or None}
        | {"duration": _duration_cell(minutes), "cost": 20}
        for priority, (old, new, minutes) in enumerate(_SETUP_RULES, 1)
    )
    return write_workbook(folder / "frepple.xlsx", sheets)


def _on_members(step: Step) -> list[Step]:
    if step.centre != "routers":
        return [step]
    return [
        step._replace(centre=name, setup=step.setup * 100 / efficiency, run=step.run * 100 / efficiency)
        for name, efficiency in _ROUTER_EFFICIENCY.items()
    ]


def _changeover(old: str, new: str) -> int:
    return next(minutes for source, target, minutes in _SETUP_RULES if source in ("", old) and target in ("", new))


def _duration_cell(minutes: float) -> timedelta:
    return timedelta(minutes=minutes)


def _duration_text(minutes: float) -> str:
    duration = timedelta(minutes=minutes)
    clock = f"{datetime.min + duration:%H:%M:%S}"
    return f"{duration.days} {clock}" if duration.days else clock


def _common_sheets(shop: Shop, duration: _Duration, retired: str | None = None) -> dict[str, Rows]:
    routings = [(f"Make {item}", item, 1, steps) for item, steps in shop.routings.items()]
    if retired:
        old_steps = [step._replace(run=step.run + 3, wait=0) for step in shop.routings[retired][:2]]
        routings.append((f"Make {retired} v1", retired, 0, old_steps))
    operations = [row for routing in routings for row in _operations(*routing, duration)]
    return {
        "sales order": table(
            {"name": order.name, "item": order.product, "location": _LOCATION, "customer": order.customer}
            | {"status": _STATUS[order.state], "quantity": order.quantity, "due": order.due, "priority": 10}
            for order in shop.orders
        ),
        "item": table({"name": item, "category": "finished", "cost": 12 + len(item)} for item in shop.routings),
        "customer": table({"name": customer, "category": "trade"} for customer in CUSTOMERS),
        "location": table([{"name": _LOCATION, "description": "Main works"}]),
        # Sorting by name parts the steps from their routing, and puts them out of order.
        "operation": table(sorted(operations, key=lambda row: str(row["name"]))),
        "operation resource": table(
            {"operation": f"{step.name} for {name}", "resource": step.centre, "quantity": 1, "setup": step.family}
            for name, _, _, steps in routings
            for step in steps
        ),
        "calendar": table({"name": name, "default value": 0} for name in shop.calendars),
        "calendar bucket": table(row for name in shop.calendars for row in _buckets(shop, name)),
    }


def _operations(name: str, item: str, priority: int, steps: Sequence[Step], duration: _Duration) -> list[Record]:
    rows: list[Record] = [{"name": name, "type": "routing", "item": item, "location": _LOCATION, "priority": priority}]
    for step in steps:
        child = {"location": _LOCATION, "owner": name}
        rows.append(
            {"name": f"{step.name} for {name}", "type": "time_per", **child, "priority": step.number}
            | {"duration": duration(step.setup), "duration per unit": duration(step.run)}
        )
        if step.wait:
            # With no resource and no calendar, this step is only a wait.
            rows.append(
                {"name": f"Cure for {name}", "type": "fixed_time", **child, "priority": step.number + 5}
                | {"duration": duration(step.wait)}
            )
    return rows


def _resource(centre: Centre) -> Record:
    return {
        "name": centre.name,
        "type": "default",
        "location": _LOCATION,
        "maximum": centre.machines,
        "available": centre.calendar,
        "cost": 35,
    }


def _buckets(shop: Shop, calendar: str) -> list[Record]:
    always = datetime.combine(FIRST_DAY, time()), datetime(2030, 12, 31)
    all_day = Shift(tuple(range(7)), time(), time(23, 59, 59))
    working = [(*always, 1, 10, shift) for shift in shop.calendars[calendar]]
    closed = [(span.start, span.end - timedelta(seconds=1), 0, 1, all_day) for span in shop.downtime]
    return [
        {"calendar": calendar, "start date": start, "end date": end, "value": value, "priority": priority}
        | {name: day in shift.days for day, name in enumerate(_DAYS)}
        | {"start time": shift.start, "end time": shift.end}
        for start, end, value, priority, shift in working + closed
    ]
