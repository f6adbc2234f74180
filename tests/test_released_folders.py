"""A run folder that a release wrote opens, whole, in every later one. Never change these folders; add new ones."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import fjsp
import graph
from evolution.kernels.shop import flatten
from graph.runtime.replay import ReplayedRun
from graph.runtime.resume import ResumedRun
from graph.saving.checkpoint import load_checkpoint
from graph.solving import run_to_end
from tests.runs import events, result_json, saved_makespan, saved_schedule
from traces.cli import main
from traces.command import RunError
from traces.folder import FORMAT

RELEASED = Path(__file__).parent / "released"
NOW = 34 * 60  # of the rescheduled folders, in minutes


release_2_folders = pytest.mark.parametrize("name", ["format-2-plain", "format-2-planner", "format-2-replan"])


def operator_files(folder):
    return {file.name: file.read_text() for file in folder.glob("operators/*.py")}


def begun_rows(folder):
    return [row for row in saved_schedule(folder, folder / "instance.json").rows() if row.start < NOW]


@pytest.mark.parametrize("released", sorted(RELEASED.glob("format-*")), ids=lambda path: path.name)
def test_it_is_read_reported_and_resumed(released, capsys):
    folder, written = shutil.copytree(released, Path("run")), result_json(released)
    assert main(["run", "--json"]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert summary["result"]["makespan"] == written["makespan"] == saved_makespan(folder, folder / "instance.json")
    assert {each["name"] for each in summary["operators"]} == {file.stem for file in folder.glob("operators/*.py")}
    assert [main(["run", option]) for option in ("--all", "--html")] == [0, 0]
    resumed = run_to_end(ResumedRun("run", [("stop.generations", written["generations"] + 2)]))
    assert resumed.generations == written["generations"] + 2
    assert resumed.objective <= summary["result"]["objective"]


def test_the_latest_format_has_a_folder():
    assert result_json(RELEASED / f"format-{FORMAT}")["format"] == FORMAT


def test_format_1_is_migrated_whole():
    folder = shutil.copytree(RELEASED / "format-1", Path("run"))
    saved = json.loads(np.load(folder / "checkpoint.npz")["about"].tobytes())
    state = load_checkpoint(folder / "checkpoint.npz", flatten(fjsp.read_instance(folder / "instance.json"))).state
    assert (state.generation, state.swapped, state.spread, state.cost) == (8, 1, saved["spread"], 389)
    assert [(each.operator.source, each.total_uses) for each in state.pool.members] == [
        (each["operator"]["source"], each["total_uses"]) for each in saved["pool"]["members"]
    ]
    result = events(folder, "run_finished")[0]["result"]
    assert (result["objective"], result["minimised"], events(folder, "improvement")[0]["objective"]) == (
        389,
        "makespan",
        400,
    )
    run_to_end(ResumedRun("run", [("stop.generations", 9)]))
    assert (events(folder, "resumed")[0]["format"], result_json(folder)["format"]) == (FORMAT, FORMAT)
    assert main(["run"]) == 0


def test_format_2_keeps_its_dates_its_rules_and_the_plan_that_it_changed():
    folder = shutil.copytree(RELEASED / "format-2", Path("run"))
    written, rules = result_json(folder), operator_files(folder)
    begun = begun_rows(folder)
    resumed = run_to_end(ResumedRun("run", [("stop.generations", written["generations"] + 1)]))
    assert begun and begun == begun_rows(folder)
    assert resumed.objective == resumed.terms["tardiness"] + 30 * resumed.terms["changes"] > 0
    assert result_json(folder)["plan"]["start"] == written["plan"]["start"]
    assert rules and rules.items() <= operator_files(folder).items()


def last_pool(folder):
    return sorted(events(folder, "generation")[-1]["pool"])


@release_2_folders
def test_a_folder_of_release_2_resumes_whole(name):
    """With no generation to add, it ends just where the release did."""
    released = RELEASED / name
    folder = shutil.copytree(released, Path("run"))
    for file in ("schedule.csv", "result.json"):  # so that they have to come from the checkpoint
        (folder / file).unlink()
    with pytest.warns(UserWarning, match="at its limit already"):
        run_to_end(ResumedRun("run", []))
    kept = ("objective", "terms", "minimised", "generations", "operators_swapped", "cycles", "plan", "changes")
    written, resumed = result_json(released), result_json(folder)
    assert {key: resumed.get(key) for key in kept} == {key: written.get(key) for key in kept}
    assert (folder / "schedule.csv").read_bytes() == (released / "schedule.csv").read_bytes()
    assert (folder / "trace.jsonl").read_bytes().startswith((released / "trace.jsonl").read_bytes())
    assert operator_files(folder) == operator_files(released)
    assert events(folder, "resumed")[0]["generation"] == written["generations"]


def test_a_replan_of_release_2_says_why_it_does_not_replay():
    shutil.copytree(RELEASED / "format-2-replan", Path("run"))
    with pytest.raises(RunError, match="replay this one with that release"):
        run_to_end(ReplayedRun("run", [("out", "again")]))


@pytest.mark.parametrize("name", ["format-2-plain", "format-2-planner"])
def test_a_folder_of_release_2_replays_to_the_same_bytes(name):
    folder = shutil.copytree(RELEASED / name, Path("run"))
    replayed = run_to_end(ReplayedRun("run", [("out", "again")]))
    assert (replayed.folder / "schedule.csv").read_bytes() == (folder / "schedule.csv").read_bytes()
    assert last_pool(replayed.folder) == last_pool(folder)


def test_a_planners_folder_of_release_2_serves_as_the_previous_plan():
    previous = shutil.copytree(RELEASED / "format-2-planner", Path("monday"))
    config = {"instance": "monday/instance.json", "objective": "auto", "previous": "monday", "now": "2027-03-02 10:00"}
    short = {"stop.generations": 1, "search.population": 4, "search.moves": 200, "operators.tuning_seconds": 0.0001}
    result = graph.solve(config, short | {"operators.evolve": False})
    assert begun_rows(result.folder) == begun_rows(previous)
    assert result_json(result)["changes"]["begun"] == result_json(RELEASED / "format-2-replan")["changes"]["begun"]
    assert result.objective <= result_json(previous)["objective"]
    inherited = [event["operator"].split("-", 2)[2] for event in events(result, "swap")]  # after `initial-1-`
    assert sorted(inherited) == ["001-evolver", "002-evolver", "003-evolver"]
