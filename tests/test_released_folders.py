"""A run folder that a release wrote opens, whole, in every later one. Never change these folders; add new ones."""

import json
import shutil
from pathlib import Path

import pytest

from graph.runtime.resume import ResumedRun
from graph.solving import run_to_end
from tests.runs import result_json, saved_makespan
from traces.cli import main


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
    assert resumed.generations == written["generations"] + 2 and resumed.makespan <= written["makespan"]
