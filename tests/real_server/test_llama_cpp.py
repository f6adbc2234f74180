"""The client against llama.cpp. The model is tiny, so this tests the protocol and says nothing about quality."""

import contextlib
import json
import os
import socket
import subprocess
import urllib.request
from pathlib import Path

import pytest

import graph
from graph.solving import new_run, run_to_end
from tests.runs import events, result_json, saved_makespan, wait_until

FOLDER = os.environ.get("LLM4EO_TEST_SERVER")
pytestmark = pytest.mark.skipif(not FOLDER, reason="`make test-server` runs these, since they need llama.cpp")

# Whatever the model picks, this is an operator.
GRAMMAR = r"""
root ::= "{Prefer " [a-z]{3,8} " work.}\n```python\n" code "\n```"
code ::= "def calculate_priority(jobs, operations):\n    return jobs.span, " priority
priority ::= "operations.duration" sign number " * operations.start"
sign ::= " + " | " - "
number ::= "0." [0-9] [1-9]
"""
# The default prompt takes this model too long to read on two cores.
SHORT = "Write def calculate_priority for slot {{ slot }}.\n"
FIRST_POOL = {"operators.evolve": False, "stop.generations": 3, "roles.designer.prompt": SHORT}


@contextlib.contextmanager
def llama_server(context):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    options = [
        "--model",
        f"{FOLDER}/model.gguf",
        "--host",
        "127.0.0.1",
        "--port",
        str(port),
        "--offline",
        "--no-warmup",
    ]
    with (
        Path("server.log").open("w") as log,
        subprocess.Popen(
            [f"{FOLDER}/llama/bin/llama-server", *options, "--ctx-size", str(context)], stdout=log, stderr=log
        ) as process,
    ):
        try:
            wait_until(lambda: is_ready(port) or process.poll() is not None)
            assert process.poll() is None, Path("server.log").read_text()
            yield process, {"llm.model": "smollm2", "llm.base_url": f"http://127.0.0.1:{port}/v1"}
        finally:
            process.kill()


def is_ready(port):
    with contextlib.suppress(OSError), urllib.request.urlopen(f"http://127.0.0.1:{port}/health") as response:
        return json.load(response)["status"] == "ok"


def test_a_grammar_gets_an_operator_from_the_default_prompt_and_the_reply_is_streamed_with_its_usage(config):
    heard = []
    with llama_server(4096) as (_, llm):
        changes = {"operators.evolve": False, "operators.pool": 1, "llm.extra_body": {"grammar": GRAMMAR}}
        result = run_to_end(new_run(config, (llm | changes).items(), [heard.append]))
    (reply,) = events(result, "reply")
    assert events(result, "operator")[0]["author"] == "model-written (smollm2)" and events(result, "swap")
    progress = [event["characters"] for event in heard if event["event"] == "writing"]
    assert 0 < progress[0] < len(reply["text"])
    prompt = events(result, "prompt")[0]["text"]
    assert len(prompt) / 6 < reply["input_tokens"] < len(prompt) / 2 and 20 < reply["output_tokens"] < len(
        reply["text"]
    )
    assert (result.tokens, result.cost) == (reply["input_tokens"] + reply["output_tokens"], 0)


def test_a_server_that_is_killed_in_the_middle_of_a_reply_costs_only_that_reply(config):
    with llama_server(4096) as (process, llm):

        def kill_once_it_writes(event):
            if event["event"] == "writing":
                process.kill()

        changes = FIRST_POOL | {"operators.pool": 1, "llm.retries": 1, "llm.extra_body": {"ignore_eos": True}}
        result = run_to_end(new_run(config, (llm | changes).items(), [kill_once_it_writes]))
    broken, refused = events(result, "call_failed", cause="connection")
    assert "during the reply" in broken["detail"] and "cannot be reached" in refused["detail"]
    assert saved_makespan(result.folder) == result.makespan


def test_prompts_that_fit_only_one_at_a_time_are_sent_that_way(config):
    padded = "{% for number in range(70) %}{{ slot }} {{ number }}, {% endfor %}" + SHORT
    with llama_server(768) as (_, llm):
        changes = {"roles.designer.prompt": padded, "llm.extra_body": {"grammar": GRAMMAR}, "operators.attempts": 1}
        result = graph.solve(config, llm | FIRST_POOL | changes | {"llm.retries": 0})
    assert events(result, "call_failed", cause="context_full") and len(events(result, "reply")) == 3


def test_a_reply_or_a_prompt_that_the_context_cannot_hold_is_blamed_on_it(config):
    with llama_server(256) as (_, llm):
        changes = llm | FIRST_POOL | {"operators.pool": 1, "operators.attempts": 2}
        endless = graph.solve(config, changes | {"llm.extra_body": {"ignore_eos": True}})
        too_long = graph.solve(config, changes | {"roles.designer.prompt": None, "out": "other"})
    assert len({reply["input_tokens"] for reply in events(endless, "reply", fills_context=True)}) == 1
    assert len(events(endless, "reply")) == 2 and "context" in result_json(endless)["notes"][0]
    assert events(too_long, "call_failed", cause="prompt_refused") and "context" in result_json(too_long)["notes"][-1]
