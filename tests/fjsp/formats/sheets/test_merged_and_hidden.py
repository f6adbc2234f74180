import pytest

from tests.fjsp.formats.samples import CASES, book, read, times

LONG = ["job", "operation", "machine", "time"]
ORDERS = [["Order", "Product", "Quantity"], ["A1", "P", 2], ["A2", "P", 3]]
ROUTINGS = [["Product", "Step", "Machine", "Run per piece (min)"], ["P", 10, "Saw", 5]]


def test_a_merged_cell_holds_for_each_row_of_a_planners_tables():
    shop, said = read(CASES / "merged_cells.xlsx")
    assert (shop.min_work, [job.due for job in shop.jobs]) == (240, [120, 120])
    assert "D2:D3 (15); if it is their total" in said


def test_a_merged_cell_holds_for_each_row_of_a_single_table():
    rows = [["Week 9"], [], [*LONG, "due"], ["A", 1, "Saw", 5, 40], [None, None, "Mill"], ["B", 1, None, 7]]
    merged = ["A1:E2", "A4:A5", "B4:B5", "D4:D5", "C5:C6", "E4:E6"]
    shop, said = read(book(Plan=rows, merge=[f"Plan!{each}" for each in merged]))
    assert times(shop) == {"A": [{"Saw": 5, "Mill": 5}], "B": [{"Mill": 7}]}
    assert ([job.due for job in shop.jobs], said) == ([40, 40], "")


def test_a_quantity_merged_over_orders_may_be_a_total():
    shop, said = read(book(Orders=ORDERS, Routings=ROUTINGS, merge=["Orders!C2:C3"]))
    assert shop.min_work == 20 and "C2:C3 (2); if it is their total" in said


def test_a_quantity_merged_over_one_jobs_steps_is_no_total():
    rows = [[*LONG, "quantity"], ["A", 1, "Saw", 5, 10], [None, 2, "Mill", 2]]
    shop, said = read(book(Plan=rows, merge=["Plan!A2:A3", "Plan!E2:E3"]), time_per="piece")
    assert (shop.min_work, said) == (70, "")


@pytest.mark.parametrize(
    ("top", "merged"),
    [
        ([["job", "operation", "Times"], [None, None, "M1", "M2"]], ["C1:D1"]),
        ([["job", "operation", "M1", "M2"], [None, None, "min", "min"]], []),
    ],
)
def test_a_merged_header_is_no_row_of_data(top, merged):
    merged = ["A1:A2", "B1:B2", "C3:D3", *merged]
    shop, said = read(book(Plan=[*top, ["A", 1, 4]], merge=[f"Plan!{each}" for each in merged]))
    assert ([*times(shop)["A"][0].values()], said) == ([4, 4], "")


@pytest.mark.parametrize(
    ("upper", "lower", "merged", "minutes"),
    [
        (["Time (h)"], ["Setup", "Run per piece"], ["Routings!D1:E1"], 60 * (2 * 1 + 5 * 2)),
        (["Setup", "Run per piece"], ["min", "min"], [], 2 * 1 + 5 * 2),
    ],
)
def test_a_planners_header_may_be_merged_over_two_rows(upper, lower, merged, minutes):
    routings = [["Product", "Step", "Machine", *upper], [None, None, None, *lower], ["P", 10, "Saw", 1, 2]]
    merged = [*merged, *(f"Routings!{column}1:{column}2" for column in "ABC")]
    shop, _ = read(book(Orders=ORDERS, Routings=routings, merge=merged), unit="minutes")
    assert shop.min_work == minutes


def test_a_subtotal_under_a_merged_job_is_no_step():
    rows = [LONG, ["A", 1, "Saw", 5], [None, "Total", None, 5], ["B", 1, "Saw", 2]]
    assert times(read(book(Plan=rows, merge=["Plan!A2:A3"]))[0]) == {"A": [{"Saw": 5}], "B": [{"Saw": 2}]}


def test_a_second_line_of_a_note_is_no_order():
    orders = [["Order", "Product", "Note"], ["A1", "P", "call first"], [None, None, "then ship"]]
    assert read(book(Orders=orders, Routings=ROUTINGS, merge=["Orders!A2:A3", "Orders!B2:B3"]))[0].min_work == 5


def test_a_hidden_row_and_a_hidden_sheet_are_named_as_used():
    shop, said = read(CASES / "hidden_rows.xlsx")
    assert shop.min_work == 180 and "used all the same: row 3 of 'Orders'; the sheet 'Downtime'." in said


def test_one_message_tells_the_used_from_the_unused():
    rows = [["Draft"], [*LONG, "colleague"], *([job, 1, "Saw", 5, "Al"] for job in "ABC")]
    hidden = ["Plan!1", "Plan!3", "Plan!4", "Plan!9", "Plan!D", "Plan!E", "Plan!H", "Old"]
    shop, said = read(book(Plan=rows, Old=[LONG, ["Z", 1, "Saw", 1]], hide=hidden))
    assert shop.min_work == 15
    assert said.splitlines()[-1] == (
        "shop.xlsx: hidden or filtered out, and used all the same: rows 3-4 of 'Plan'; column D ('time') of 'Plan'. "
        "To leave one out, delete it. Hidden, and not used: row 1 of 'Plan'; column E ('colleague') of 'Plan'; "
        "the sheet 'Old'"
    )
