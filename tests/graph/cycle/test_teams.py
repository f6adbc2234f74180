"""Roles that are skipped, send work back, remember and choose."""

import pytest

import graph
from graph.runtime.resume import ResumedRun
from graph.solving import run_to_end
from tests.graph.cycle.teams import ONE_CYCLE, example, replays_exactly
from tests.model_server import http_error, operator_reply, operator_source
from tests.runs import command, events, result_json


def asked(server, role):
    return [request for request in server.requests if request.role == role]


def test_a_role_whose_if_is_false_costs_nothing_and_is_on_record(llm_config, server):
    result = graph.solve(llm_config, {"roles.analyst.if": "cycle > 1", "roles.evolver.if": "cycle != 2"})
    assert [each["cycle"] for each in events(result, "prompt", role="analyst")][:2] == [2, 3]
    skipped = [(each["cycle"], each["role"], each["cause"]) for each in events(result, "role_skipped")]
    assert skipped == [(1, "analyst", "condition"), (2, "evolver", "condition")]
    assert [each["outcome"] for each in events(result, "cycle_finished")][1:3] == ["accepted", "skipped"]
    assert result_json(result)["skipped"] == {"condition": 2} and result_json(result)["calls"] == len(server.requests)
    assert "analyst: skipped (condition): `cycle > 1` is false" in command("traces", result.folder, "--all")[1]


def test_a_router_pays_for_one_branch_and_no_draft_enters_beside_it(llm_config, server):
    def branch(word):
        return {"prompt": f"{word} it.\n", "after": ["evolver", "analyst"], "output": "operator"}

    server.script = lambda request: "Polish." if request.role == "analyst" else None
    roles = {f"roles.{word}": branch(word) | {"if": f"'{word}' in replies.analyst"} for word in ("Polish", "Scrap")}
    result = graph.solve(llm_config, roles)
    assert not events(result, "prompt", role="Scrap")
    assert [swap["operator"] for swap in events(result, "swap", cycle=1)] == ["001-Polish"]


def test_an_empty_prompt_is_never_sent(llm_config, server):
    result = graph.solve(llm_config, {"roles.analyst.prompt": "{% if cycle == 2 %}Now.{% endif %}\n"})
    assert all(request.prompt.strip() for request in server.requests)
    assert [each["cycle"] for each in events(result, "prompt", role="analyst")] == [2]
    assert events(result, "role_skipped", cycle=1)[0]["cause"] == "empty_prompt"


@pytest.mark.parametrize(
    ("reviews", "versions"), [(["APPROVED."], 1), (["I DISAPPROVE.", "APPROVE"], 2), (["No.", "No!", "Never."], 3)]
)
def test_a_critic_sends_the_draft_back_and_only_the_last_version_enters(llm_config, server, reviews, versions):
    server.script = lambda request: reviews[len(asked(server, "critic")) - 1] if request.role == "critic" else None
    result = example("critic_loop.yaml", llm_config, ONE_CYCLE)
    last = asked(server, "evolver")[-1]
    assert [each["role"] for each in last.body["messages"]] == ["user", "assistant"] * (versions - 1) + ["user"]
    assert all(review in each["content"] for review, each in zip(reviews, last.body["messages"][2::2], strict=False))
    assert "write APPROVE" in asked(server, "critic")[0].prompt
    assert [each["source"] for each in events(result, "operator", cycle=1)] == [operator_source(last.number)]
    assert replays_exactly(result)


def test_a_revision_that_fails_leaves_the_version_before_it(llm_config, server):
    def script(request):
        if request.role == "evolver" and len(request.body["messages"]) > 1:
            return "Words, and no code."

    server.script = script
    result = example("critic_loop.yaml", llm_config, ONE_CYCLE)
    assert [each["source"] for each in events(result, "operator", cycle=1)] == [operator_source(4)]
    assert len(asked(server, "critic")) == 1 and events(result, "role_skipped", role="critic", cause="unchanged")
    assert replays_exactly(result)


@pytest.mark.parametrize(
    ("reply", "changes"),
    [
        ("No code.", {}),
        (http_error(500), {"llm.retries": 0}),
        (None, {"llm.max_calls": 7}),
        (None, {"roles.reviser.if": False}),
    ],
)
def test_if_the_reviser_gives_nothing_the_draft_enters(llm_config, server, reply, changes):
    server.script = lambda request: reply if request.role == "reviser" else None
    result = example("critic.yaml", llm_config, ONE_CYCLE | changes)
    assert [swap["operator"] for swap in events(result, "swap", cycle=1)] == ["001-evolver"]
    assert events(result, "draft_entered", cause="fallback", by="reviser")


def test_a_reflectors_notes_reach_later_prompts_also_after_a_resume(llm_config, server):
    def reflections():
        return [request for request in server.requests if "You keep the notes" in request.prompt]

    server.script = lambda request: f"Note {len(reflections())}." if "You keep the notes" in request.prompt else None
    result = example("reflector.yaml", llm_config)
    first, second = (each.prompt for each in asked(server, "evolver")[:2])
    assert "Notes of the reflector" not in first and "Note 1." in second and "Note 1." in reflections()[1].prompt
    notes, before = len(reflections()), len(asked(server, "evolver"))
    run_to_end(ResumedRun(str(result.folder), [("stop.generations", 60)]))
    assert f"Note {notes}." in asked(server, "evolver")[before].prompt


def judged(llm_config, server, verdicts, refined=None):
    def script(request):
        if "Your choice" in request.prompt:
            return verdicts.pop(0)
        return refined if request.role == "refiner" else None

    server.script = script
    return example("judge.yaml", llm_config, ONE_CYCLE | {"roles.refiner.if": "cycle == 1"})


def test_the_judges_choice_enters_under_its_own_author(llm_config, server):
    result = judged(llm_config, server, ["Evolver or refiner.", "The evolver is too timid.\n\n**Refiner**"])
    (entered,) = events(result, "operator", cycle=1)
    assert (entered["operator"], entered["author"]) == ("001-refiner", "model-written (gpt-4.1)")
    assert events(result, "validation", role="judge")[0]["reason"] == "no_choice"
    assert replays_exactly(result)


def test_a_judge_who_cannot_decide_lets_one_draft_in(llm_config, server):
    assert len(events(judged(llm_config, server, ["Hm."] * 3), "swap", cycle=1)) == 1


def test_no_judge_is_paid_to_choose_among_one(llm_config, server):
    result = judged(llm_config, server, [], refined=operator_reply(operator_source(body="raise ValueError")))
    assert [swap["operator"] for swap in events(result, "swap", cycle=1)] == ["001-evolver"]
    assert events(result, "role_skipped", role="judge", cycle=1)[0]["cause"] == "one_draft"
