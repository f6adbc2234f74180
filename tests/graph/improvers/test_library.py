"""The library of model-written improvers: which shops get which, and that a run with no model gains from them."""

import contextlib

import pytest

import fjsp
from agents.library import IMPROVERS
from benchmarks.harness import path_of, usual_objective
from graph.config.improver_inputs import library_improvers
from graph.improvers.roster import ImproverRoster
from graph.solving import new_run, run_to_end
from tests.runs import events
from tests.shops import ROOT


def config_for(shop, **more):
    return {"instance": path_of(shop), "objective": usual_objective(shop), "out": "run", **more}


def chosen_for(config, monkeypatch):
    monkeypatch.setattr(ImproverRoster, "compile_all", lambda *arguments: None)
    with contextlib.closing(new_run(config, [])) as run:
        run.prepare()
        return {record.operator.name for record in run.improvers.scheduler.records}


def test_each_file_is_labelled_and_has_its_command():
    operators = [each.operator for each in library_improvers()]
    notes = (IMPROVERS.folder / "README.md").read_text("utf-8")
    assert 0 < len(operators) <= 9
    assert all(each.author.startswith("model-written") and f"`{each.name}.py`" in notes for each in operators)


@pytest.mark.parametrize(
    ("shop", "name"),
    [
        ("line-makespan", "line-makespan"),
        ("line-real-makespan", "real-line-makespan"),
        ("line-flow-time", "line-tardiness"),
        ("line-real", "real-line-tardiness"),
        ("one-machine-real", "real-line-tardiness"),
        ("stages-real-makespan", "stages-makespan"),
        ("stages-real-flow-time", "stages-tardiness"),
        ("bottleneck-real", "stages-tardiness"),
        (ROOT / "examples" / "plant.json", "plant-tardiness"),
    ],
)
def test_each_kind_of_shop_gets_its_improver(shop, name, monkeypatch):
    assert name in chosen_for(config_for(shop), monkeypatch)


def test_a_shop_with_resources_gets_only_an_improver_that_knows_of_them(monkeypatch):
    jobs = [[{"times": {f"m{step}": 1 + job}, "needs": "hand"} for step in range(3)] for job in range(20)]
    shop = fjsp.build_instance(jobs, resources=[{"name": "hand", "count": 2}])
    assert chosen_for({"instance": shop, "out": "run"}, monkeypatch) == {"operators-makespan"}


@pytest.mark.parametrize("change", [{"factories": 2}, {"objective": "setup_time"}])
def test_a_shop_of_another_kind_gets_none(change, monkeypatch):
    assert chosen_for(config_for("line-real", **change), monkeypatch) == set()


def test_a_run_compiles_what_suits_before_its_clock_starts_and_gains_from_it():
    seen = []

    def listen(event):
        seen.append(event)
        if event["event"] in ("improver_finished", "improver_failed"):
            run.interrupt()

    config = config_for("line-makespan", improvers=["library/line-makespan"], operators={"designer": "uniform"})
    run = new_run(config | {"search": {"local_search": "none", "population": 4}}, [], [listen])
    result = run_to_end(run)
    kinds = [event["event"] for event in seen]
    assert kinds.index("compiling") < kinds.index("clock_started") < kinds.index("improver_started")
    assert events(result, "improver_finished")[0]["gain"] > 0 and fjsp.check(result.schedule) == []
