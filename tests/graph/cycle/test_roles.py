import threading
from pathlib import Path

import pytest

import graph
from fjsp import InputError
from tests.graph.cycle.teams import example
from tests.model_server import ModelServer, operator_reply, operator_source
from tests.runs import command, events, result_json
from tests.shops import ROOT


def test_a_role_can_have_its_own_prompt_model_endpoint_and_temperature(llm_config, server):
    Path("mine.md").write_text("Best so far: {{ search.best | figure }} on {{ shop.jobs }} jobs.")
    with ModelServer() as other:
        role = {"prompt": "mine.md", "model": "small", "base_url": other.url, "temperature": 0}
        result = graph.solve(llm_config, {"roles.analyst": role})
    body, best = other.requests[0].body, events(result, "cycle_started", cycle=1)[0]["best"]
    assert (body["model"], body["temperature"]) == ("small", 0)
    assert other.requests[0].prompt == f"Best so far: {best} on 20 jobs."
    assert {request.role for request in server.requests} == {"designer", "task_mutator", "evolver"}


def test_a_dropped_role_is_not_called(llm_config, server):
    assert graph.solve(llm_config, {"roles.task_mutator.enabled": False}).operators_swapped > 0
    assert "task_mutator" not in {request.role for request in server.requests}


def test_a_bare_prompt_gets_the_replies_and_the_operator_format(llm_config, server):
    role = {"prompt": "Be bold.\n", "after": "analyst", "output": "operator"}
    result = graph.solve(llm_config, {"roles.bold": role})
    prompt = events(result, "prompt", role="bold")[0]["text"]
    assert "Scripted words of the analyst." in prompt and "operations.duration" in prompt
    assert events(result, "swap", operator="001-bold")


def test_in_the_critic_example_only_the_revision_enters_the_pool(llm_config):
    result = example("critic.yaml", llm_config)
    draft = events(result, "reply", role="evolver", cycle=1)[0]["text"]
    assert draft in events(result, "prompt", role="critic")[0]["text"]
    assert [swap["operator"] for swap in events(result, "swap", cycle=1)] == ["001-reviser"]


def test_in_the_rivals_example_both_write_at_once_and_both_enter(llm_config, server):
    both, met = threading.Barrier(2, timeout=90), []
    server.script = lambda request: met.append(both.wait()) if "From the analyst" in request.prompt else None
    result = example("rivals.yaml", llm_config)
    swaps = events(result, "swap", cycle=1)
    assert [swap["operator"] for swap in swaps] == ["001-evolver", "001-refiner"] and met
    assert all(swap["replaced"].startswith("000-") for swap in swaps)


@pytest.mark.parametrize("kind", ["def", "async def"])
def test_a_python_role_needs_no_model(config, kind):
    module, reply = "my_roles", operator_reply(operator_source("{turn.seed % 1000}"), "{Mine.}")
    Path(f"{module}.py").write_text(f"class Mine:\n    {kind} reply(self, turn):\n        return f{reply!r}\n")
    result = graph.solve(config, {"roles.evolver.class": f"{module}:Mine"})
    assert events(result, "operator", cycle=1)[0]["thought"] == "Mine."
    assert events(result, "reply", role="evolver")[0]["author"] == "Mine"


def test_an_edit_to_a_python_role_or_its_helper_counts_in_the_next_run(config):
    def analysis(role, helper):
        Path("helper.py").write_text(f"WORDS = {helper!r}")
        Path("agents.py").write_text(  # a name that is imported already
            f"from helper import WORDS\nclass Mine:\n    def reply(self, turn):\n        return {role!r} + WORDS"
        )
        result = graph.solve(config, {"roles.analyst.class": "agents:Mine", "out": None})
        return events(result, "reply", role="analyst")[0]["text"]

    assert [analysis("a", "1"), analysis("b", "1"), analysis("b", "22")] == ["a1", "b1", "b22"]


def test_a_python_role_that_raises_is_reported_and_the_rest_go_on(config):
    Path("failing_role.py").write_text("class Mine:\n    def reply(self, turn):\n        return 1 / 0\n")
    result = graph.solve(config, {"roles.analyst.class": "failing_role:Mine"})
    assert result.operators_swapped > 0 and "ZeroDivisionError" in result_json(result)["notes"][0]


@pytest.mark.parametrize(
    ("roles", "message"),
    [
        ({"analyst": {"after": ["evolver"]}}, "cycle"),
        ({"evolver": {"after": ["analist"]}}, "no role 'analist'; did you mean analyst"),
        ({"analist": {"enabled": False}}, "did you mean analyst"),
        ({"evolver": {"enabled": False}}, "no role yields an operator"),
        ({"evolver": {"after": ["designer"]}}, "when: start"),
        ({"analyst": {"prompt": "{% if cycle > 5 %}{{ makespam }}{% endif %}"}}, "unknown variable 'makespam'"),
        ({"analyst": {"prompt": "{{ search.bets }}"}}, "bets"),
        ({"analyst": {"prompt": "{{ replies.evolver }}"}}, "listed under `after`"),
        ({"analyst": {"prompt": "a\n{{ oops"}}, "line 2"),
        ({"analyst": {"prompt": "missing.md"}}, "missing.md"),
        ({"analyst": {"class": "nowhere:Thing"}}, "No module named 'nowhere'"),
        ({"analyst": {"if": "search.stald > 2"}}, "roles.analyst.if: .*stald"),
        ({"analyst": {"if": "cycle >"}}, "roles.analyst.if, line 1"),
        ({"analyst": {"prompt": "{{ memory.critic }}"}}, "those with `remember`"),
        ({"analyst": {"send_back": {"to": "evolver"}}}, "analyst does not read evolver"),
        ({"evolver": {"send_back": {"to": "analist"}}}, "did you mean analyst"),
        ({"evolver": {"output": "choice"}}, "must read roles that write operators"),
        ({"evolver": {"tools": ["try"]}}, "neither try_operator nor"),
        ({"evolver": {"tools": ["nowhere.py:thing"]}}, "should be a function"),
        ({"../x": {"prompt": "a\n"}}, "name"),
    ],
)
def test_a_team_that_cannot_work_is_refused_before_anything_starts(llm_config, server, roles, message):
    with pytest.raises(InputError, match=message):
        graph.solve(llm_config | {"roles": roles})
    assert not server.requests and not Path(llm_config["out"]).exists()


def test_a_prompt_role_without_a_model_is_refused(config):
    with pytest.raises(InputError, match="needs a model"):
        graph.solve(config, {"roles.critic.prompt": "Judge it.\n"})


def test_show_graph_prints_mermaid_without_a_key():
    status, out, _ = command("graph.run", ROOT / "examples/teams/critic.yaml", "--show-graph")
    assert status == 0 and "graph TD" in out and "critic --> reviser" in out
