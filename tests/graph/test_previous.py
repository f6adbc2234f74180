"""A planner's day, through the commands."""

import csv
import json
import os
import shutil
from datetime import datetime
from itertools import pairwise
from pathlib import Path

import openpyxl
import pytest

import fjsp
import graph
from fjsp.cli import main as check
from graph import new, run
from tests.planner_shop import write_tables
from tests.runs import config_file, events, result_json, start
from tests.shops import ROOT
from traces import plan_commands

NOW = "2027-03-02 10:00"
BRIEF = {"stop": {"generations": 6}, "search": {"moves": 3000, "population": 8}, "operators": {"swap": "blocking"}}


def rows(folder):
    with Path(folder, "schedule.csv").open(encoding="utf-8-sig") as file:
        return {(row["job"], row["operation"]): row for row in csv.DictReader(file)}


def files(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def plan(out, **keys):
    return graph.solve({"instance": "joinery/shop.xlsx", "objective": "auto", "out": out, **BRIEF, **keys})


@pytest.fixture
def monday():
    assert new.main(["joinery"]) == 0
    plan("monday")
    book = openpyxl.load_workbook("joinery/shop.xlsx")
    book["Downtime"].append(["Router 1", NOW, "2027-03-03 12:00"])
    book["Orders"].append(["Rush", "Shelf", 40, "2027-03-02", "2027-03-03", 10])
    book["Orders"].delete_rows(13)
    book.save("joinery/shop.xlsx")
    return rows("monday")


def test_after_a_breakdown_and_a_rush_order_the_past_stays_and_the_new_run_stands_alone(monday, capsys):
    before = files("monday")
    plan("tuesday", previous="monday", now=NOW)
    today = rows("tuesday")
    begun = [key for key, row in monday.items() if row["start_at"] < NOW]
    changed = [
        k for k in monday.keys() & today if any(monday[k][c] != today[k][c] for c in ("machine", "start", "start_at"))
    ]
    assert begun and changed and not set(begun) & set(changed) and files("monday") == before
    assert all(row["start_at"] >= NOW for key, row in today.items() if key not in begun)
    counts = result_json("tuesday")["changes"]
    assert (counts["begun"], counts["moved"] + counts["other_machine"], counts["new"]) == (len(begun), len(changed), 3)
    last_pool = events("monday", "generation")[-1]["pool"]
    first_pool = [swap["operator"] for swap in events("tuesday", "swap", generation=0)]
    assert {name.split("-", 2)[2] for name in first_pool[: len(last_pool)]} == set(last_pool)

    keys = ["--set", "previous=monday", "--set", f"now={NOW}"]
    assert check(["check", "joinery/shop.xlsx", "tuesday/schedule.csv", *keys]) == 0
    shutil.rmtree("monday")
    shutil.rmtree("joinery")
    assert run.main(["--replay", "tuesday", "--set", "out=again"]) == 0
    assert run.main(["--resume", "tuesday", "--set", "stop.generations=8"]) == 0
    assert all(rows("tuesday")[key] == today[key] for key in begun) and Path("tuesday/schedule.xlsx").exists()
    assert "changed machine and" in capsys.readouterr().out


def test_a_price_for_changes_gives_a_calmer_plan(monday):
    free = plan("free", previous="monday", now=NOW)
    calm = plan("calm", previous="monday/schedule.csv", now=NOW, objective={"tardiness": 1, "changes": 5000})
    assert calm.terms["changes"] < free.terms["changes"]
    assert calm.objective == calm.terms["tardiness"] + 5000 * calm.terms["changes"]


def test_times_keep_their_start_when_the_earliest_order_has_gone():
    first = graph.solve({"instance": write_tables(), **BRIEF})
    orders = "Order,Product,Quantity,Release\nB,Lid,4,2027-01-05\n"
    keys = {"instance": write_tables(orders=orders), "previous": first.folder, "now": "2027-01-05 00:10"}
    second = graph.solve(keys | BRIEF)
    assert rows(second.folder)["B", "10"] == rows(first.folder)["B", "10"]
    assert check(["check", "shop", str(second.folder / "schedule.csv")]) == 0


def replanned(jobs, now, machines=None):
    Path("plan.csv").write_text("job,operation,machine,start,end\nA,1,saw,0,4\nB,1,saw,4,6\nB,2,mill,6,9\n")
    shop = fjsp.build_instance(jobs, machines=machines)
    result = graph.solve({"instance": shop, "previous": "plan.csv", "now": now, **BRIEF})
    return [(row.start, row.end) for row in result.schedule.rows()]


def test_what_is_running_pauses_even_if_it_may_not():
    jobs = {"A": [{"times": {"saw": 4}, "pauses": False}], "B": [{"saw": 2}, {"mill": 3}]}
    with pytest.warns(UserWarning, match="A step 1 may not pause, but had begun"):
        assert replanned(jobs, 2, [{"name": "saw", "unavailable": [[2, 12]]}, "mill"]) == [(0, 14), (14, 16), (16, 19)]


def test_what_cannot_have_begun_is_planned_anew():
    jobs = {"A": [{"saw": 4}], "B": [{"saw": 2}, {"mill": 3}]}
    with pytest.warns(UserWarning, match="B step 1, B step 2 should have begun"):
        assert replanned(jobs, 7, [{"name": "saw", "unavailable": [[3, 5]]}, "mill"]) == [(0, 6), (7, 9), (9, 12)]


def test_what_has_ended_keeps_the_time_that_it_took():
    assert replanned({"A": [{"saw": 5}], "B": [{"saw": 9}, {"mill": 3}]}, 7) == [(0, 4), (4, 6), (6, 9)]


def test_the_remainder_of_what_a_breakdown_stops_goes_to_another_machine():
    jobs = {"A": [{"saw": 4, "mill": 8}], "B": [{"saw": 2, "mill": 2}, {"mill": 3}]}
    start, end = replanned(jobs, 3, [{"name": "saw", "unavailable": [[3, 90]]}, "mill"])[0]
    assert 3 <= start < 9 and end - start == 2


@pytest.mark.filterwarnings("ignore::fjsp.errors.InputWarning")
@pytest.mark.parametrize(
    ("case", "times", "objective"),
    [
        ("overrun", {"A1 10": (0, 100), "A1 20": (100, 130), "A2 10": (100, 160)}, 190),
        ("longer_shift", {"A1 10": (0, 1560), "A1 20": (1560, 1620)}, 1650),
        ("retired_machine", {"A1 10": (0, 60), "A1 20": (60, 90), "A2 20": (90, 120)}, 120),
        ("rush_changeover", {"A2 10": (165, 195)}, 195),
        ("moved_start", {"A1 20": (-40, -10), "A2 10": (-40, 20), "A2 20": (20, 50)}, 50),
        ("saved_by_excel", {"0012 10": (0, 60), "0013 10": (60, 120)}, 150),
        ("calm_price", {"A2 10": (0, 60)}, 0.01),
    ],
)
def test_the_past_is_a_fact(case, times, objective):
    settings = {"out": "run", "stop": {"generations": 3}, "operators.designer": "uniform"}
    result = graph.solve(Path(__file__).with_name("replans") / case / "config.yaml", settings)
    found = {f"{row.job} {row.operation}": (row.start, row.end) for row in result.schedule.rows()}
    assert (found | times, result.objective) == (found, objective)


@pytest.mark.parametrize(
    "edited", ["0,100,2027-03-01 06:00,2027-03-01 07:00", "0,60,01.03.2027 06:00,01.03.2027 07:40"]
)
def test_a_correction_counts_in_numbers_or_in_dates_and_a_warning_says_which(edited):
    shop = {"start": "2027-03-01 06:00", "unit": "minutes", "jobs": {"A": [{"saw": 60}, {"saw": 10}]}}
    second = "A,2,saw,60,70,2027-03-01 07:00,2027-03-01 07:10"
    Path("plan.csv").write_text(f"job,operation,machine,start,end,start_at,end_at\nA,1,saw,{edited}\n{second}\n")
    with pytest.warns(UserWarning) as caught:
        result = graph.solve({"instance": fjsp.build_instance(shop), "previous": "plan.csv", "now": 90, **BRIEF})
    assert "numbers and dates disagree: for A step 1" in str(caught[0].message)
    assert [(row.start, row.end) for row in result.schedule.rows()] == [(0, 100), (100, 110)]


def test_dates_that_fit_either_order_give_one_plan_under_any_hash_seed():
    config = {"instance": write_tables(), "previous": "plan.csv", "now": 300, "objective": "auto", **BRIEF}
    row = "A,10,Saw 1,60,90,04/01/2027 07:00,04/01/2027 07:30"
    Path("plan.csv").write_text(f"job,operation,machine,start,end,start_at,end_at\n{row}\n")
    file = config_file(config)
    runs = [
        start(
            "graph.run",
            file,
            "--set",
            f"out={seed}",
            env=os.environ | {"PYTHONPATH": str(ROOT), "PYTHONHASHSEED": seed},
        )
        for seed in ("1", "2", "3")
    ]
    assert [each.wait(120) for each in runs] == [0, 0, 0]
    assert rows("1") == rows("2") == rows("3") and rows("1")["A", "10"]["start_at"] == "2027-01-04 07:00"


@pytest.mark.filterwarnings("ignore::fjsp.errors.InputWarning")
def test_the_sheet_progress_of_the_earlier_plan_is_read_and_the_pool_does_not_grow(monday, capsys):
    book = openpyxl.load_workbook("monday/schedule.xlsx")
    order, step, _, started, ended, *_ = book["Progress"][2]
    started.value, ended.value = datetime(2027, 3, 1, 7), datetime(2027, 3, 2, 9)
    book.save("monday/schedule.xlsx")
    pools = []
    for previous, today in pairwise(["monday", "tuesday", "wednesday", "thursday"]):
        plan(today, previous=previous, now=NOW)
        pools.append(len(events(today, "generation")[-1]["pool"]))
        begun = {key: row["end_at"] for key, row in rows(today).items() if row["start_at"] < NOW}
        assert begun == {(order.value, step.value): "2027-03-02 09:00"}
    assert max(pools) <= len(events("monday", "generation")[-1]["pool"])

    capsys.readouterr()
    assert plan_commands.main(["compare", "monday", "tuesday", "--json"]) == 0
    jobs = {each["job"]: each for each in json.loads(capsys.readouterr().out)["jobs"]}
    for folder, key in (("monday", "end_before"), ("tuesday", "end_after")):
        ends = {job: float(row["end"]) for (job, _), row in rows(folder).items()}
        assert {job: each[key] for job, each in jobs.items() if each[key] is not None} == ends
    late = {
        job
        for job, each in jobs.items()
        if each["end_before"] and each["end_after"] and each["end_before"] <= each["due"] < each["end_after"]
    }
    assert late and late == {job for job, each in jobs.items() if each["newly_late"]}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("now: 10:00", "expected a number or a date"),
        ("previous: nowhere", "nowhere: cannot be read"),
        ("objective: changes", "set `previous`"),
        ("previous: shop\nout: shop/new", "would change the earlier run's folder"),
    ],
)
def test_bad_keys_are_refused(keys, message):
    Path("config.yaml").write_text(f"instance: {write_tables()}\n{keys}\n")
    with pytest.raises(fjsp.InputError, match=message):
        graph.solve("config.yaml")


def test_new_overwrites_nothing(capsys):
    Path("config.yaml").write_text("mine")
    assert (new.main(["."]), Path("config.yaml").read_text()) == (
        2,
        "mine",
    ) and "is there already" in capsys.readouterr().err


def test_a_last_step_that_takes_no_time_ends_with_the_shift():
    tables = {
        "orders": "Order,Product,Release,Due\nA1,P1,2027-03-05 06:00,2027-03-05\n",
        "routings": "Product,Step,Machine,Run per piece (min)\nP1,10,Saw,480\nP1,20,Desk,0\n",
        "machines": "Machine,Calendar\nSaw,Day\nDesk,Day\n",
        "shifts": "Calendar,Days,From,To\nDay,Mon-Fri,06:00,14:00\n",
    }
    folder = write_tables(**tables, downtime=None, changeovers=None)
    result = graph.solve({"instance": folder, "objective": "tardiness", **BRIEF})
    assert (result.makespan, result.objective) == (480, 0)
