"""People and tools from a planner's tables and from FJSSP-W, through the commands. Time 0 is a Monday at 06:00."""

from pathlib import Path

import openpyxl
import pytest

import fjsp
import graph
from fjsp.calendars import Calendar
from graph import run
from tests.browser import CHROMIUM, opened
from tests.graph.test_previous import BRIEF, rows
from tests.planner_shop import write_tables
from traces import plan_commands

pytestmark = pytest.mark.filterwarnings("ignore::fjsp.errors.InputWarning")
TABLES = {
    "orders": "Order,Product,Quantity,Release,Due\n"
    + "".join(f"{n},Lid,100,2027-03-01 06:00,2027-03-01 09:00\n" for n in "AB"),
    "routings": "Product,Step,Work centre,Setup (min),Run per piece (min),Needs,Needs for setup\n"
    "Lid,10,Saws,60,1,sawing,Setter\n",
    "machines": "Machine,Work centre\nSaw 1,Saws\nSaw 2,Saws\n",
    "shifts": "Calendar,Days,From,To\nearly,Mon-Fri,06:00,14:00\nlate,Mon-Fri,14:00,22:00\n",
    "resources": "Resource,Skills,Count,Calendar\nSetter,,,early\nAnn,sawing,,early\nBob,sawing,,early\n",
    "downtime": None,
    "changeovers": None,
}
CREW = "Resource,Skills,Count,Calendar\nSetter\nCrew,sawing,3,early\nCrew,sawing,1,late\n"


def plan(out, tables=None, **keys):
    return graph.solve(
        {"instance": write_tables(**TABLES | (tables or {})), "objective": "auto", "out": out, **BRIEF, **keys}
    )


def test_one_setter_sets_up_one_machine_at_a_time_and_every_output_says_so(capsys):
    plan("run")
    first, second = sorted(rows("run").values(), key=lambda row: int(row["start"]))
    assert [(row["start"], row["setup_start"], row["end"]) for row in (first, second)] == [
        ("0", "0", "160"),
        ("60", "60", "220"),
    ]
    assert {first["resources"], second["resources"]} == {"Ann+Setter", "Bob+Setter"}
    book = openpyxl.load_workbook("run/schedule.xlsx")
    assert [row[0] for row in book["People and tools"].values][1:] == ["Setter", "Setter", "Ann", "Bob"]
    assert ("Setter", 2, 2) in [(row[0], row[1], row[3]) for row in book["Load"].values]
    assert "1 h waited for Setter" in str(list(book["Orders"].values)[1])
    assert (
        run.main(["--replay", "run", "--set", "out=again"])
        == run.main(["--resume", "run", "--set", "stop.generations=8"])
        == 0
    )
    capsys.readouterr()
    assert plan_commands.main(["promise", "run", "--product", "Lid", "--quantity", "100"]) == 0
    assert "safe      Mon 2027-03-01 11:20" in capsys.readouterr().out
    if CHROMIUM:
        with opened(Path("run/report.html").absolute()) as (page, problems):
            lanes = page.evaluate("byId('gantt').layout.yaxis.ticktext")
            assert (lanes, problems) == (["Saw 1", "Saw 2", "Setter", "Ann", "Bob"], [])


def test_a_crew_hands_work_over_to_the_next_shift():
    orders = "Order,Product,Quantity,Release\nA,Lid,600,2027-03-01 06:00\n"
    assert plan("run", {"resources": CREW, "orders": orders}).makespan == 660


@pytest.mark.parametrize(("away", "early", "late"), [("", 0, 0), ("1", 2, 0), ("2", 1, 0)])
def test_some_of_a_crew_are_away(away, early, late):
    downtime = f"Resource,From,Count\nCrew,2027-03-02,{away}\n"
    crew = fjsp.read_instance(write_tables(**TABLES | {"resources": CREW, "downtime": downtime})).resources[1:]
    present = [
        sum(each.units * Calendar(*each.availability).is_available(60 * hour) for each in crew)
        for hour in (1, 9, 25, 33, 49)
    ]
    assert present == [3, 1, early, late, 3]


def test_when_ann_is_ill_bob_takes_over_her_running_work():
    tables = {
        "orders": "Order,Product,Quantity,Release\nA,Lid,100,2027-03-01 06:00\n",
        "progress": "Order,Step,Machine,Started,Ended,Quantity done,Who\nA,10,Saw 2,2027-03-01 06:00,,40,Ann\n",
        "downtime": "Machine,From,To\nAnn,2027-03-01 08:00,2027-03-05\n",
    }
    plan("run", tables, now="2027-03-01 08:00")
    assert (
        rows("run")["A", "10"].items()
        >= {"machine": "Saw 2", "start": "120", "end": "180", "resources": "Bob+Setter"}.items()
    )


def test_a_pin_names_who():
    plan("run", {"pins": "Order,Step,Who\nA,10,Bob\nB,10,Bob\n"})
    assert [row["resources"] for row in rows("run").values()] == ["Bob+Setter"] * 2


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"resources": "Resource,Skills\nSetter\nAnn,sawnig\n"},
            r"routings.csv, line 2.*\(Needs\): no resource or skill is named 'sawing'",
        ),
        ({"resources": CREW.replace(",3,", ",2.5,")}, "resources.csv, line 3.*whole number"),
        (
            {"machines": "Machine,Work centre,Calendar\nSaw 1,Saws,late\n"},
            "job A, operation 10: the working hours of Saw 1 and",
        ),
        ({"pins": "Order,Step,Who\nA,10,Bobby\n"}, "pins.csv, line 2.*no resource is named 'Bobby'"),
    ],
)
def test_mistakes_name_their_place(tables, message):
    with pytest.raises(fjsp.InputError, match=message):
        fjsp.read_instance(write_tables(**TABLES | tables))


def test_somebody_whose_skill_is_misspelt_is_named():
    with pytest.warns(fjsp.errors.InputWarning, match="no step needs 'Bob', by name or by a skill"):
        fjsp.read_instance(write_tables(**TABLES | {"resources": "Resource,Skills\nSetter\nAnn,sawing\nBob,sawnig\n"}))


def test_without_needs_a_table_named_resources_still_lists_the_machines():
    routings = "Product,Step,Work centre,Run per piece (min)\nLid,10,Saws,1\n"
    tables = {"routings": routings, "machines": None, "resources": "Resource,Work centre\nSaw 9,Saws\n"}
    shop = fjsp.read_instance(write_tables(**TABLES | tables))
    assert (shop.machines, shop.resources) == (("Saw 9",), ())


@pytest.mark.parametrize("name", ["shop.fjsw", "shop.txt"])
def test_the_text_format_with_workers(name):
    Path(name).write_text("2 2 2\n1 2 1 2 1 5 2 7 2 1 1 4\n1 1 2 1 1 3\n")
    shop = fjsp.read_instance(name)
    assert shop.operations[0].resource_times == ((0, 0, 5), (0, 1, 7), (1, 0, 4))
    assert graph.solve({"instance": name, **BRIEF}).makespan == 7


@pytest.mark.parametrize(
    ("text", "message"),
    [("1 1 1\n1 1 1 1 2 5\n", "line 2: worker 2 is outside"), ("1 1 1\n1 1 1 2 1 5\n", "breaks off")],
)
def test_a_damaged_text_with_workers_is_refused(text, message):
    Path("shop.fjsw").write_text(text)
    with pytest.raises(fjsp.InputError, match=message):
        fjsp.read_instance("shop.fjsw")
