"""Errors as particular servers word them, and what the client makes of each."""

import threading

import pytest

import graph
from agents.llm.connection import new_http_client
from agents.role import Message, Turn
from fjsp import InputError
from tests.agents.llm.asking import ask, role_at
from tests.model_server import DONE, Response, Stream, chunk, completion, http_error
from tests.runs import events, result_json

CONTEXT_FULL = http_error(500, "Context size has been exceeded.", 500)


def gemini(message, *details):
    return Response([{"error": {"code": 429, "message": message, "details": details}}], 429)


@pytest.mark.parametrize(
    ("response", "cause"),
    [
        (gemini("You exceeded your current quota. Metric: requests, limit: 0, model: m. Please retry in 5s."), "quota"),
        (gemini("Please retry in 5s.", {"violations": [{"quotaId": "GenerateRequestsPerDayPerProject"}]}), "quota"),
        (gemini("You exceeded your current quota. Metric: requests, limit: 10. Please retry in 5s."), "rate_limit"),
        (
            Response({"choices": [{"finish_reason": "content_filter: PROHIBITED_CONTENT"}]}, streams=False),
            "prompt_refused",
        ),
        (completion("Half", "content_filter: RECITATION"), "prompt_refused"),
        (completion(None, "function_call_filter: MALFORMED_FUNCTION_CALL"), "server_error"),
        (http_error(400, "API key not valid. Please pass a valid API key."), "wrong_key"),
        (Response({"error": "Unexpected endpoint or method. (POST /chat/completions)"}), "unknown_model"),
        (
            http_error(400, "The decoder prompt (length 9000) is longer than the maximum model length of 8192."),
            "prompt_refused",
        ),
        (Stream([{"error": {"message": "This model's maximum context length is 8192 tokens."}}]), "prompt_refused"),
        (http_error(400, "Client disconnected"), "server_error"),
        (completion("Half", "abort"), "server_error"),
        (http_error(400, "Your credit balance is too low to access the Anthropic API."), "quota"),
        (http_error(400, "Budget has been exceeded! Current cost: 0.58, Max budget: 0.5"), "quota"),
        (Response({"error": {"message": "ExceededBudget: User=a", "type": "budget_exceeded"}}, 429), "quota"),
        (http_error(404, "This model is only supported in v1/responses and not in v1/chat/completions."), "wrong_api"),
        (CONTEXT_FULL, "context_full"),
    ],
)
async def test_the_cause_is_named(server, response, cause):
    server.script = lambda request: response
    assert [failure["cause"] for failure in (await ask(server, retries=0))[1]] == [cause]


async def test_the_wait_that_gemini_gives_in_its_body_is_kept(server, waits):
    limited = gemini("Resource exhausted.", {"@type": "type.googleapis.com/google.rpc.RetryInfo", "retryDelay": "34s"})
    server.script = lambda request: limited if len(server.requests) == 1 else None
    assert (await ask(server))[0] and waits == [34]


@pytest.mark.parametrize(
    ("response", "path", "advice"),
    [
        (Response({"error": "Unexpected endpoint or method. (POST /chat/completions)"}), "", "/v1 at the end"),
        (http_error(400, "This model is only supported in v1/responses."), "/v1", "does not speak Chat Completions"),
    ],
)
def test_a_wrong_address_or_api_ends_the_run_with_its_cure(llm_config, server, response, path, advice):
    server.script = lambda request: response
    with pytest.raises(InputError, match=advice):
        graph.solve(llm_config, {"llm.base_url": server.url.removesuffix("/v1") + path})


async def test_geminis_tool_calls_are_told_apart_and_keep_their_signature(server):
    def call(name, **more):
        return {"id": "", "type": "function", "function": {"name": name, "arguments": "{}"}, **more}

    signed = {"extra_content": {"google": {"thought_signature": "abc"}}}
    server.script = lambda r: Stream([chunk(tool_calls=[call("a", **signed), call("b")]), chunk(None, "stop"), DONE])
    async with new_http_client() as client:
        reply = await role_at(server, client).answer(Turn((Message("user", "hello"),), {}, 0), print)
    assert [(each.name, each.echo) for each in reply.tool_calls] == [("a", signed), ("b", {})]
    assert len({each.id for each in reply.tool_calls}) == 2


class Crowd:
    """Counts the requests that a server has at one time. The first `expected` wait for each other."""

    def __init__(self, expected):
        self.counts, self._present = [], 0
        self._first, self._lock = threading.Barrier(expected, timeout=90), threading.Lock()

    def __call__(self, server):
        with self._lock:
            self._present += 1
            self.counts.append(self._present)
            is_first = len(self.counts) <= self._first.parties
        if is_first:
            self._first.wait()
        server.closing.wait(0.1)
        with self._lock:
            self._present -= 1
        return is_first


FIRST_POOL = {"operators.evolve": False, "stop.generations": 1, "llm.retries": 0}


def test_llm_concurrency_limits_the_requests_in_flight(llm_config, server):
    crowd = Crowd(2)

    def script(request):
        crowd(server)

    server.script = script
    assert len(events(graph.solve(llm_config, FIRST_POOL | {"llm.concurrency": 2}), "swap")) == 3
    assert max(crowd.counts) == 2


def test_requests_that_overflow_a_shared_context_go_one_at_a_time(llm_config, server):
    crowd = Crowd(3)
    server.script = lambda request: CONTEXT_FULL if crowd(server) else None
    result = graph.solve(llm_config, FIRST_POOL)
    assert len(events(result, "swap")) == 3 and crowd.counts == [1, 2, 3, 1, 1, 1]
    assert "now gets 1 at a time" in events(result, "call_failed")[0]["detail"]


@pytest.mark.parametrize(
    ("limit", "messages", "sign"), [(None, 1, "context"), (500, 1, "context"), (20, 5, "max_tokens")]
)
def test_a_reply_that_the_context_cut_off_gets_no_longer_prompt(llm_config, server, limit, messages, sign):
    server.script = lambda request: completion("{An idea}\n```python\ndef calculate_pri", "length")
    result = graph.solve(llm_config, FIRST_POOL | {"llm.max_tokens": limit})
    assert len(server.requests[-1].body["messages"]) == messages
    assert sign in result_json(result)["notes"][0]


def test_the_closing_advice_follows_from_what_failed(llm_config, server):
    server.script = lambda request: http_error(400, "the request exceeds the available context size")
    advice = result_json(graph.solve(llm_config))["notes"][-1]
    assert "longer context" in advice and "stop.seconds" not in advice


@pytest.mark.parametrize("swap", ["async", "blocking"])
def test_blocking_is_not_recommended_to_a_run_that_has_it(llm_config, server, swap):
    server.script = lambda request: server.closing.wait() and None
    advice = result_json(graph.solve(llm_config, {"stop": {"seconds": 0.5}, "operators.swap": swap}))["notes"][-1]
    assert "stop.seconds" in advice and ("blocking" in advice) == (swap == "async")
