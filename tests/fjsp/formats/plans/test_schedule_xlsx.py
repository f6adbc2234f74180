import io
from datetime import datetime

import openpyxl

import fjsp
from fjsp.formats.plans.schedule_xlsx import format_workbook
from fjsp.schedule import Placement, Schedule

SHOP = {
    "start": "2027-01-04 06:00",
    "unit": "hours",
    "machines": [{"name": "saw", "unavailable": [[8, 24]], "repeats": 24}, "#N/A", "spare"],
    "setups": [{"to": "red", "time": 2}],
    "jobs": [
        {"name": "=1+1", "due": 12, "operations": [{"saw": 4}, {"times": {"#N/A": 1}, "family": "red"}]},
        {"name": "007\x07", "due": 7, "operations": [{"saw": 6}]},
    ],
}


def test_the_workbook_holds_the_plan_as_dates_and_text():
    shop = fjsp.build_instance(SHOP)
    schedule = Schedule(shop, (Placement(0, 0, 0, 6, 26), Placement(0, 1, 1, 26, 27), Placement(1, 0, 0, 0, 6)))
    assert fjsp.check(schedule) == []
    book = openpyxl.load_workbook(io.BytesIO(format_workbook(schedule, shop.clock)))
    orders, dispatch, load, _ = ([dict(zip(next(s.values), row, strict=True)) for row in [*s.values][1:]] for s in book)

    assert [(row["Order"], row["End"], row["Status"], row["Lateness (h)"]) for row in orders] == [
        ("=1+1", datetime(2027, 1, 5, 9), "late", 15),
        ("007\\x07", datetime(2027, 1, 4, 12), "on time", -1),
    ]
    assert orders[0]["Why late"] == "6 h queueing behind 007\\x07; 16 h off shift; 5 h its own work"
    assert [(row["Machine"], row["Changeover starts"], row["Paused (min)"]) for row in dispatch] == [
        ("saw", None, None),
        ("saw", None, 16 * 60),
        ("#N/A", datetime(2027, 1, 5, 6), None),
    ]
    assert [(row["Available (h)"], row["Idle (h)"]) for row in load] == [(11, 1), (27, 24), (27, 27)]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n", "d"}
    assert all(sheet.freeze_panes == "B2" and sheet.auto_filter.ref for sheet in book)
