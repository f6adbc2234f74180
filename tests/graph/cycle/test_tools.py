"""Tools that a model calls, and the services of a Python role. The server's replies are scripted."""

import json
from pathlib import Path

import pytest

import graph
from fjsp import InputError
from graph.runtime.resume import ResumedRun
from graph.solving import run_to_end
from tests.graph.cycle.teams import ONE_CYCLE, example, replays_exactly
from tests.graph.improvers.sources import OPTIMUM, SHORTEST_FIRST, one_machine
from tests.model_server import calling, http_error, operator_reply, operator_source
from tests.runs import command, events, result_json
from tests.shops import ROOT

RULE = "def dispatch_priority(candidates):\n    return -candidates.time_to_due - 2.5 * candidates.setup\n"


def trying(*sources):
    return calling(*(("try_operator", {"source": source}) for source in sources))


def evolver_says(server, *replies):
    waiting = list(replies)
    server.script = lambda request: waiting.pop(0) if request.role == "evolver" and waiting else None


def last_request(server):
    return [request for request in server.requests if request.role == "evolver"][-1]


@pytest.mark.parametrize("streams", [True, False])
def test_an_evolver_tries_drafts_and_submits_one_by_its_label(llm_config, server, streams):
    server.streams = streams
    good, broken = operator_source(77), operator_source(body="1 / 0")
    evolver_says(server, trying(broken, good), "{The second.} DRAFT 2")
    result = example("tries_drafts.yaml", llm_config, ONE_CYCLE)
    request = last_request(server)
    assert request.body["tools"][0]["function"]["parameters"]["required"] == ["source"]
    assert [each.get("tool_call_id") for each in request.body["messages"]] == [None, None, "call_0", "call_1"]
    assert "ZeroDivisionError" in request.tool_results[0] and "for uniform selection" in request.tool_results[1]
    assert [(each["thought"], each["source"]) for each in events(result, "operator", cycle=1)] == [
        ("The second.", good)
    ]
    figures = result_json(result)
    assert figures["tool_calls"] == {"try_operator": 2} and figures["calls"] == len(server.requests)
    assert "DRAFT 2 passes" in command("traces", result.folder, "--cycle", 1)[1]
    assert replays_exactly(result)


def test_trying_a_draft_does_not_change_the_search(llm_config, server):
    answer = operator_reply(operator_source(5))
    evolver_says(server, trying(operator_source(77)), answer, answer)
    changes = ONE_CYCLE | {"roles.designer.enabled": False}
    tried, plain = (example("tries_drafts.yaml", llm_config, changes | {"out": out}) for out in "ab")
    assert events(tried, "tool_call") and not events(plain, "tool_call") and tried.schedule == plain.schedule


def test_a_model_that_never_stops_calling_tools_is_stopped(llm_config, server):
    server.script = lambda request: trying(operator_source(7), "x") if request.role == "evolver" else None
    result = example("tries_drafts.yaml", llm_config, ONE_CYCLE | {"operators.attempts": 1})
    assert [each["failed"] for each in events(result, "tool_call")] == [False, False, False, True]
    assert last_request(server).body["tool_choice"] == "none"
    assert events(result, "validation", cycle=1)[0]["reason"] == "only_tool_calls"


def test_a_server_without_tools_is_asked_without_them(llm_config, server):
    refusal = http_error(400, "registry/library/tiny:latest does not support tools")
    server.script = lambda request: refusal if "tools" in request.body else None
    result = example("tries_drafts.yaml", llm_config)
    assert [each["cause"] for each in events(result, "call_failed")] == ["tools_refused"]
    assert events(result, "swap", cycle=2)


def test_a_tried_rule_gets_the_score_that_it_then_enters_with(llm_config, server):
    server.script = lambda request: "{Due dates.} DRAFT 1" if request.tool_results else trying(RULE)
    plant = {"instance": str(ROOT / "examples/joinery"), "objective": "tardiness", "stop.generations": 1}
    team = {"roles.designer.tools": ["try_operator"], "operators.pool": 1, "search": None, "search.moves": 20}
    result = graph.solve(llm_config, plant | team)
    assert f"{events(result, 'swap')[0]['score']} once tuned" in events(result, "tool_call")[0]["result"]


def test_a_tried_improver_is_measured_and_does_not_enter(server):
    server.script = lambda request: "I give up." if request.tool_results else trying(SHORTEST_FIRST)
    config = one_machine(improvers=[], llm={"model": "scripted", "base_url": server.url, "max_calls": 2})
    config |= {"operators": {"designer": "gp", "swap": "blocking"}, "stop": {"generations": 1}}
    result = graph.solve(config, {"roles.designer.tools": "try_operator"})
    assert f"to {OPTIMUM}." in events(result, "tool_call")[0]["result"]
    assert result.objective > OPTIMUM and not events(result, "improver")


USERS_TOOL = '''
def load_of(rank: int, turn) -> dict:
    """Give the load of the machine with this rank."""
    return {"load": turn.variables["machines"][rank].load > 0}
'''


def test_a_users_function_is_a_tool_and_its_failures_go_back_to_the_model(llm_config, server, monkeypatch):
    Path("mine.py").write_text(USERS_TOOL)
    calls = [
        ("load_of", {"rank": 0}),
        ("load_of", {"rank": 99}),
        ("load_of", {"rank": "x"}),
        ("load_of", "{"),
        ("rm", {}),
    ]
    evolver_says(server, calling(*calls, reasoning_content="Let me look."))
    result = graph.solve(
        llm_config, ONE_CYCLE | {"roles.evolver.tools": "mine.py:load_of", "roles.evolver.max_tool_calls": 9}
    )
    request = last_request(server)
    described = request.body["tools"][0]["function"]
    assert described["description"].startswith("Give the load") and list(described["parameters"]["properties"]) == [
        "rank"
    ]
    signs = ['{"load": true}', "IndexError", "rank: Input should be a valid integer", "not a JSON", "no tool 'rm'"]
    assert all(sign in text for sign, text in zip(signs, request.tool_results, strict=True))
    assert request.body["messages"][1]["reasoning_content"] == "Let me look."
    assert all(
        json.loads(call["function"]["arguments"]) is not None for call in request.body["messages"][1]["tool_calls"]
    )
    monkeypatch.setenv("XDG_CACHE_HOME", str(Path("another user").absolute()))
    with pytest.raises(InputError, match="tools runs Python code outside the sandbox"):
        ResumedRun(str(result.folder), [])


SERVED_ROLE = """
class Mine:
    {kind} reply(self, turn):
        turn.memory["turns"] = turn.memory.get("turns", 0) + 1
        idea = {wait}turn.ask(f"Idea {{turn.memory['turns']}}, please.")
        failed = {wait}turn.try_operator("def calculate_priority(jobs, operations): return 1")
        source = {source!r}.replace("123", str(turn.seed % 1000))
        report = {wait}turn.try_operator(source)
        assert report.passed and report.score > 0 and not failed.passed, (report, failed)
        return "{{" + idea + "}}\\n" + source
"""


@pytest.mark.parametrize(("kind", "wait"), [("def", ""), ("async def", "await ")])
def test_a_python_roles_requests_are_on_record_and_in_the_budget_and_its_memory_lasts(llm_config, server, kind, wait):
    Path("mine.py").write_text(SERVED_ROLE.format(kind=kind, wait=wait, source=operator_source(123)))
    changes = {"roles.evolver.class": "mine.py:Mine", "operators.designer": "gp", "llm.max_calls": 2}
    result = graph.solve(llm_config, changes)
    assert [request.prompt for request in server.requests] == ["Idea 1, please.", "Idea 2, please."]
    figures = result_json(result)
    assert figures["usage"]["evolver"]["calls"] == 2 and "max_calls" in figures["agents_stopped"]
    assert figures["tool_calls"] == {"try_operator": 4} and not figures["failed_calls"]
    assert events(result, "operator", cycle=1)[0]["thought"] == "Scripted words of the other."
    assert replays_exactly(result)
    run_to_end(ResumedRun(str(result.folder), [("stop.generations", 60), ("llm.max_calls", 3)]))
    assert [request.prompt for request in server.requests[2:]] == ["Idea 3, please."]


@pytest.mark.parametrize(
    ("body", "cause"), [("turn.ask('Hello')", "set llm.model"), ("turn.memory['a'] = {1}", "only what JSON can")]
)
def test_a_misused_service_is_a_failure_of_that_role(config, body, cause):
    Path("mine.py").write_text(f"class Mine:\n    def reply(self, turn):\n        {body}\n        return 'Words.'\n")
    result = graph.solve(config, {"roles.analyst.class": "mine.py:Mine"})
    assert cause in events(result, "call_failed")[0]["detail"] and result.operators_swapped
