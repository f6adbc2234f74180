"""A run folder that a release wrote opens, whole, in every later one. Never change these folders; add new ones."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import fjsp
from evolution.kernels.shop import flatten
from graph.runtime.resume import ResumedRun
from graph.saving.checkpoint import load_checkpoint
from graph.solving import run_to_end
from tests.runs import events, result_json, saved_makespan, saved_schedule
from traces.cli import main
from traces.folder import FORMAT

NOW = 34 * 60  # of format-2, in minutes


def begun_rows(folder):
    return [row for row in saved_schedule(folder, folder / "instance.json").rows() if row.start < NOW]


@pytest.mark.parametrize(
    "released", sorted(Path(__file__).parent.glob("released/format-*")), ids=lambda path: path.name
)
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
    assert result_json(Path(__file__).parent / f"released/format-{FORMAT}")["format"] == FORMAT


def test_format_1_is_migrated_whole():
    folder = shutil.copytree(Path(__file__).parent / "released/format-1", Path("run"))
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
    folder = shutil.copytree(Path(__file__).parent / "released/format-2", Path("run"))
    written, rules = result_json(folder), {file.name: file.read_text() for file in folder.glob("operators/*.py")}
    begun = begun_rows(folder)
    resumed = run_to_end(ResumedRun("run", [("stop.generations", written["generations"] + 1)]))
    assert begun and begun == begun_rows(folder)
    assert resumed.objective == resumed.terms["tardiness"] + 30 * resumed.terms["changes"] > 0
    assert result_json(folder)["plan"]["start"] == written["plan"]["start"]
    assert rules and all((folder / "operators" / name).read_text() == source for name, source in rules.items())
