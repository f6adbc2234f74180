"""Cells and columns that could be misread. Times are minutes from Monday 2027-03-01 06:00."""

import warnings
from datetime import datetime, time, timedelta

import openpyxl
import pytest

import fjsp
from fjsp.calendars import calendars
from fjsp.formats.json.json_format import as_object
from tests.planner_shop import TABLES, workbook_of, write_tables
from tests.shops import ROOT, workbook

pytestmark = pytest.mark.filterwarnings("ignore::fjsp.errors.InputWarning")
START, DAY = "2027-03-01 06:00", 1440
ROUTINGS = "Product,Step,Machine,Run per piece (min)\nP,10,Saw,60\n"
PLAIN = {"orders": f"Order,Product,Release\nA,P,{START}\n", "routings": ROUTINGS}
SHIFTS = {"machines": "Machine,Calendar\nSaw,Day\n"}


def read_with_warnings(path, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return fjsp.read_instance(path, **options), "\n".join(str(each.message) for each in caught)


def from_csv(options=None, **tables):
    return read_with_warnings(write_tables(**dict.fromkeys(TABLES) | PLAIN | tables), **options or {})


def from_workbook(options=None, **tables):
    return read_with_warnings(workbook_of(PLAIN | tables), **options or {})


@pytest.fixture(params=[from_csv, from_workbook])
def read(request):
    return request.param


def of_jobs(shop, key):
    return [job.get(key, 0) for job in as_object(shop)["jobs"]]


def times(shop):
    return [min(step["times"].values()) for job in as_object(shop)["jobs"] for step in job["operations"]]


def hours_a_week(shop):
    return [each.working_time(0, 7 * DAY) / 60 for each in calendars(shop)]


def down(shop):
    return as_object(shop)["machines"][0]["unavailable"]


@pytest.mark.parametrize(
    ("header", "cells", "dues", "message"),
    [
        ("Due (min)", (30000, 50000), [30000, 50000], ""),
        ("Due (min)", (46450, 46451), [46450, 46451], ""),
        ("Due", (30000, 50000), [30000, 50000], ""),
        ("Due", (40000, 60000), [40000, 60000], "may mean the date 2009-07-06"),
        ("Due", (46447, 46448), [1080, 2520], ""),
        ("Due", (20270301, 20270302), [1080, 2520], ""),
    ],
)
def test_numbers_are_dates_or_times_column_by_column(read, header, cells, dues, message):
    shop, said = read(orders=f"Order,Product,Release,{header}\nA,P,{START},{cells[0]}\nB,P,{START},{cells[1]}\n")
    assert of_jobs(shop, "due") == dues and message in said and bool(said) == bool(message)


def test_a_large_release_in_minutes_does_not_become_the_start(read):
    shop, _ = read(orders="Order,Product,Release (min)\nA,P,0\nB,P,50000\n")
    assert of_jobs(shop, "release") == [0, 50000] and shop.clock.start.date() == datetime.now().date()


def test_only_a_row_of_units_is_taken_for_one(read):
    assert len(read(orders="Note,Order,Product\n,AA,P\nrush,AB,P\n")[0].jobs) == 2
    assert times(read(routings="Product,Step,Machine,Run per piece\n,,,h\nP,10,Saw,2\n")[0]) == [120]


@pytest.mark.parametrize("header", ["Count", "No. of machines", "Qty", "Anzahl", "Machines"])
def test_a_count_makes_so_many_machines(read, header):
    shop, _ = read(machines=f"Work centre,{header}\nSaw,3\nMill,1\n")
    assert shop.machines == ("Saw 1", "Saw 2", "Saw 3", "Mill") and len(shop.operations[0].options) == 3


def test_a_count_beside_each_machine_may_be_the_size_of_its_centre(read):
    shop, said = read(machines="Machine,Work centre,Count\nS1,Saw,2\nS2,Saw,2\n")
    assert shop.machines == ("S1", "S2") and "the size of 'Saw'" in said


@pytest.mark.parametrize("header", ["Description", "Operation", "Operation name", "Short text"])
def test_rows_of_one_step_that_describe_different_work_are_named(header):
    _, said = from_csv(
        routings=f"Product,Step,{header},Machine,Run per piece (min)\nP,10,Cut,Saw,2\nP,10,Mill,Mill,3\n"
    )
    assert "line 2 and line 3: step 10 is described as 'Cut' and 'Mill'" in said


def test_a_release_long_ago_is_named_unless_the_start_is_set(read):
    orders = f"Order,Product,Release\nA,P,{START}\nOld,P,2024-03-04\n"
    said = read(orders=orders)[1]
    assert "2024-03-04" in said and "'Old'" in said and "read.start" in said
    assert not read({"start": START}, orders=orders)[1]


@pytest.mark.parametrize(
    ("first", "second", "release", "message"),
    [
        ("03-01T06:00:00+02:00", "03-01T06:00:00Z", 120, "converted to UTC+02:00"),
        ("03-01 06:00+01", "03-01 06:00-0530", 390, "converted to UTC+01:00"),
        ("03-26T06:00+01:00", "03-29T06:00+02:00", 3 * DAY, "summer time"),
        ("03-01T06:00+02:00", "03-01T07:00+02:00", 60, ""),
    ],
)
def test_offsets_from_utc_are_put_on_one_clock(first, second, release, message):
    shop, said = from_csv(orders=f"Order,Product,Release\nA,P,2027-{first}\nB,P,2027-{second}\n")
    assert (of_jobs(shop, "release"), shop.clock.start.hour) == ([0, release], 6)
    assert message in said and bool(said) == bool(message)


@pytest.mark.parametrize(
    ("rows", "hours", "message"),
    [
        ("Mon-Fri,06:00,14:00|Sat,00:00,00:00|Sun,00:00,00:00", 40, "read as closed"),
        ("Mon-Fri,00:00,00:00|Sat,00:00,12:00", 132, "read as all day"),
        ("Mon-Fri,00:00,00:00", 120, ""),
        ("Mon-Fri,6:00,2:00", 40, "2:00 may mean 14:00"),
        ("Mon-Fri,9,5", 40, "5:00 may mean 17:00"),
        ("Mon-Fri,6:00 AM,2:00 AM", 100, ""),
        ("Mon-Fri,06:00,02:00", 100, "may mean 14:00"),
        ("Mon-Fri,8:00,12:00|Mon-Fri,1:00,5:00", 40, "may mean 13:00"),
        ("Mon-Fri,22:00,6:00", 40, ""),
        ("Mon-Sun,00:00,23:59", 168, ""),
        ("Mon-Sun,00:00,23:59:59", 168, ""),
        ("Mon-Fri,06:00,13:59|Mon-Fri,14:00,22:00", 80, ""),
    ],
)
def test_shifts_in_doubt(read, rows, hours, message):
    shop, said = read(**SHIFTS, shifts="Calendar,Days,From,To\n" + "".join(f"Day,{row}\n" for row in rows.split("|")))
    assert hours_a_week(shop) == [hours] and message in said and bool(said) == bool(message)


@pytest.mark.parametrize(
    ("machines", "hours"),
    [
        ("Machine,Days,Shift start,Shift end\nSaw,Mon-Fri,06:00,14:00\nMill,,,\n", [40, 168]),
        ("Machine,Working days,From,To\nSaw,Mon-Thu,06:00,14:00\nSaw,Fri,06:00,12:00\n", [38]),
        ("Machine,Shift,Start,End\nSaw,early,06:00,14:00\n", [56]),
        ("Machine,From,To\nSaw,2020-01-01,2030-01-01\n", [168]),
    ],
)
def test_a_machine_may_have_its_hours_beside_it(read, machines, hours):
    assert hours_a_week(read(machines=machines)[0]) == hours


def test_a_person_may_have_hours_too(read):
    routings = "Product,Machine,Run per piece (min),Needs\nP,Saw,60,Ann\n"
    shop, said = read(routings=routings, resources="Resource,Days,From,To\nAnn,Mon-Fri,06:00,14:00\n")
    assert as_object(shop)["resources"][0]["unavailable"][0] == [480, DAY] and not said


@pytest.mark.parametrize(
    "downtime",
    [
        *(f"Machine,From,To\nSaw,2027-03-01 22:00,{to}\n" for to in ("06:00", "6 am", "6", "0.25")),
        "Machine,From,To\nSaw,46447.9166667,06:00\n",
        "Machine,Date,From,To\nSaw,2027-03-01,22:00,06:00\n",
    ],
)
def test_downtime_may_end_next_morning(read, downtime):
    assert down(read(downtime=downtime)[0]) == [[960, DAY]]


def test_reported_work_may_end_next_morning(read):
    shop, _ = read(progress="Order,Step,Started,Ended\nA,10,2027-03-01 22:00,05:00\n")
    assert shop.operations[0].past[1:3] == (960, 1380)


@pytest.mark.parametrize(
    "holidays",
    ["Date,Name\n2027-03-02,Fair\n", "Holiday,Date\nFair,2027-03-02\n", "Datum\n02.03.2027\n", "From\n2027-03-02\n"],
)
def test_a_list_of_holidays_stops_all_machines_beside_their_downtime(read, holidays):
    shop, _ = read(holidays=holidays, downtime=f"Machine,From,To\nSaw,{START},07:00\n")
    assert down(shop) == [[0, 60], [1080, 2520]]


def test_an_order_for_nothing_is_left_out(read):
    shop, said = read(orders=f"Order,Product,Quantity,Release\nA,P,2,{START}\nB,P,0,{START}\n")
    assert times(shop) == [120] and "B (quantity 0)" in said


@pytest.mark.parametrize(
    ("headers", "cells", "minutes"),
    [
        ("Run per piece,Unit", ("30,min", "2,h"), [30, 120]),
        ("Setup,Run per piece,Time unit", ("5,30,min", "1,2,Std"), [35, 180]),
        ("Setup (min),Run,UoM", ("5,30,min/pc", "1,2,pcs/h"), [35, 31]),
        ("Setup,Unit,Run per piece,Unit", ("1,h,30,min", "1,min,2,h"), [90, 121]),
        ("Setup,Run per piece,Run unit,Setup unit", ("1,30,min,h", "1,2,h,min"), [90, 121]),
    ],
)
def test_a_column_may_give_each_row_its_unit(read, headers, cells, minutes):
    shop, said = read(routings=f"Product,Machine,{headers}\nP,Saw,{cells[0]}\nP,Oven,{cells[1]}\n")
    assert (times(shop), said) == (minutes, "")


def test_a_unit_against_its_header_is_refused(read):
    with pytest.raises(fjsp.InputError, match=r"says 'h', but 'Run per piece \(min\)' says minutes"):
        read(routings="Product,Machine,Run per piece (min),Unit\nP,Saw,2,h\n")


def test_an_orders_family_holds_for_its_steps(read):
    orders = f"Order,Product,Family,Release\nA,P,Red,{START}\nB,P,White,{START}\n"
    shop, said = read(orders=orders, changeovers="From,To,Time (min)\nRed,White,45\nWhite,Red,20\n")
    assert ([steps[0]["family"] for steps in of_jobs(shop, "operations")], said) == (["Red", "White"], "")


@pytest.mark.parametrize(("header", "cell"), [("", ""), (",Product", ",Door")])
def test_routings_may_name_orders(read, header, cell):
    shop, said = read(
        orders=f"Order,Quantity,Release,Due{header}\nA,2,{START},2027-03-01{cell}\nB,3,{START},2027-03-02{cell}\n",
        routings="Order,Step,Machine,Run per piece (min)\nA,10,Saw,10\nA,20,Mill,5\nB,10,Saw,20\n",
    )
    assert (times(shop), of_jobs(shop, "due"), said) == ([20, 10, 60], [1080, 2520], "")


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"orders": "Order,Product,Lot size,Demand\nA,P,25,100\n"}, "it, and makes as many as 'Lot size' says"),
        ({"orders": "Order,Product,Quantity,Pieces\nA,P,4,100\n"}, "it, and goes by 'Quantity'"),
        ({"orders": "Order,Product,Remaining\nA,P,4\n"}, "what it says is done"),
        ({"machines": "Machine,Capacity\nSaw,3\n"}, "it, and takes a row for one machine"),
        ({"machines": "Machine,Hours per day\nSaw,8\n"}, "these working hours"),
    ],
)
def test_a_column_that_would_change_the_plan_has_a_warning_of_its_own(read, tables, message):
    assert f"is not used, so the plan ignores {message}" in read(**tables)[1]


def test_a_column_order_that_numbers_each_products_steps_names_no_orders():
    routings = "Product,Order,Machine,Run per piece (min)\nP,1,Saw,5\nP,2,Mill,7\nQ,1,Saw,9\n"
    assert times(from_csv(orders="Order,Product\n1,P\n2,P\n", routings=routings)[0]) == [5, 7, 5, 7]
    with pytest.raises(fjsp.InputError, match="no column is recognised as `product`"):
        from_csv(orders="Order,Quantity\n1,4\n2,4\n", routings=routings)


def test_one_group_may_be_spelt_in_two_ways_and_a_total_is_no_machine(read):
    shop, said = read(
        machines="Machine,Work centre,Calendar,Count\nS1,Saw,Day,1\nS2,SAW,Day,1\nTotal,,,2\n",
        shifts="Calendar,Days,From,To\nDay,Mon-Thu,06:00,14:00\nday.,Fri,06:00,12:00\n",
    )
    assert (hours_a_week(shop), len(shop.operations[0].options)) == ([38, 38], 2)
    assert "'SAW' was read as 'Saw'" in said and "read as a total" in said


def with_formats(header, cells, quantity=(1, "General")):
    """Read a workbook whose quantity and run times are these values, in these number formats."""
    rows = [["Product", "Machine", header], *(["P", "Saw", value] for value, _ in cells)]
    orders = [["Order", "Product", "Quantity", "Release"], ["A", "P", quantity[0], START]]
    book = openpyxl.load_workbook(workbook(Orders=orders, Routings=rows))
    book["Orders"]["C2"].number_format = quantity[1]
    for number, (_, shown) in enumerate(cells, 2):
        book["Routings"].cell(number, 3).number_format = shown
    book.save("shop.xlsx")
    return read_with_warnings("shop.xlsx")


def test_a_number_in_a_date_format_is_that_number():
    cells = [(value, "yyyy-mm-dd") for value in (2, 45, 90, 500, 2000)]
    shop, said = with_formats("Run per piece (min)", cells, quantity=(10, "d-mmm"))
    assert times(shop) == [20, 450, 900, 5000, 20000] and "was read as the quantity 10" in said
    with pytest.raises(fjsp.InputError, match=r"C2.*may mean 59 or 60"):
        with_formats("Run per piece (min)", [(60, "yyyy-mm-dd")])


@pytest.mark.parametrize(
    ("header", "values", "minutes", "message"),
    [
        ("Run per piece (h)", [26 / 24, 1.5, 0.25], [1560, 2160, 360], ""),
        ("Run per piece (min)", [time(1, 30)], [90], "(mm:ss)"),
        ("Run per piece", [time(1, 30)], [90], "(mm:ss)"),
        ("Run per piece (h:mm)", [time(1, 30)], [90], ""),
        ("Run per piece (mm:ss)", [time(1, 30), time(0, 45)], [1.5, 0.75], "read as minutes and seconds"),
        ("Run per piece (mm:ss)", [timedelta(seconds=90)], [1.5], ""),
    ],
)
def test_a_time_cell_is_read_as_its_column_suggests(header, values, minutes, message):
    shop, said = with_formats(header, [(value, "h:mm") for value in values])
    assert times(shop) == minutes and message in said and bool(said) == bool(message)


@pytest.mark.parametrize(
    ("sheet", "column", "role"),
    [("Orders", 2, "product"), ("Orders", 1, "order"), ("Routings", 1, "product"), ("Routings", 3, "centre")],
)
def test_a_missing_column_is_named_though_one_sheet_could_be_read_alone(sheet, column, role):
    book = openpyxl.load_workbook(ROOT / "examples/joinery/shop.xlsx")
    book[sheet].delete_cols(column)
    book.save("shop.xlsx")
    with pytest.raises(fjsp.InputError, match=f"sheet '{sheet}', row 1: no column is recognised as `{role}`"):
        fjsp.read_instance("shop.xlsx")
