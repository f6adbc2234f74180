"""What a model is told about the pool."""

import re
from pathlib import Path

import graph
from tests.runs import events


def prompts(result, role):
    return [each["text"] for each in events(result, "prompt", role=role, attempt=1)]


def test_the_evolver_sees_the_code_to_beat_with_counts_of_one_period_and_what_was_retired(llm_config):
    result = graph.solve(llm_config, {"stop.generations": 60})
    started, last = events(result, "cycle_started")[-1], prompts(result, "evolver")[-1]
    swaps = [each for each in events(result, "swap") if each["cycle"] < started["cycle"]]
    retired = {each["replaced"] for each in swaps}
    for operator in events(result, "operator"):
        is_in_pool = operator["cycle"] < started["cycle"] and operator["operator"] not in retired
        assert (operator["source"].strip() in last) == is_in_pool
    counts = [[*map(float, each)] for each in re.findall(r"fitness (\S+), from (\S+) successes in (\d+) uses", last)]
    assert sum(uses for *_, uses in counts) == 12 * (started["generation"] - swaps[-1]["generation"])
    assert all(abs(fitness - (wins + 1) / (uses + 2)) < 0.006 for fitness, wins, uses in counts)
    assert "tried and replaced" in last and "uniform selection with no operator was just tried on 12" in last
    assert "may take 20." in last and "listed job by job" in last


def test_the_trial_of_uniform_selection_leaves_the_search_as_it_was(llm_config):
    from graph.runtime.replay import ReplayedRun
    from graph.solving import run_to_end

    result = graph.solve(llm_config, {"search.local_search": "tabu", "search.moves": 30})
    assert any("uniform selection" in each for each in prompts(result, "analyst"))
    again = run_to_end(ReplayedRun(str(result.folder), [("out", "again")]))  # which makes no such trial
    assert Path(again.folder, "schedule.csv").read_text() == (result.folder / "schedule.csv").read_text()


def test_the_analyst_hears_of_loads_only_if_an_operator_can_see_them(llm_config):
    for features in ("paper", "extended"):
        result = graph.solve(llm_config, {"operators.features": features, "out": features})
        assert ("busiest machines" in prompts(result, "analyst")[0]) == (features == "extended")
