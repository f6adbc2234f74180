"""A planner's day, through the commands."""

import csv
import shutil
from pathlib import Path

import openpyxl
import pytest

import fjsp
import graph
from fjsp.cli import main as check
from graph import new, run
from tests.planner_shop import write_tables
from tests.runs import events, result_json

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
    with pytest.warns(UserWarning, match="A step 1 had ended"):
        assert replanned({"A": [{"saw": 5}], "B": [{"saw": 2}, {"mill": 8}]}, 7) == [(0, 4), (4, 6), (6, 14)]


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
