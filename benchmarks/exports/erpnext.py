"""These exports follow the layouts of ERPNext.

The layout of child tables follows data_import/exporter.py of frappe/frappe. Most headers follow the doctypes Work
Order, Work Order Operation, BOM Operation, Job Card, Workstation and Workstation Working Hour of frappe/erpnext, in
several versions. The headers of BOM, Item, Required Items and Holiday List, the columns Expected Delivery Date and
Production Capacity, and the status Closed were not checked against the source.
"""

from datetime import time, timedelta
from pathlib import Path
from random import Random

from benchmarks.exports.files import Record, table, with_children, write_csv_files, write_workbook
from benchmarks.exports.shop import (
    FIRST_DAY,
    HOLIDAY,
    WEEKDAYS,
    Centre,
    Order,
    Shift,
    Shop,
    Step,
    far_down,
    generate_shop,
    whole_day,
    with_order,
)

_NAMES = "MFG-WO-2027-{:05}"
_COMPANY = "Tarnwick Engineering"
_STATUS = {"open": "Not Started", "done": "Completed", "cancelled": "Cancelled", "closed": "Closed"}
_CENTRES = (
    Centre("Band Saw", "Cutting", 1, "day"),
    Centre("CNC Lathe", "Turning", 3, "long"),
    Centre("VMC", "Milling", 2, "long"),
    Centre("Furnace", "Heat Treatment", 1, "long"),
    Centre("Grinder", "Grinding", 1, "day"),
    Centre("QC Bench", "Inspection", 2, "day"),
)
_CALENDARS = {
    "day": [Shift(WEEKDAYS, time(8), time(12)), Shift(WEEKDAYS, time(12, 30), time(16, 30))],
    "long": [Shift(WEEKDAYS, time(6), time(22))],
}
_MATERIALS = ("Bar Stock", "Washer", "Grub Screw", "Rust Inhibitor", "Label", "Carton")
_HOLIDAY_LIST = "Works 2027"
_FURNACE_BATCH = 10


def work_order_shop() -> Shop:
    """Make a shop of single machines, in which one order was cancelled and amended."""
    shop = generate_shop(11, [Centre(centre.name, centre.operation) for centre in _CENTRES], _NAMES, 48)
    order = far_down(shop)
    amended = order._replace(name=f"{order.name}-1", quantity=order.quantity + 20)
    return with_order(shop, order, order._replace(state="cancelled"), amended)


def write_work_orders(shop: Shop, folder: Path) -> Path:
    """Write Work Orders with two child tables. An operation's time is for the whole order."""
    random = Random(11)
    records = []
    for order in reversed(shop.orders):
        operations = [
            {
                "Operation (Operations)": step.name,
                "Workstation (Operations)": step.centre,
                "Status (Operations)": "Completed" if order.state == "done" else "Pending",
                "Hour Rate (Operations)": 54,
                "Time (Operations)": step.minutes(order.quantity),
                "Planned Operating Cost (Operations)": round(0.9 * step.minutes(order.quantity), 2),
            }
            for step in shop.routings[order.product]
        ]
        items = [
            {"Item Code (Required Items)": material, "Required Qty (Required Items)": order.quantity}
            for material in _MATERIALS[: random.randint(1, 6)]
        ]
        records += with_children(_work_order(order, order.product, f"BOM-{order.product}-001"), operations, items)
    return write_workbook(folder / "Work Order.xlsx", {"Work Order": table(records)})


def bom_shop() -> Shop:
    """Make a shop whose products are BOMs. One item has a second BOM, which a single order names."""
    shop = generate_shop(12, _CENTRES, _NAMES, 60)
    routings = {f"BOM-{item}-001": list(map(_without_sum, steps)) for item, steps in shop.routings.items()}
    shop = shop._replace(orders=[order._replace(product=f"BOM-{order.product}-001") for order in shop.orders])
    order = far_down(shop)
    second = f"BOM-{_item_of(order.product)}-002"
    routings[second] = [step._replace(run=step.run * 2) for step in routings[order.product][1:]]
    shop = with_order(shop, order, order._replace(product=second))
    return shop._replace(routings=routings, calendars=_CALENDARS, downtime=[whole_day(HOLIDAY, "Good Friday")])


def write_boms(shop: Shop, folder: Path) -> Path:
    """Write Work Orders without operations, and the BOMs, Workstations and Holiday List that they depend on."""
    items = dict.fromkeys(map(_item_of, shop.routings))
    sheets = {
        "Work Order": table(_work_order(order, _item_of(order.product), order.product) for order in shop.orders),
        "BOM": table(row for place, bom in enumerate(shop.routings) for row in _bom(shop, bom, place)),
        "Workstation": table(row for centre in shop.centres for row in _workstation_with_hours(shop, centre)),
        "Holiday List": table(_holiday_list(shop)),
        "Item": table({"ID": item, "Item Group": "Products", "Default Unit of Measure": "Nos"} for item in items),
    }
    return write_csv_files(folder, sheets)


def job_card_shop() -> Shop:
    """Make a shop with several machines to a workstation, and no working hours."""
    return generate_shop(13, [centre._replace(calendar="") for centre in _CENTRES], _NAMES, 40)


def write_job_cards(shop: Shop, folder: Path) -> Path:
    """Write Job Cards by workstation, so that only Sequence Id gives their order. One was cancelled and made anew."""
    cards = [
        _job_card(order, step)
        for centre in sorted(shop.centres)
        for order in shop.orders
        for step in shop.routings[order.product]
        if step.centre == centre.name
    ]
    order = far_down(shop)
    step = shop.routings[order.product][1]
    cards.insert(len(cards) * 2 // 3, _job_card(order._replace(state="cancelled"), step._replace(setup=240)))
    sheets = {
        "Job Card": table({"ID": f"PO-JOB{number:05}", **card} for number, card in enumerate(cards, 412)),
        "Work Order": table(_work_order(order, order.product, f"BOM-{order.product}-001") for order in shop.orders),
        "Workstation": table(map(_workstation, shop.centres)),
    }
    return write_workbook(folder / "Job Cards.xlsx", sheets)


def _work_order(order: Order, item: str, bom: str) -> Record:
    return {
        "ID": order.name,
        "Status": _STATUS[order.state],
        "Company": _COMPANY,
        "Item To Manufacture": item,
        "BOM No": bom,
        "Qty To Manufacture": order.quantity,
        "Manufactured Qty": order.quantity if order.state == "done" else 0,
        "Target Warehouse": "Finished Goods - TE",
        "Expected Delivery Date": order.due,
    }


def _item_of(bom: str) -> str:
    return bom.removeprefix("BOM-").rpartition("-")[0]


def _without_sum(step: Step) -> Step:
    """Keep the fixed time or the time per piece, since a BOM's operation has only one of them."""
    return step._replace(run=0) if step.name == "Inspection" else step._replace(setup=0)


def _bom(shop: Shop, bom: str, place: int) -> list[Record]:
    steps = shop.routings[bom]
    # Versions of ERPNext differ where both the BOM's quantity and a batch size exceed 1, so no BOM has both.
    has_batches = any(step.centre == "Furnace" for step in steps)
    quantity = 1 if has_batches or place < 4 else 10
    operations = []
    for step in steps:
        batch = _FURNACE_BATCH if step.centre == "Furnace" else 1
        operations.append(
            {
                "Operation (Operations)": step.name,
                "Workstation (Operations)": step.centre,
                "Operation Time (Operations)": step.setup or step.run * quantity * batch,
                "Fixed Time (Operations)": 1 if step.setup else 0,
                "Batch Size (Operations)": batch,
                "Hour Rate (Operations)": 54,
            }
        )
    parent = {"ID": bom, "Item": _item_of(bom), "Quantity": quantity, "Item UOM": "Nos", "Is Active": 1}
    return with_children(parent | {"Is Default": 1 if bom.endswith("-001") else 0}, operations)


def _workstation(centre: Centre) -> Record:
    return {"ID": centre.name, "Production Capacity": centre.machines, "Electricity Cost": 6.5, "Rent Cost": 4}


def _workstation_with_hours(shop: Shop, centre: Centre) -> list[Record]:
    spans = [(shift.start, shift.end, 1) for shift in shop.calendars[centre.calendar]]
    if centre.name == "Grinder":
        spans.append((time(17), time(21), 0))
    hours = [
        {"Start Time (Working Hours)": start, "End Time (Working Hours)": end, "Enabled (Working Hours)": enabled}
        for start, end, enabled in spans
    ]
    return with_children({**_workstation(centre), "Holiday List": _HOLIDAY_LIST}, hours)


def _holiday_list(shop: Shop) -> list[Record]:
    """List each weekend day as a holiday, since working hours have no weekdays."""
    days = [FIRST_DAY + timedelta(days=offset) for offset in range(182)]
    weekends = [(day, f"{day:%A}", 1) for day in days if day.weekday() not in WEEKDAYS]
    holidays = [(span.start.date(), span.reason, 0) for span in shop.downtime]
    rows = [
        {"Date (Holidays)": day, "Description (Holidays)": reason, "Weekly Off (Holidays)": weekly}
        for day, reason, weekly in weekends + holidays
    ]
    return with_children({"ID": _HOLIDAY_LIST, "From Date": days[0], "To Date": days[-1]}, rows)


def _job_card(order: Order, step: Step) -> Record:
    is_done = order.state == "done"
    return {
        "Work Order": order.name,
        "Posting Date": FIRST_DAY,
        "Company": _COMPANY,
        "Operation": step.name,
        "Workstation": step.centre,
        "Qty To Manufacture": order.quantity,
        "Total Completed Qty": order.quantity if is_done else 0,
        "Total Time in Mins": round(1.1 * step.minutes(order.quantity)) if is_done else 0,
        "Expected Time Required (In Mins)": step.minutes(order.quantity),
        "Sequence Id": step.number // 10,
        # The cards of the closed order are still open, so only its Work Order shows that it is over.
        "Status": {"done": "Completed", "cancelled": "Cancelled"}.get(order.state, "Open"),
    }
