"""These exports follow the layouts of Odoo.

Headers and states follow mrp_production.py, mrp_workorder.py, mrp_routing.py and mrp_workcenter.py in addons/mrp/models
of odoo/odoo, in several versions. The headers of BoMs and working times, the layout of one2many rows and the French
wording were not checked against the source. Every BoM is for one piece, so that its quantity leaves no doubt.
"""

from collections.abc import Sequence
from datetime import datetime, time
from math import ceil
from pathlib import Path
from typing import NamedTuple

from benchmarks.exports.files import Record, table, with_children, write_csv_files, write_workbook
from benchmarks.exports.shop import (
    HOLIDAY,
    WEEKDAYS,
    Centre,
    Downtime,
    Order,
    Shift,
    Shop,
    Step,
    far_down,
    generate_shop,
    whole_day,
    with_order,
)


class _Rates(NamedTuple):
    """These are the fields of a work centre from which Odoo works out a duration."""

    efficiency: int = 100
    setup: int = 0
    cleanup: int = 0
    capacity: int = 1  # pieces in one cycle, and not machines
    alternative: str = ""


_STATE = {"open": "Confirmed", "done": "Done", "cancelled": "Cancelled", "closed": "To Close"}
_FRENCH_STATE = {"open": "Confirmé", "done": "Terminé", "cancelled": "Annulé", "closed": "À clôturer"}
_DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday")
_FRENCH_DAYS = ("Lundi", "Mardi", "Mercredi", "Jeudi", "Vendredi", "Samedi")
_CENTRES = (
    Centre("Laser 1", "Laser cutting", 1, "Two shifts"),
    Centre("Press Brake", "Bending", 1, "Standard 40 hours/week"),
    Centre("Weld Bay", "Welding", 1, "Standard 40 hours/week"),
    Centre("Drill Station", "Drilling", 1, "Standard 40 hours/week"),
    Centre("Coating Oven", "Powder coating", 1, "Two shifts"),
    Centre("Assembly Line", "Assembly", 1, "Standard 40 hours/week"),
)
_RATES = {
    "Laser 1": _Rates(100, 10, 5, alternative="Laser 2"),
    "Press Brake": _Rates(80, 20),
    "Weld Bay": _Rates(100, 15, 10),
    "Drill Station": _Rates(125, 5),
    "Coating Oven": _Rates(100, 30, 15, capacity=8),
    "Assembly Line": _Rates(),
    "Laser 2": _Rates(80, 15, 5, alternative="Laser 1"),
}
_CALENDARS = {
    "Standard 40 hours/week": [Shift(WEEKDAYS, time(7, 30), time(12)), Shift(WEEKDAYS, time(12, 45), time(16, 15))],
    "Two shifts": [Shift(WEEKDAYS, time(6), time(14)), Shift(WEEKDAYS[:4], time(14), time(22))],
}
_DOZENS = 3


def work_order_shop() -> Shop:
    """Make a shop that is always open, in which one order has no deadline."""
    centres = [centre._replace(calendar="") for centre in _CENTRES]
    shop = generate_shop(21, centres, "WH/MO/{:05}", 55, due_at=time(16))
    order = far_down(shop)
    return with_order(shop, order, order._replace(due=None))


def write_work_orders(shop: Shop, folder: Path) -> Path:
    """Write manufacturing orders with their work orders below them. One work order of an open order is cancelled."""
    reworked = [order for order in shop.orders if order.state == "open"][-9]
    records = []
    for order in shop.orders:
        work_orders = [_work_order(order, step) for step in shop.routings[order.product]]
        if order == reworked:
            work_orders.append(_work_order(order._replace(state="cancelled"), Step(90, "Rework", "Weld Bay", 60, 0)))
        records += with_children(_production(order), work_orders)
    return write_workbook(folder / "Production Order (mrp.production).xlsx", {"Sheet1": table(records)})


def _bom_shop_as_entered() -> Shop:
    """Make the shop as Odoo holds it, where a step's run time is that of one cycle at full efficiency."""
    shop = generate_shop(22, _CENTRES, "WH/MO/{:05}", 45, due_at=time(15, 30))
    order = far_down(shop)
    shop = with_order(shop, order, order._replace(quantity=12 * _DOZENS))
    return shop._replace(centres=[*_CENTRES, Centre("Laser 2", "", 1, "Standard 40 hours/week")], calendars=_CALENDARS)


def bom_shop() -> Shop:
    """Make a shop with a routing for each order, since a part of a cycle takes as long as a whole one."""
    shop = _bom_shop_as_entered()
    routings = {order.name: _expected(shop.routings[order.product], order.quantity) for order in shop.orders}
    return shop._replace(orders=[order._replace(product=order.name) for order in shop.orders], routings=routings)


def write_boms(folder: Path) -> Path:
    """Write orders with no work orders, so that the times follow from BoMs and work centres. One is in dozens."""
    shop = _bom_shop_as_entered()
    in_dozens = {"Quantity To Produce": _DOZENS, "Product Unit of Measure": "Dozens"}
    orders = [{**_production(order), **(in_dozens if order == far_down(shop) else {})} for order in shop.orders]
    sheets = {
        "mrp.production": table(orders),
        "mrp.bom": table(row for product, steps in shop.routings.items() for row in _bom(product, steps)),
        "mrp.workcenter": table(map(_work_centre, shop.centres)),
        "resource.calendar": table(row for name, shifts in shop.calendars.items() for row in _calendar(name, shifts)),
    }
    return write_csv_files(folder, sheets)


def french_shop() -> Shop:
    """Make a shop with two calendars, a holiday and one machine's maintenance."""
    centres = [
        Centre("Scie à ruban", "Débit", 1, "Journée 35 h"),
        Centre("Tour CN", "Tournage", 1, "Équipes 2x8"),
        Centre("Fraiseuse 5 axes", "Fraisage", 1, "Équipes 2x8"),
        Centre("Rectifieuse", "Rectification", 1, "Journée 35 h"),
        Centre("Poste d'ébavurage", "Ébavurage", 1, "Journée 35 h"),
        Centre("Contrôle", "Contrôle final", 1, "Journée 35 h"),
    ]
    calendars = {
        "Journée 35 h": [Shift(WEEKDAYS, time(8, 15), time(12)), Shift(WEEKDAYS, time(13, 30), time(16, 45))],
        "Équipes 2x8": [Shift((*WEEKDAYS, 5), time(5), time(13)), Shift(WEEKDAYS, time(13), time(21))],
    }
    maintenance = Downtime("Tour CN", datetime(2027, 3, 10, 9), datetime(2027, 3, 11, 12), "Révision de la broche")
    shop = generate_shop(23, centres, "WH/OF/{:05}", 36, due_at=time(17))
    return shop._replace(calendars=calendars, downtime=[whole_day(HOLIDAY, "Fermeture de l'usine"), maintenance])


def write_french(shop: Shop, folder: Path) -> Path:
    """Write French lists. Expected durations hold the work centres' setup and efficiency already."""
    sheets = {
        "Ordres de fabrication": table(
            {"Référence": order.name, "Produit": order.product, "Quantité à produire": order.quantity}
            | {"Unité de mesure": "Unités", "Échéance": order.due, "Statut": _FRENCH_STATE[order.state]}
            for order in shop.orders
        ),
        "Ordres de travail": table(
            {"Ordre de fabrication": order.name, "Séquence": step.number, "Ordre de travail": step.name}
            | {"Poste de travail": step.centre, "Durée prévue": step.minutes(order.quantity)}
            | {"Durée réelle": _real_duration(order, step)}
            for order in shop.orders
            for step in shop.routings[order.product]
        ),
        "Postes de travail": table(
            {"Poste de travail": centre.name, "Heures de travail": centre.calendar, "Efficacité": 85 + 3 * place}
            | {"Temps de préparation": 5, "Capacité": 1, "Coût horaire": 48, "Objectif TRS": 90}
            for place, centre in enumerate(shop.centres)
        ),
        "Horaires de travail": table(
            row for name, shifts in shop.calendars.items() for row in _french_calendar(name, shifts)
        ),
        "Congés des ressources": table(
            {"Motif": span.reason, "Ressource": span.centre or None, "Date de début": span.start}
            # An end at midnight could be read as the end of that day, so it is a second earlier.
            | {"Date de fin": span.end if span.centre else span.start.replace(hour=23, minute=59, second=59)}
            for span in shop.downtime
        ),
    }
    return write_workbook(folder / "Fabrication.xlsx", sheets)


def _production(order: Order) -> Record:
    return {
        "Reference": order.name,
        "Priority": "Normal",
        "Product": _display_name(order.product),
        "Quantity To Produce": order.quantity,
        "Product Unit of Measure": "Units",
        "Deadline": order.due,
        "Source": f"S{order.name[-5:]}",
        "Company": "Oxlade Sheet Metal",
        "State": _STATE[order.state],
    }


def _display_name(product: str) -> str:
    name, _, code = product.partition("-")
    return f"[{name[:2].upper()}{code}] {name}"


def _real_duration(order: Order, step: Step) -> int:
    return round(1.1 * step.minutes(order.quantity)) if order.state in ("done", "closed") else 0


def _work_order(order: Order, step: Step) -> Record:
    waiting = "To Do" if step.number == 10 else "Blocked"
    return {
        "Work Orders/Work Order": step.name,
        "Work Orders/Work Center": step.centre,
        "Work Orders/Expected Duration": step.minutes(order.quantity),
        "Work Orders/Real Duration": _real_duration(order, step),
        "Work Orders/Status": {"open": waiting, "cancelled": "Cancelled"}.get(order.state, "Done"),
    }


def _expected(steps: Sequence[Step], quantity: int) -> list[Step]:
    """Return each step with its whole time, on its own work centre and on the alternative."""
    timed = []
    for step in steps:
        for centre in filter(None, (step.centre, _RATES[step.centre].alternative)):
            rates = _RATES[centre]
            working = ceil(quantity / rates.capacity) * step.run * 100 / rates.efficiency
            timed.append(step._replace(centre=centre, setup=round(rates.setup + working + rates.cleanup, 4), run=0))
    return timed


def _bom(product: str, steps: Sequence[Step]) -> list[Record]:
    operations = [
        {"Operations/Sequence": step.number, "Operations/Operation": step.name, "Operations/Work Center": step.centre}
        | {"Operations/Duration Computation": "Set duration manually", "Operations/Manual Duration": step.run}
        for step in steps
    ]
    components = [{"BoM Lines/Component": name, "BoM Lines/Quantity": 2} for name in ("Sheet 2 mm", "Rivet nut M6")]
    parent = {"Product": _display_name(product), "Quantity": 1, "Unit of Measure": "Units"}
    return with_children(parent | {"BoM Type": "Manufacture this product"}, operations, components)


def _work_centre(centre: Centre) -> Record:
    rates = _RATES[centre.name]
    return {
        "Work Center": centre.name,
        "Working Hours": centre.calendar,
        "Time Efficiency": rates.efficiency,
        "Capacity": rates.capacity,
        "Setup Time": rates.setup,
        "Cleanup Time": rates.cleanup,
        "Alternative Workcenters": rates.alternative,
        "OEE Target": 90,
        "Cost per hour": 62.5,
    }


def _attendances(shifts: Sequence[Shift]) -> list[tuple[int, float, float]]:
    """Return the weekday, and the start and end in hours, of each stretch of work in a week."""
    return sorted(
        (day, shift.start.hour + shift.start.minute / 60, shift.end.hour + shift.end.minute / 60)
        for shift in shifts
        for day in shift.days
    )


def _calendar(name: str, shifts: Sequence[Shift]) -> list[Record]:
    rows = [
        {"Working Time/Day of Week": _DAYS[day], "Working Time/Work from": start, "Working Time/Work to": end}
        for day, start, end in _attendances(shifts)
    ]
    return with_children({"Name": name, "Timezone": "UTC"}, rows)


def _french_calendar(name: str, shifts: Sequence[Shift]) -> list[Record]:
    rows = [
        {"Temps de travail/Jour de la semaine": _FRENCH_DAYS[day]}
        | {"Temps de travail/Travaille de": start, "Temps de travail/Travaille jusqu'à": end}
        for day, start, end in _attendances(shifts)
    ]
    return with_children({"Nom": name}, rows)
