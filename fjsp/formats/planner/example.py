"""This is the workbook that `llm4eo new` writes: a made-up joinery, which has every table and column."""

from datetime import date, datetime, time

from fjsp.formats.tables.workbook_writing import Column, Listing, write_workbook


def _march(day: int) -> date:
    return date(2027, 3, day)  # the first is a Monday


_TABLES: dict[str, tuple[str, list[tuple[object, ...]]]] = {
    "Orders": (
        "Order, Product, Quantity, Release, Due, Weight, Waits for, Customer, Status, Quantity done, Lot size",
        [
            ("A-101", "Door", 20, _march(1), _march(2), 1, None, "Town hall"),
            ("A-102", "Shelf", 80, _march(1), _march(2), 2, None, "Library"),
            ("A-103", "Table top", 12, _march(1), _march(3), 1, None, "Canteen"),
            ("A-104", "Table leg", 48, _march(1), _march(3), 1, None, "Canteen"),
            ("A-105", "Table", 12, _march(1), _march(3), 3, "A-103, A-104", "Canteen"),
            ("A-106", "Window", 16, _march(1), datetime(2027, 3, 3, 12), 2, None, "School"),
            ("A-107", "Door", 30, _march(2), _march(4), 1, None, "Town hall"),
            ("A-108", "Shelf", 120, _march(2), _march(3), 1, None, "Library"),
            ("A-109", "Window", 24, _march(2), _march(4), 2, None, "Canteen"),
            ("A-110", "Table top", 20, _march(3), _march(4), 1, None, "Canteen"),
            ("A-111", "Door", 10, _march(3), _march(4), 3, None, "Canteen"),
            ("A-112", "Shelf", 60, _march(4), _march(9), 1, None, "School"),
        ],
    ),
    "Routings": (
        "Product, Step, Work centre, Setup (min), Run per piece (min), Wait after (min), Family, May pause, "
        "Needs, Needs for setup",
        [
            ("Door", 10, "Saws", 15, 5, None, None, None),
            ("Door", 20, "Routers", 30, 14, None, None, None),
            ("Door", 30, "Presses", 10, 6, 120, None, "no"),
            ("Door", 40, "Spraying", 10, 9, None, "white", None),
            ("Shelf", 10, "Saws", 10, 1.5, None, None, None),
            ("Shelf", 20, "Routers", 20, 2.5, None, None, None),
            ("Shelf", 30, "Spraying", 10, 2, None, "clear", None),
            ("Table top", 10, "Saws", 15, 6, None, None, None),
            ("Table top", 20, "Presses", 20, 12, 240, None, "no"),
            ("Table top", 30, "Routers", 30, 10, None, None, None),
            ("Table top", 40, "Spraying", 10, 10, None, "walnut", None),
            ("Table leg", 10, "Saws", 10, 1, None, None, None),
            ("Table leg", 20, "Router 2", 45, 4, None, None, None),
            ("Table leg", 30, "Spraying", 10, 2, None, "walnut", None),
            ("Table", 10, "Benches", 15, 25, None, None, None),
            ("Window", 10, "Saws", 20, 8, None, None, None),
            ("Window", 20, "Routers", 40, 18, None, None, None),
            ("Window", 30, "Spraying", 10, 10, 180, "white", None),
            ("Window", 40, "Benches", 10, 15, None, None, None),
        ],
    ),
    "Machines": (
        "Machine, Work centre, Calendar",
        [
            ("Panel saw", "Saws", "days"),
            ("Router 1", "Routers", "two shifts"),
            ("Router 2", "Routers", "days"),
            ("Glue press", "Presses", "days"),
            ("Spray booth", "Spraying", "two shifts"),
            ("Bench", "Benches", "days"),
        ],
    ),
    "Resources": ("Resource, Skills, Count, Calendar", []),
    "Shifts": (
        "Calendar, Days, From, To",
        [
            ("days", "Mon-Thu", time(7), time(16)),
            ("days", "Fri", time(7), time(13)),
            ("two shifts", "Mon-Fri", time(6), time(22)),
        ],
    ),
    "Downtime": (
        "Machine, From, To",
        [("Glue press", datetime(2027, 3, 3, 7), datetime(2027, 3, 3, 10)), (None, _march(26), _march(29))],
    ),
    "Changeovers": (
        "Machine, From, To, Time (min)",
        [
            ("Spray booth", None, "white", 30),
            ("Spray booth", None, "clear", 30),
            ("Spray booth", None, "walnut", 20),
            ("Spray booth", "walnut", "white", 60),
        ],
    ),
    "Progress": ("Order, Step, Machine, Started, Ended, Quantity done", []),
    "Pins": ("Order, Step, Machine, Start, Not before", []),
    "Overtime": ("Machine, From, To", []),
}


def example_workbook() -> bytes:
    return write_workbook([_form(title, header.split(", "), rows) for title, (header, rows) in _TABLES.items()])


def _form(title: str, headers: list[str], rows: list[tuple[object, ...]]) -> Listing:
    filled = [(*row, *[None] * (len(headers) - len(row))) for row in rows]
    return Listing(title, [*map(Column, headers)], filled, is_form=True)
