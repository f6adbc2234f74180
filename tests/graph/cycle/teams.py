"""Runs of the example teams. The server's replies are scripted, not a model's."""

from pathlib import Path

import graph
from graph.runtime.replay import ReplayedRun
from graph.solving import run_to_end
from tests.shops import ROOT

ONE_CYCLE = {f"roles.{name}.if": "cycle == 1" for name in ("analyst", "task_mutator", "evolver")}


def example(name, llm_config, changes=None):
    given = {key: value for key, value in llm_config.items() if key != "instance"}
    return graph.solve(ROOT / "examples" / "teams" / name, given | (changes or {}))


def replays_exactly(result):
    run_to_end(ReplayedRun(str(result.folder), [("out", "again")]))
    return Path("again/schedule.csv").read_bytes() == (result.folder / "schedule.csv").read_bytes()
