"""Rules from a scripted server, through whole runs."""

import json
from pathlib import Path

import pytest
import yaml

import graph
from tests.graph.cycle.plants import PICKING, on_plant, reply_with
from tests.runs import events
from tests.shops import ROOT, SHOP

ONE_OPERATOR = {"operators.pool": 1, "operators.evolve": False}
FUNCTIONS = {
    "dispatch_priority": PICKING,
    "machine_priority": "def machine_priority(machines):\n    return -2.0 * machines.duration - machines.backlog\n",
    "option_cost": "def option_cost(options):\n    return 0.5 * options.duration\n",
}


@pytest.mark.parametrize(
    ("setting", "name"),
    [(setting, name) for setting in ("plant", "plain", "paper") for name in FUNCTIONS][:-1],  # its GA has no costs
)
def test_a_reply_with_only_one_function_is_valid(llm_config, server, setting, name):
    server.script = lambda request: reply_with(FUNCTIONS[name])
    config = {
        "plant": on_plant(llm_config),
        "plain": llm_config | {"search": {"population": 4, "moves": 50}},
        "paper": llm_config | yaml.safe_load((ROOT / "examples/paper.yaml").read_text()) | {"instance": str(SHOP)},
    }[setting]
    run = graph.solve(config, ONE_OPERATOR | {"stop.generations": 2})
    (swap,) = events(run, "swap")
    assert (len(server.requests), run.generations, "score" in swap) == (1, 2, name != "option_cost")
    assert run.objective <= swap.get("score", run.objective)


def test_an_if_goes_back_with_its_line_and_a_way_out(llm_config, server):
    branching = "def dispatch_priority(candidates):\n    if candidates.setup > 0:\n        return 0\n    return 1\n"
    server.script = lambda request: reply_with(branching if len(server.requests) == 1 else PICKING)
    run = graph.solve(on_plant(llm_config), ONE_OPERATOR)
    repair = server.requests[1].body["messages"][-1]["content"]
    assert "line 3" in repair and "np.where" in repair and events(run, "swap")


def test_the_saved_file_has_the_tuned_numbers_and_scores_the_same_in_another_run(llm_config, server):
    server.script = lambda request: reply_with(PICKING)
    config = on_plant(llm_config)
    (first,) = events(graph.solve(config, ONE_OPERATOR), "swap")
    (saved,) = Path(config["out"], "operators").glob("*.py")
    assert first["score"] < first["untuned_score"] and "slack / 3.0 - 3.0 *" not in saved.read_text()
    (again,) = events(graph.solve(config, ONE_OPERATOR | {"out": "again", "operators.initial": [str(saved)]}), "swap")
    assert again["score"] <= again["untuned_score"] == first["score"]


def test_a_rule_that_is_worse_than_a_full_pool_is_rejected_and_told_the_scores(llm_config, server):
    poor = "def dispatch_priority(candidates):\n    return candidates.time_to_due + candidates.idle\n"
    server.script = lambda request: reply_with({"designer": PICKING, "evolver": poor}.get(request.role, ""))
    run = graph.solve(on_plant(llm_config), {"operators.pool": 1, "operators.attempts": 1})
    (swap,), (rejected,) = events(run, "swap"), events(run, "validation", accepted=False)
    assert rejected["reason"] == "no_gain" and str(swap["score"]) in rejected["detail"]


def test_the_uniform_designer_gets_the_textbook_rules_tuned(config):
    swaps = events(graph.solve(on_plant(config), {"operators.designer": "uniform"}), "swap")
    assert {swap["operator"].split("-")[-1] for swap in swaps} == {"edd", "wspt", "atc", "atcs", "mwkr"}
    assert all(swap["score"] < swap["untuned_score"] for swap in swaps)


@pytest.mark.parametrize("has_everything", [True, False])
def test_prompts_mention_only_what_the_shop_has_and_give_the_designer_no_answer(llm_config, server, has_everything):
    bare = "def dispatch_priority(candidates):\n    return -candidates.time_to_due\n"
    bare += FUNCTIONS["machine_priority"]
    server.script = lambda request: reply_with(bare) if request.role in ("designer", "evolver") else None
    config = on_plant(llm_config, everything=has_everything, families=3 * has_everything)
    if not has_everything:
        plant = json.loads(Path("plant.json").read_text())
        plant["jobs"] = [job | {"weight": 1, "release": 0} for job in plant["jobs"]]
        Path("plant.json").write_text(json.dumps(plant))
    graph.solve(config, {"operators.pool": 1, "operators.attempts": 1})
    prompts = {request.role: request.prompt for request in server.requests}
    assert prompts.keys() == {"designer", "analyst", "task_mutator", "evolver"}
    for word in ("a setup", ".setup", "family", "unavailable", ".weight", "released", "a graph", "others have ended"):
        assert (word in "".join(prompts.values())) == has_everything, word
    assert prompts["designer"].count("priority = ...") == prompts["designer"].count("    return ") == 2
