import contextlib
import csv
import json
import re
import warnings
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fjsp
import graph
from fjsp.calendars import calendars
from fjsp.cli import main
from fjsp.formats.json.json_format import as_object, format_json, parse_json
from fjsp.formats.planner.example import example_workbook
from fjsp.objective import objective_for
from tests.planner_shop import TABLES, workbook_of, write_tables
from tests.shops import ROOT

pytestmark = pytest.mark.filterwarnings("error::fjsp.errors.InputWarning")
HOUR, DAY = 60, 1440
DATE = re.compile(r"(\d{4})-(\d\d)-(\d\d)")


def read(change=lambda text: text, options=None, **tables):
    return fjsp.read_instance(write_tables("shop", change, **tables), **options or {})


def european(text):
    return DATE.sub(r"\3.\2.\1", text.replace(",", ";").replace(".", ","))


def test_the_tables_mean_what_the_manual_says():
    shop = read()
    data = as_object(shop)
    assert (data["start"], data["unit"]) == ("2027-01-04 06:00", "minutes")
    saw, paint = ({"Saw 1": 30, "Saw 2": 30}, {"Booth": 30})
    assert data["jobs"] == [
        {
            "name": "A",
            "note": "10 × Tür",
            "due": 42 * HOUR,
            "weight": 2,
            "operations": [
                {"name": "10", "times": saw, "lag": 60},
                {"name": "20", "times": paint, "family": "red", "pauses": False},
            ],
        },
        {
            "name": "B",
            "note": "4 × Lid",
            "release": 18 * HOUR,
            "due": 9 * DAY + 8 * HOUR,
            "after": ["A"],
            "operations": [{"name": "10", "times": {"Saw 2": 54}}, {"name": "20", "times": paint, "family": "white"}],
        },
    ]
    assert data["setups"] == [
        {"machines": ["Booth"], "from": "red", "to": "white", "time": 45},
        {"to": "red", "time": 30},
    ]
    assert data["machines"][2] == {"name": "Booth", "unavailable": [[120, 180], [42 * HOUR, 66 * HOUR]]}
    assert parse_json(format_json(shop), Path("shop")) == shop


@given(st.integers(0, 30 * DAY) | st.integers(0, 5000 * DAY))
def test_a_machine_works_in_its_shifts_however_far_ahead(minute):
    moment = datetime(2027, 1, 4, 6) + timedelta(minutes=minute)
    day, clock, is_holiday = moment.weekday(), moment.time(), moment.date() == date(2027, 1, 6)
    by_day = day < 5 and time(7) <= clock < (time(12) if day == 4 else time(15, 30))
    by_night = (day in (6, 0) and clock >= time(22)) or (day in (0, 1) and clock < time(6))
    days, nights, _ = calendars(read())
    assert (days.is_available(minute), nights.is_available(minute)) == (by_day and not is_holiday, by_night)


GERMAN = {
    "Order,Product,Quantity,Release,Due": "Auftrag,Artikel,Menge,Freigabe,Liefertermin",
    "Weight,Waits for": "Gewicht,Vorgänger",
    "Product,Step,Work centre": "Artikel-Nr.,Vorgang,Arbeitsplatz",
    "Setup (min),Run per piece (min)": "Rüstzeit [min],Min pro Stück",
    "Wait after (min),Family,May pause": "Liegezeit in Minuten,Familie,unterbrechbar",
    "Machine,Work centre,Calendar": "Maschine,Maschinengruppe,Schichtmodell",
    "Calendar,Days": "Kalender,Tage",
    "From,To": "Von,Bis",
    **{"Mon-Thu": "Mo–Do", "Fri,": "Fr.,", "Sun-Mon": "So bis Mo", ",no": ",nein"},
}


def replaced(pairs):
    return lambda text: re.sub("|".join(map(re.escape, pairs)), lambda found: pairs[found[0]], text)


SAVINGS = {
    "european": european,
    "tabs": lambda text: text.replace(",", "\t"),
    "utf-16": lambda text: text.encode("utf-16"),
    "title and gaps": lambda text: "Week 1\n\n" + text.replace("\n", "\r\n,,\r\n"),
    "german": replaced(GERMAN),
    "snake case": replaced(
        {"Run per piece (min)": "run_minutes_per_piece", "Setup (min)": "SetupTimeMin", "Due": "due_date"}
    ),
    "day first": lambda text: DATE.sub(r"\3/\2/\1", text),
    "month first": lambda text: DATE.sub(lambda d: f"{int(d[2])}/{int(d[3])}/{d[1][2:]}", text),
    "month names": lambda text: DATE.sub(r"\3 Jan \1", text),
    "twelve hours": replaced({"14:00": "2:00 PM", "22:00": "10 pm", "12:00": "12:00 PM"}),
    "hours": replaced(
        {
            "Wait after (min)": "Wait after (h)",
            ",60,": ",1,",
            "Time (min)": "Time",
            ",45": ",0:45",
            "red,30": "red,30 min",
        }
    ),
    "a rate": replaced(
        {"Run per piece (min)": "Run (pcs/h)", ",0,3,": ",0,20,", "1.5": "40", ",6,": ",10,", "7.5": "8"}
    ),
    "for a hundred": replaced(
        {"Run per piece (min)": "Run (h/100 pcs)", ",0,3,": ",0,5,", "1.5": "2.5", ",6,": ",10,", "7.5": "12.5"}
    ),
    "merged products": replaced({"\nTür,10": "\n,10", "\nLid,20": "\n,20", "\ndays,Fri": "\n,Fri"}),
    "letter case": replaced({"10,Saws": "10,saws", "Saws,days": "Saws,Days"}),
    "lists of days": replaced({"Mon-Thu": '"Mon, Tue, Wednesday, Thu"'}),
    "a serial number": replaced({"2027-01-04 06:00": "46391.25", ",2027-01-05,2,": ",46392,2,"}),
}


@pytest.mark.parametrize("saving", SAVINGS)
def test_each_way_of_saving_gives_the_clean_result(saving):
    assert read(SAVINGS[saving]) == read()


def test_a_workbook_with_typed_cells_and_unnamed_sheets_gives_the_clean_result():
    assert fjsp.read_instance(workbook_of(TABLES)) == read()
    assert fjsp.read_instance(workbook_of({f"sheet{n}": text for n, text in enumerate(TABLES.values())})) == read()


def test_results_can_have_another_unit_and_start():
    shop = read(options={"unit": "hours", "start": "2027-01-03"})
    assert (shop.min_work, as_object(shop)["jobs"][0]["release"], as_object(shop)["machines"][0]["repeats"]) == (
        2.4,
        30,
        168,
    )


def test_a_date_that_could_be_either_is_refused_with_the_key():
    def change(text):
        return DATE.sub(r"\3/\2/\1", text.replace("01-13", "01-12"))

    with pytest.raises(
        fjsp.InputError,
        match=r"^shop/downtime.csv, line 2, column 2 \(From\).* could be 4 January or 1 April; set read.dates",
    ):
        read(change)
    assert read(change, {"dates": "day-first"}).clock.start == datetime(2027, 1, 4, 6)


def test_all_mistakes_are_listed_at_once_with_their_places():
    with pytest.raises(fjsp.InputError) as caught, warnings.catch_warnings(action="ignore"):
        read(
            orders=TABLES["orders"] + "A,Lid,1,,,,\nC,Lidd,x,,soon,,Z\nD,Tür,999,,,,\n",
            routings=TABLES["routings"].replace("Lid,10,Saw 2", "Lid,10,Sawz"),
            machines=TABLES["machines"].replace("Paint,", "Paint,days").replace("nights", "night"),
            shifts=TABLES["shifts"] + "days,Someday,25:00,26\n",
            downtime=TABLES["downtime"] + "Booth,2027-01-09,2027-01-07\n",
        )
    for expected in (
        "orders.csv, line 4, column 1 (Order): the order 'A' is in row 2 already",
        "orders.csv, line 5, column 2 (Product): no routing is for 'Lidd' (did you mean 'Lid'?)",
        "orders.csv, line 5, column 3 (Quantity): the quantity 'x' is not a number",
        "orders.csv, line 5, column 5 (Due): 'soon' is not a date",
        "orders.csv, line 5, column 7 (Waits for): no order is named 'Z'",
        "routings.csv, line 2, column 8 (May pause): step 20 may not pause, and for the order 'D' it fits in no",
        "routings.csv, line 4, column 3 (Work centre): no work centre or machine is named 'Sawz' (did you mean",
        "machines.csv, line 3, column 3 (Calendar): the shifts have no calendar 'night' (did you mean 'nights'?)",
        "shifts.csv, line 5, column 2 (Days): 'Someday' names no days",
        "shifts.csv, line 5, column 3 (From): '25:00' is not a time of day",
        "downtime.csv, line 4, column 3 (To): the downtime ends before it starts",
    ):
        assert expected in str(caught.value)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"routings": None}, "has no table of routings"),
        ({"orders": "Order,Thing\nA,Lid\n"}, "no column is recognised as `product`"),
        ({"orders": "Order,Product\n"}, "there is no order"),
        ({"orders": TABLES["orders"].replace(",2,\n", ",2,B\n")}, "a cycle"),
        ({"routings": TABLES["routings"].replace("1.5,60,,", "1,5,60,,red,no")}, "line 3: has 10 cells"),
    ],
)
def test_tables_that_hold_no_shop_are_refused(tables, message):
    with pytest.raises(fjsp.InputError, match=message), warnings.catch_warnings(action="ignore"):
        read(**tables)


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        ({"2027-01-13 14:00": "2027-01-04"}, None),
        ({"2027-01-13 14:00": "2027-01-03"}, r"line 3, column 5 \(Due\): the order 'B' is due before its release"),
        ({"Weight": "Weight (kg)"}, r"not used.*'Weight \(kg\)'"),
        ({"Setup (min)": "Setup"}, "names no unit, and was read in minutes"),
        ({"Run per piece": "Run"}, "read.time_per"),
        ({"Saws,nights": "Saws,"}, "no machine has the calendar 'nights'"),
    ],
)
def test_what_may_not_be_meant_gets_a_warning(pairs, message):
    with pytest.warns(UserWarning, match=message) if message else contextlib.nullcontext():
        assert len(read(replaced(pairs)).jobs) == 2


def test_two_tables_are_enough():
    shop = read(machines=None, shifts=None, downtime=None, changeovers=None)
    assert (shop.machines, shop.unavailable) == (("Booth", "Saw 2", "Saws"), ())


def test_a_step_that_may_not_pause_goes_only_where_it_fits():
    routings = "Product,Machine,Run per piece (min),May pause\nTür,Saws,50,no\nLid,Saws,1,no\n"
    shop = read(routings=routings, changeovers=None)
    assert [[option.machine for option in step.options] for step in shop.operations] == [[0], [0, 1]]


def test_a_plan_that_runs_for_a_year_is_right():
    orders = "Order,Product,Quantity,Release\nA,Lid,52,2027-01-04\nB,Lid,1,2027-01-04\n"
    routings = "Product,Machine,Run per piece (h)\nLid,Saw 1,39\n"  # a week's shifts
    folder = write_tables(orders=orders, routings=routings, downtime=None, changeovers=None)
    result = graph.solve({"instance": folder, "stop": {"generations": 1}, "operators": {"designer": "uniform"}})
    assert max(row["end_at"] for row in csv.DictReader((result.folder / "schedule.csv").open())) == "2028-01-07 12:00"


def test_the_check_shows_what_was_understood(capsys):
    assert main(["check", write_tables(), "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert facts["hours_a_week"] == {"Saw 1": 39, "Saw 2": 16, "Booth": 168}
    assert facts["due"] == "2027-01-06 00:00 to 2027-01-13 14:00"
    assert "Run per piece (min): minutes, for each piece" in facts["columns"]


def test_the_example_folder_is_what_new_writes():
    Path("shop.xlsx").write_bytes(example_workbook())
    assert fjsp.read_instance("shop.xlsx") == fjsp.read_instance(ROOT / "examples/joinery/shop.xlsx")


def test_the_works_are_one_shop_in_every_form(data):
    folder, twin = data / "rich/works", fjsp.read_instance(data / "rich/works.json")
    shop, tables = fjsp.read_instance(folder), {file.stem: file.read_text() for file in folder.glob("*.csv")}
    assert (len(shop.jobs), len(shop.machines), len(shop.operations), shop.min_work) == (24, 8, 101, 13795)
    assert (
        fjsp.read_instance(workbook_of(tables, "works.xlsx")) == replace(read(european, **tables), name="works") == shop
    )
    result = graph.solve({"instance": str(folder), "objective": "auto", "stop": {"seconds": 1}})
    schedule = fjsp.read_schedule(result.folder / "schedule.csv", twin)
    assert (fjsp.check(schedule), objective_for("auto", twin).measure(schedule)[1]) == ([], result.terms)
