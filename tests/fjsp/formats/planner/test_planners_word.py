"""Progress, pins, overtime, status and lots in a planner's tables. Times are minutes from Monday 2027-03-01 06:00."""

import pytest

import fjsp
from fjsp.calendars import calendars
from fjsp.instance import Pin
from tests.planner_shop import write_tables

pytestmark = pytest.mark.filterwarnings("ignore::fjsp.errors.InputWarning")
ORDERS = "Order,Product,Quantity,Release,Status,Quantity done,Lot size\nA,Lid,100,2027-03-01 06:00"
PROGRESS = "Order,Step,Machine,Started,Ended,Quantity done\n"
PINS = "Order,Step,Machine,Start,Not before\n"


def read(order="", **tables):
    plain = {
        "orders": f"{ORDERS}{order}\n",
        "routings": "Product,Step,Work centre,Setup (min),Run per piece (min)\nLid,10,Saws,10,1\nLid,20,Mill,5,2\n",
        "machines": "Machine,Work centre,Calendar\nSaw 1,Saws,days\nSaw 2,Saws,days\nMill,Mills,days\n",
        "shifts": "Calendar,Days,From,To\ndays,Mon-Fri,06:00,14:00\n",
    }
    return fjsp.read_instance(write_tables(**plain | {"downtime": None, "changeovers": None} | tables))


def test_closed_orders_are_left_out_and_a_quantity_done_is_not_made_again():
    with pytest.warns(UserWarning, match="B.*C"):
        shop = read(",Open,40\nB,Lid,5,,Completed\nC,Lid,5,,cancelled")
    assert [step.min_duration for step in shop.operations] == [70, 125]


def test_an_order_flows_in_lots():
    steps = read(",,,40").operations
    assert [(step.name, step.min_duration) for step in steps[-3:]] == [
        ("20 lot 2", 80),
        ("10 lot 3", 20),
        ("20 lot 3", 40),
    ]
    assert [step.after for step in steps] == [None, None, (), None, (), None] and steps[1].lot.setups[0].duration == 5


def test_running_work_needs_the_time_of_its_remaining_pieces():
    shop = read(progress=PROGRESS + "A,10,Saw 2,2027-03-01 06:00,2027-03-01 09:00\nA,20,,2027-03-01 09:00,,30\n")
    assert (shop.now, [step.past[:3] for step in shop.operations]) == (180, [(1, 0, 180), (2, 180, 320)])


def test_a_report_on_a_whole_step_counts_for_its_first_lots():
    cuts = read(",,,40", progress=PROGRESS + "A,10,Saw 1,2027-03-01 06:00,,50\n").operations[::2]
    assert [step.past and step.past.end for step in cuts] == [0, 30, None]


def test_pins_and_late_material():
    cut, mill = read(pins=PINS + "A,10,Saw 2,2027-03-01 08:00\nA,20,,,2027-03-02\n").operations
    assert (cut.pin, mill.pin, mill.release) == (Pin(1, 120), None, 18 * 60)


@pytest.mark.parametrize(("who", "hours"), [("", [4, 4, 4]), ("Saws", [4, 4, 0]), ("Mill", [0, 0, 4])])
def test_overtime_opens_one_saturday(who, hours):
    shop, day = read(overtime=f"Machine,From,To\n{who},2027-03-06 08:00,2027-03-06 12:00\n"), 24 * 60
    assert [each.working_time(5 * day, 7 * day) / 60 for each in calendars(shop)] == hours
    assert [each.working_time(7 * day, 14 * day) / 60 for each in calendars(shop)] == [40] * 3


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"progress": PROGRESS + "A,30,Mill,2027-03-01 06:00\n"}, "progress.csv.*has no step.*'30'"),
        ({"progress": PROGRESS + "A,10,,2027-03-01 06:00\n"}, "running, but the cell does not say where"),
        ({"progress": PROGRESS + "A,20,Mill,2027-03-01 09:00,2027-03-01 08:00\n"}, "ends before it starts"),
        ({"pins": PINS + "A,10,Mill\n"}, "pins.csv.*'Mill' cannot do this step"),
        ({"pins": PINS + "A,10,Saw 1\nA,10,Saw 2\n"}, "an earlier row pins this step otherwise"),
    ],
)
def test_mistakes_name_their_place(tables, message):
    with pytest.raises(fjsp.InputError, match=message):
        read(**tables)
