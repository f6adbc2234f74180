from datetime import datetime
from pathlib import Path

import pytest

import fjsp
from fjsp.formats.json.json_format import as_object

pytestmark = pytest.mark.filterwarnings("error::fjsp.errors.InputWarning")


def read(text, **options):
    Path("shop.csv").write_text(text)
    return fjsp.read_instance("shop.csv", **options)


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [("machine,time (h/pc)", "M1 (h/pc),0.5", "M2 (h/pc),1"), ("M1 (h/pc),M2 (h/pc)", "0.5,-", "-,1")],
    ids=["long", "wide"],
)
def test_both_layouts_take_all_six(header, first, second):
    shop = read(
        f"job,operation,{header},Qty,Setup (min),Release date,Due date,Weight,Family\n"
        f"A,1,{first},10,30,2027-01-04 06:00,2027-01-04,3,oak\nA,2,{second},,,,,,ash\nB,1,{first},2,,2027-01-05,,,\n"
    )
    saw, mill = "M1 (h/pc)", "M2 (h/pc)"
    steps = [{"name": "1", "times": {saw: 5.5}, "family": "oak"}, {"name": "2", "times": {mill: 10}, "family": "ash"}]
    assert shop.clock == (datetime(2027, 1, 4, 6), "hours")
    assert as_object(shop)["jobs"] == [
        {"name": "A", "due": 18, "weight": 3, "operations": steps},
        {"name": "B", "release": 18, "operations": [{"name": "1", "times": {saw: 1}}]},
    ]


def test_a_time_is_multiplied_only_if_it_is_said_to_be_for_one_piece():
    table = "job,operation,machine,time,quantity\nA,1,saw,0.5,100\n"
    with pytest.warns(UserWarning, match=r"read\.time_per"):
        assert read(table).min_work == 0.5
    assert [read(table, time_per=per).min_work for per in ("piece", "order")] == [50, 0.5]
    assert read(table.replace("time", "run_hours_per_piece"), unit="minutes").min_work == 3000


@pytest.mark.parametrize(
    ("header", "cells", "message"),
    [
        ("due", ("soon", ""), "'soon' is not a number"),
        ("due", ("5", "6"), "the rows of job A disagree"),
        ("due", ("2027-01-04", ""), r"read\.unit"),
        ("weight", ("-1", ""), "negative"),
        ("setup", ("#REF!", ""), "holds the error"),
        ("weight (kg)", ("4", "4"), "not used"),
    ],
)
def test_a_column_that_is_not_understood_is_only_a_warning(header, cells, message):
    with pytest.warns(UserWarning, match=message):
        shop = read(f"job,operation,machine,time,{header}\nA,1,saw,3,{cells[0]}\nA,2,saw,4,{cells[1]}\n")
    assert shop == fjsp.build_instance({"A": [{"saw": 3}, {"saw": 4}]})


def test_repeated_rows_with_different_setups_are_still_read():
    with pytest.warns(UserWarning) as caught:
        assert read("job,operation,machine,time,setup\nA,1,saw,3,1\nA,1,saw,3,2\n").min_work == 3
    assert any("if the columns for setup are used" in str(each.message) for each in caught)


def test_a_column_can_be_named_or_left_out():
    table = "job,operation,machine,time,setup,when\nA,1,saw,3,1,9\n"
    with pytest.warns(UserWarning, match="1 column, 'setup'"):
        shop = read(table, columns={"setup": None, "due": "when"})
    assert (shop.min_work, shop.jobs[0].due) == (3, 9)
    with pytest.raises(fjsp.InputError, match="'x' is not a number"):
        read(table.replace("9", "x"), columns={"due": "when"})


def test_a_zero_that_means_cannot_gets_no_setup():
    with pytest.warns(UserWarning, match="cannot run here"):
        assert read("job,operation,M1,M2,setup\nA,1,0,4,1\n").operations[0].options == ((1, 5),)
