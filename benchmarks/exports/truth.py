"""This module writes a made-up shop as the planner's tables of docs/tables.md."""

from pathlib import Path

from benchmarks.exports.files import Record, table, write_csv_files
from benchmarks.exports.shop import Shop

_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def write_truth(shop: Shop, folder: Path) -> Path:
    """Write the open orders and all that they depend on, and return the folder."""
    tables: dict[str, list[Record]] = {
        "orders": [
            {"Order": order.name, "Product": order.product, "Quantity": order.quantity}
            | {"Release": order.release, "Due": order.due, "Weight": order.weight}
            for order in shop.orders
            if order.state == "open"
        ],
        "routings": [
            {"Product": product, "Step": step.number, "Work centre": step.centre, "Setup (min)": step.setup}
            | {"Run per piece (min)": step.run, "Wait after (min)": step.wait, "Family": step.family}
            for product, steps in shop.routings.items()
            for step in steps
        ],
        "machines": [
            {"Machine": f"{centre.name} no. {copy + 1}", "Work centre": centre.name, "Calendar": centre.calendar}
            for centre in shop.centres
            for copy in range(centre.machines)
        ],
        "shifts": [
            {"Calendar": name, "Days": ", ".join(_DAYS[day] for day in shift.days)}
            | {"From": f"{shift.start:%H:%M}", "To": f"{shift.end:%H:%M}"}
            for name, shifts in shop.calendars.items()
            for shift in shifts
        ],
        "downtime": [{"Machine": span.centre, "From": span.start, "To": span.end} for span in shop.downtime],
        "changeovers": [
            {"Machine": centre, "From": old, "To": new, "Time (min)": minutes}
            for (centre, old, new), minutes in shop.changeovers.items()
        ],
    }
    return write_csv_files(folder, {name: table(records) for name, records in tables.items() if records})
