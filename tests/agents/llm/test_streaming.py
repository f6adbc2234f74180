"""Streamed replies in the shapes that providers send, scripted on loopback."""

import asyncio
import json
import threading
from dataclasses import replace
from itertools import repeat

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graph
from agents.llm import model_role, receiving
from agents.llm.connection import new_http_client
from agents.llm.reply_reader import ReplyReader
from tests.agents.llm.asking import ask, role_at, take_turn
from tests.model_server import DONE, KEEP_ALIVE, Response, Stream, chunk, completion, events_of, http_error
from tests.runs import events

PRICE = {"input": 1000, "output": 2000}
USAGE = {"choices": [], "usage": {"prompt_tokens": 100, "completion_tokens": 20}}
STOP = chunk(finish_reason="stop")
PROMPT = "p" * 30
BEGUN = [chunk(reasoning="r" * 15), chunk("a" * 45)]
ESTIMATE = 0.05  # at three characters a token, PROMPT has 10 and BEGUN has 20


def causes(failures):
    return [failure["cause"] for failure in failures]


def annotation(finish_reason=None):
    """Azure's asynchronous filter sends choices with no delta."""
    return {"id": "", "choices": [{"index": 0, "finish_reason": finish_reason, "content_filter_results": {}}]}


@pytest.mark.parametrize("where", [{}, {"api_version": "2024-10-21"}])
@pytest.mark.parametrize(
    "sent",
    [
        [chunk(reasoning_content="h"), chunk(reasoning_content="m"), chunk("a"), chunk("b", "stop") | {"usage": None}],
        [KEEP_ALIVE, chunk("", reasoning="hm"), KEEP_ALIVE, chunk("ab"), STOP, chunk("")],
        [{"choices": [], "prompt_filter_results": []}, chunk("ab", reasoning="hm"), annotation(), STOP, annotation()],
        [chunk([{"type": "thinking", "thinking": [{"type": "text", "text": "hm"}]}]), chunk("ab", "stop")],
        [chunk("ab", reasoning="hm"), {"choices": [{"index": 1, "delta": {"content": "another choice"}}]}, STOP],
    ],
    ids=["deepseek", "openrouter", "azure", "mistral", "two choices"],
)
async def test_a_stream_is_put_together(server, where, sent):
    server.script = lambda request: Stream([*sent, USAGE, DONE])
    reply, failures = await ask(server, price=PRICE, **where)
    assert (reply.text, reply.reasoning, reply.cost, failures) == ("ab", "hm", pytest.approx(0.14), [])


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.text("a \n\u2028\x85é🌍", max_size=20), st.integers(1, 40), st.sampled_from(["\n", "\r\n", None]))
def test_it_does_not_matter_where_the_bytes_are_cut(text, size, newline):
    body = completion(text).body
    if newline:
        lines = [f"data:{json.dumps(each, ensure_ascii=False)}" for each in events_of(body)[:-1]]
        sent = (2 * newline).join([": hello", *lines])
    else:
        sent = "\n \n" + json.dumps(body, ensure_ascii=False, indent=1)
    data = sent.encode("utf-8-sig")
    reader = ReplyReader()
    for start in range(0, len(data), size):
        reader.feed(data[start : start + size])
    assert (reader.finish(None), reader.answer, reader.usage.written) == (None, text, 20)


@pytest.mark.parametrize(
    ("ending", "breaks", "cause", "is_retried"),
    [
        ([], False, "bad_response", True),
        ([DONE], False, "bad_response", True),
        ([], True, "connection", True),
        ([b'data: {"choi'], True, "connection", True),
        ([b"data: {oops}\n\n", STOP, DONE], False, "bad_response", True),
        ([chunk("", "error") | {"error": {"code": "server_error", "message": "gone"}}], False, "server_error", True),
        ([{"error": {"code": 429, "message": "slow down"}}], False, "rate_limit", True),
        ([b'event: error\ndata: {"error": "out of memory"}'], False, "server_error", True),
        ([{"error": {"code": "content_filter", "message": "flagged"}}], False, "prompt_refused", False),
        ([STOP, annotation("content_filter"), DONE], False, "prompt_refused", False),
        ([annotation("content_filter"), STOP, DONE], False, "prompt_refused", False),
    ],
)
async def test_a_broken_stream_fails_and_is_charged_by_estimate(server, waits, ending, breaks, cause, is_retried):
    early_count = {"choices": [], "usage": {"prompt_tokens": 1, "completion_tokens": 0}}
    broken = Stream([early_count, *BEGUN, *ending], breaks=breaks)
    server.script = lambda request: broken if len(server.requests) == 1 else "Whole."
    reply, (failure,) = await ask(server, PROMPT, price=PRICE)
    assert (failure["cause"], failure["charged"]) == (cause, pytest.approx(ESTIMATE))
    assert (reply and reply.text) == ("Whole." if is_retried else None)


async def test_broken_streams_use_up_the_cost_limit_but_errors_that_deliver_nothing_do_not(server, waits):
    server.script = lambda request: http_error(500) if len(server.requests) <= 2 else Stream(BEGUN)
    _, failures = await ask(server, PROMPT, price=PRICE, max_cost=1.5 * ESTIMATE)
    assert [failure.get("charged", 0) for failure in failures] == pytest.approx([0, 0, ESTIMATE, ESTIMATE])


def test_a_broken_stream_leaves_the_totals_of_a_run_known(llm_config, server, waits):
    broken = [Stream(BEGUN)]
    server.script = lambda request: broken.pop() if request.role == "analyst" and broken else None
    result = graph.solve(llm_config, {"llm.price": PRICE})
    assert events(result, "call_failed", cause="bad_response")[0]["charged"] > 0
    assert result.cost == pytest.approx(0.14 * len(events(result, "reply", from_model=True)))


@pytest.mark.parametrize("ending", ["cut", "cut in the usage", "silence", "silence after done"])
async def test_a_finished_reply_is_kept_whatever_follows(server, monkeypatch, ending):
    monkeypatch.setattr(receiving, "_USAGE_SECONDS", 0.05)
    monkeypatch.setattr(receiving, "_CLOSING_SECONDS", 0.05)
    rest = {
        "cut": [],
        "cut in the usage": [b'data: {"usa'],
        "silence": [server.closing.wait],
        "silence after done": [DONE, server.closing.wait],
    }
    server.script = lambda request: Stream([*BEGUN, STOP, *rest[ending]], breaks=True)
    reply, failures = await ask(server, PROMPT, price=PRICE)
    assert (reply.text, reply.cost, reply.charged, failures) == ("a" * 45, None, pytest.approx(ESTIMATE), [])


async def test_a_stream_without_end_is_cut_off(server, monkeypatch):
    monkeypatch.setattr(receiving, "_CLOSING_SECONDS", 0.01)
    server.script = lambda request: Stream(repeat(chunk("again " * 10_000)))
    reply, _ = await ask(server)
    assert reply.cut_off and len(reply.text) == 2_040_000


async def test_progress_is_reported_and_a_cancelled_stream_is_charged(server, monkeypatch):
    monkeypatch.setattr(model_role, "_PROGRESS_SECONDS", 0)
    reported = asyncio.Queue()
    may_go_on = threading.Event()
    server.script = lambda request: Stream([BEGUN[0], may_go_on.wait, BEGUN[1], server.closing.wait])
    failures = []
    async with new_http_client() as client:
        role = replace(role_at(server, client, price=PRICE), on_progress=lambda *told: reported.put_nowait(told))
        turn = asyncio.ensure_future(take_turn(role, failures, PROMPT))
        assert await reported.get() == ("analyst", 0, 15)
        may_go_on.set()
        assert await reported.get() == ("analyst", 45, 15)
        turn.cancel()
        await asyncio.wait([turn])
    assert causes(failures) == ["cancelled"] and failures[0]["charged"] == role.budget.cost == pytest.approx(ESTIMATE)


async def test_progress_is_not_reported_for_every_chunk(server, monkeypatch):
    monkeypatch.setattr(model_role, "_PROGRESS_SECONDS", 3600)
    server.script = lambda request: replace(completion("word " * 50), pieces=50, pause=0.001)
    reported = []
    async with new_http_client() as client:
        reply = await take_turn(replace(role_at(server, client), on_progress=lambda *told: reported.append(told)), [])
    assert (reply.text, len(reported)) == ("word " * 50, 1)


async def test_a_server_that_ignores_stream_is_asked_once(server):
    server.script = lambda request: replace(completion("Whole.", None, usage=False), streams=False)
    reply, failures = await ask(server)
    assert (reply.text, reply.input_tokens, failures, len(server.requests)) == ("Whole.", None, [], 1)


async def test_a_web_page_is_no_reply(server):
    server.script = lambda request: Response(b"<html>Please log in</html>")
    _, (failure,) = await ask(server, retries=0)
    assert failure["cause"] == "bad_response" and "Please log in" in failure["detail"]


def stream_fields(request):
    return {name: value for name, value in request.body.items() if name.startswith("stream")}


NO_OPTIONS = http_error(400, "Unrecognized request argument supplied: stream_options")
NO_STREAM = http_error(400, "Your organization must be verified to stream this model.")
FORBIDDEN = Response({"message": {"detail": [{"loc": ["body", "stream_options", "include_usage"]}]}}, 422)


@pytest.mark.parametrize(
    ("refusals", "left"),
    [
        ({"stream_options": NO_OPTIONS}, {"stream": True}),
        ({"stream_options": FORBIDDEN}, {"stream": True}),
        ({"stream": NO_STREAM}, {}),
        ({"stream": Response({"error": {"code": 400, "metadata": {"raw": '{"param": "stream"}'}}})}, {}),
        ({"stream_options": NO_OPTIONS, "stream": NO_STREAM}, {}),
    ],
)
async def test_a_refused_field_is_left_out_by_every_role_of_that_model(server, refusals, left):
    server.script = lambda request: next((error for name, error in refusals.items() if name in request.body), None)
    failures = []
    async with new_http_client() as client:
        first = role_at(server, client, retries=0)
        assert await take_turn(first, failures)
        assert await take_turn(role_at(server, client, "evolver", first.budget), failures)
        assert causes(failures) == ["stream_refused"] * len(refusals)
        assert stream_fields(server.requests[-1]) == left and first.budget.calls == len(server.requests)
        await take_turn(role_at(server, client, "critic", first.budget, model="another"), failures)
    assert len(failures) == 2 * len(refusals)


async def test_requests_that_are_refused_together_all_go_again(server):
    together = threading.Barrier(3, timeout=90)

    def script(request):
        if "stream_options" in request.body:
            together.wait()
            return NO_OPTIONS

    server.script = script
    async with new_http_client() as client:
        role = role_at(server, client, retries=0)
        assert all(await asyncio.gather(*(take_turn(role, []) for _ in range(3))))
    assert [stream_fields(request) for request in server.requests[3:]] == [{"stream": True}] * 3


@pytest.mark.parametrize(
    ("message", "expected"),
    [("upstream rejects top_k", ["bad_request"]), ("no stream", ["stream_refused", "bad_request"])],
)
async def test_a_refusal_that_streaming_does_not_explain_is_permanent(server, message, expected):
    server.script = lambda request: http_error(400, message)
    assert causes((await ask(server))[1]) == expected


@pytest.mark.parametrize(
    ("extra_body", "sent"), [({"stream": False}, {"stream": False}), ({"stream_options": None}, {"stream": True})]
)
async def test_the_config_switches_streaming_or_its_usage_off(server, extra_body, sent):
    reply, _ = await ask(server, extra_body=extra_body)
    assert reply.text and [stream_fields(request) for request in server.requests] == [sent]


async def ask_for_an_hour(server, monkeypatch, kind="content", **options):
    """Ten pieces arrive, and the event loop's clock jumps six minutes after each."""
    loop = asyncio.get_running_loop()
    clock, jumps, was_read = loop.time, [], threading.Semaphore(0)

    def jump(*progress):
        jumps.append(360)
        was_read.release()

    monkeypatch.setattr(loop, "time", lambda: clock() + sum(jumps))
    monkeypatch.setattr(model_role, "_PROGRESS_SECONDS", 0)
    server.script = lambda request: Stream([*[chunk(**{kind: "a"}), was_read.acquire] * 10, STOP])
    failures = []
    async with new_http_client() as client:
        role = replace(role_at(server, client, retries=0, **options), on_progress=jump)
        reply = await take_turn(role, failures, PROMPT)
    was_read.release(10)
    return reply, failures


@pytest.mark.parametrize("kind", ["content", "reasoning"])
async def test_by_default_a_reply_may_take_as_long_as_it_keeps_arriving(server, monkeypatch, kind):
    reply, failures = await ask_for_an_hour(server, monkeypatch, kind)
    assert (reply.text + reply.reasoning, failures) == ("a" * 10, [])


@pytest.mark.parametrize("timeout", [None, 0.1])
@pytest.mark.parametrize("filler", [KEEP_ALIVE, b"\n", chunk(""), None])
async def test_a_server_that_writes_nothing_times_out(server, monkeypatch, timeout, filler):
    if not timeout:
        monkeypatch.setattr(receiving, "SILENCE_SECONDS", 0.1)
    server.script = lambda request: Stream(repeat(filler or server.closing.wait), pause=0.01)
    reply, failures = await ask(server, timeout=timeout, retries=0)
    assert (reply, causes(failures)) == (None, ["timeout"])


async def test_a_given_timeout_replaces_the_limit_on_silence(server, monkeypatch):
    monkeypatch.setattr(receiving, "SILENCE_SECONDS", 0.001)
    server.script = lambda request: replace(completion("Late."), pause=0.02)
    assert (await ask(server, timeout=3600))[0].text == "Late."


async def test_a_given_timeout_ends_a_reply_that_is_still_arriving_and_names_the_cure(server, monkeypatch):
    _, (failure,) = await ask_for_an_hour(server, monkeypatch, timeout=1000, price=PRICE)
    assert failure["cause"] == "timeout" and "raise llm.timeout" in failure["detail"] and failure["charged"] > 0
