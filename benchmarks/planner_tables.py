"""Measure the seconds that it takes to read a planner's tables, as CSV files and as a workbook."""

import csv
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path
from random import Random

import fjsp
from benchmarks.harness import print_table
from fjsp.formats.tables.workbook_writing import Column, Listing, write_workbook

_STEPS = 10  # of each product
_CENTRES = 20
_MACHINES = 3  # in each centre


def tables(orders: int) -> dict[str, list[tuple[object, ...]]]:
    """Return each table's rows. Each order has a product of its own, which is the most to read."""
    random = Random(0)
    start = datetime(2027, 1, 4, 6)
    releases = [start + timedelta(minutes=random.randrange(10 * orders)) for _ in range(orders)]
    return {
        "orders": [
            ("Order", "Product", "Quantity", "Release", "Due"),
            *((f"O{n}", f"P{n}", random.randint(1, 50), at, at + timedelta(5)) for n, at in enumerate(releases)),
        ],
        "routings": [
            ("Product", "Step", "Work centre", "Setup (min)", "Run per piece (min)"),
            *(
                (
                    f"P{n}",
                    10 * step,
                    f"C{random.randrange(_CENTRES)}",
                    random.randint(0, 30),
                    random.randint(1, 40) / 10,
                )
                for n in range(orders)
                for step in range(1, _STEPS + 1)
            ),
        ],
        "machines": [
            ("Machine", "Work centre", "Calendar"),
            *((f"M{n}", f"C{n % _CENTRES}", "two shifts") for n in range(_CENTRES * _MACHINES)),
        ],
        "shifts": [("Calendar", "Days", "From", "To"), ("two shifts", "Mon-Fri", "06:00", "22:00")],
    }


def write_csv_files(written: dict[str, list[tuple[object, ...]]], folder: Path) -> None:
    folder.mkdir()
    for name, rows in written.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)


def seconds_to_read(orders: int, folder: Path) -> list[float]:
    """Return the time for the CSV files, and that for the workbook."""
    written = tables(orders)
    took = []
    write_csv_files(written, folder / "csv")
    listings = [Listing(name, [Column(str(each)) for each in rows[0]], rows[1:]) for name, rows in written.items()]
    (folder / "shop.xlsx").write_bytes(write_workbook(listings))
    for path in (folder / "csv", folder / "shop.xlsx"):
        began = time.perf_counter()
        assert len(fjsp.read_instance(path).operations) == orders * _STEPS
        took.append(time.perf_counter() - began)
    return took


if __name__ == "__main__":
    found = []
    for count in (2_000, 20_000):
        with tempfile.TemporaryDirectory() as scratch:
            found.append(seconds_to_read(count, Path(scratch)))
    rows = [
        (form, f"{few:.2f}", f"{many:.2f}", f"{many / few:.1f}×")
        for form, few, many in zip(("CSV files", "workbook"), *found, strict=True)
    ]
    print_table(("seconds to read", "2,000 orders", "20,000 orders", "ratio"), rows)
