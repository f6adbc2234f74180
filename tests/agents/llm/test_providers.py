"""What providers really send, scripted on loopback."""

import asyncio

import pytest

import graph
from agents.llm.endpoint import endpoint_of
from agents.llm.settings import ModelSettings
from fjsp import InputError
from graph.config.loading import load_config
from tests.agents.llm.asking import KEY, ask
from tests.model_server import Response, completion, http_error
from tests.runs import events, result_json

PRICE = {"input": 1000, "output": 2000}
CACHE = {"cached_tokens": 20, "cache_write_tokens": 50}
AZURE = {"api_version": "2024-10-21"}
IN_FLIGHT = {"code": 402, "message": "Add credits.", "metadata": {"reason": "in_flight_budget_exhausted"}}


def with_usage(tier=None, **usage):
    body = completion("Words.").body
    return Response(body | {"usage": body["usage"] | usage, "service_tier": tier})


@pytest.mark.parametrize(
    ("response", "wait"),
    [
        (Response({"error": IN_FLIGHT}, 402), 0.25),
        (Response({"error": IN_FLIGHT}), 0.25),
        (Response({"error": IN_FLIGHT | {"metadata": {"headers": {"Retry-After": "120"}}}}, 402), 120),
        (http_error(402, headers={"Retry-After": 7}), 7),
        (completion("Half a", "insufficient_system_resource"), 0.25),
    ],
)
async def test_a_passing_lack_of_credit_or_machines_is_retried(server, waits, response, wait):
    server.script = lambda request: response if len(server.requests) == 1 else "Whole."
    reply, _ = await ask(server)
    assert reply.text == "Whole." and waits == [pytest.approx(wait, rel=0.26)]


@pytest.mark.parametrize(
    "response",
    [
        http_error(400, "Your prompt was flagged.", "invalid_prompt"),
        http_error(400, "prompt is too long: 210000 tokens > 200000 maximum"),
        completion(None, "content_filter"),
    ],
)
def test_a_refused_prompt_costs_only_its_turn(llm_config, server, response):
    def script(request):
        asked = sum(each.role == "evolver" for each in server.requests)
        return response if request.role == "evolver" and asked <= 2 else None

    server.script = script
    result = graph.solve(llm_config, {"stop.generations": 60})
    failures = [(each["cycle"], each["cause"]) for each in events(result, "call_failed")]
    assert failures == [(1, "prompt_refused"), (2, "prompt_refused")] and events(result, "swap", cycle=3)


@pytest.mark.parametrize("where", [{}, AZURE])
def test_a_filtered_reply_is_paid_for(llm_config, server, where):
    server.script = lambda request: completion(None, "content_filter")
    result = graph.solve(llm_config, {"llm": where | {"price": PRICE, "max_cost": 0.3}})
    assert (len(server.requests), result.tokens, result.cost) == (3, 360, pytest.approx(0.42))
    assert "max_cost" in result_json(result)["agents_stopped"]


@pytest.mark.parametrize(
    ("response", "settings", "written", "cost"),
    [
        (with_usage(total_tokens=620), {"price": PRICE}, 520, 1.14),
        (with_usage(cost=0.5), {"price": PRICE}, 20, 0.5),
        (with_usage(cost=0.5, cost_details={"upstream_inference_cost": 2}), {}, 20, 0.5),
        (with_usage(cost=0.5, is_byok=True, cost_details={"upstream_inference_cost": 2}), {}, 20, 2.5),
        (with_usage(cost="free"), {"price": PRICE}, 20, 0.14),
        (with_usage(), {"model": "gpt-4.1-mini"}, 20, 0),
        (
            with_usage(prompt_tokens_details=CACHE),
            {"price": PRICE | {"cache_read": 100, "cache_write": 1250}},
            20,
            0.1345,
        ),
        # Anthropic lists $3, $0.30 to read the cache, $3.75 to write it, and $15.
        (with_usage("standard", prompt_tokens_details=CACHE), {"model": "claude-sonnet-4-5"}, 20, 583.5e-6),
        # OpenAI lists $0.70, $0.175 if cached, and $2.80 for a million tokens on this tier.
        (with_usage("priority", prompt_tokens_details={"cached_tokens": 80}), {"model": "gpt-4.1-mini"}, 20, 84e-6),
    ],
)
@pytest.mark.parametrize("streams", [True, False])
async def test_a_reply_costs_what_the_provider_would_bill(server, streams, response, settings, written, cost):
    server.streams = streams
    server.script = lambda request: response
    reply, _ = await ask(server, **settings)
    assert (reply.output_tokens, reply.cost, reply.charged) == (written, pytest.approx(cost), pytest.approx(cost))


@pytest.mark.parametrize(
    ("given", "settings", "path"),
    [
        ("/v1/chat/completions/", {}, "/v1/chat/completions"),
        ("/v1?team=a%20b", {}, "/v1/chat/completions?team=a+b"),
        ("/openai/v1/", {}, "/openai/v1/chat/completions"),
        ("/openai/v1", AZURE, "/openai/v1/chat/completions"),
        ("/openai/v1/chat/completions?api-version=preview", {}, "/openai/v1/chat/completions?api-version=preview"),
        ("/openai/", AZURE, "/openai/deployments/scripted/chat/completions?api-version=2024-10-21"),
        (pasted := "/openai/deployments/mine/chat/completions?api-version=2025-01-01-preview", {}, pasted),
    ],
)
async def test_an_address_works_as_it_is_pasted(server, monkeypatch, given, settings, path):
    monkeypatch.setenv("OPENAI_API_KEY", KEY)
    reply, _ = await ask(server, base_url=server.url.removesuffix("/v1") + given, **settings)
    (request,) = server.requests
    assert reply and request.path.replace("%20", "+") == path
    assert KEY in request.headers["api-key" if "deployments" in path else "authorization"]


@pytest.mark.parametrize(
    ("url", "sent_to", "is_local"),
    [
        ("https://mine.openai.azure.com/", "https://mine.openai.azure.com/openai/v1", False),
        ("https://api.deepseek.com", "https://api.deepseek.com", False),
        ("http://gpu-box:8000/v1", "http://gpu-box:8000/v1", True),
        ("http://192.168.1.4/v1/", "http://192.168.1.4/v1", True),
        ("http://[::1]:11434/v1", "http://[::1]:11434/v1", True),
    ],
)
def test_what_an_address_stands_for(url, sent_to, is_local):
    endpoint = endpoint_of(ModelSettings(base_url=url))  # never called
    assert (endpoint.url, endpoint.is_local) == (sent_to, is_local)


@pytest.mark.parametrize("is_cancelled", [True, False])
async def test_no_waiting_role_outlives_its_run_and_each_call_is_counted(llm_config, server, is_cancelled):
    def script(request):
        if request.role != "designer":
            server.closing.wait()

    server.script, before = script, asyncio.all_tasks()
    changes = {"stop": {"generations": None, "seconds": 3600 if is_cancelled else 4}}
    run = asyncio.ensure_future(graph.asolve(llm_config, changes))
    while is_cancelled and len(server.requests) < 5:
        await asyncio.sleep(0.02)
    if is_cancelled:
        run.cancel()
    await asyncio.wait([run])
    assert asyncio.all_tasks() == before
    assert result_json(llm_config["out"])["calls"] == len(server.requests) == 5


def test_a_missing_key_and_a_reserved_name_come_with_their_cure(llm_config, server):
    with pytest.raises(InputError, match=r"roles\.configurable: .*reserved by LangGraph; rename"):
        graph.solve(llm_config, {"roles.configurable.prompt": "{{ cycle }}"})
    server.script = lambda request: http_error(401, "No auth credentials found")
    with pytest.raises(InputError, match="MY_KEY is not set; set it"):
        graph.solve(llm_config, {"llm.api_key_env": "MY_KEY"})


@pytest.mark.parametrize(("read", "is_cut"), [(2048, True), (5000, False)])
async def test_a_prompt_that_was_cut_is_noticed(server, read, is_cut):
    server.script = lambda request: with_usage(prompt_tokens=read)
    reply, _ = await ask(server, "word " * 4000)
    assert ("OLLAMA_CONTEXT_LENGTH" in reply.warning) == is_cut


def test_the_user_hears_once_of_cut_prompts(llm_config):
    with pytest.warns(UserWarning, match="seems to cut prompts") as caught:
        result = graph.solve(llm_config)
    assert sum("cut prompts" in str(each.message) for each in caught) == 1
    assert "cut prompts" in result_json(result)["notes"][-1]


@pytest.mark.parametrize(
    ("changes", "seconds"),
    [({}, 1200), ({"stop.seconds": None}, 1200), ({"stop.generations": 9}, None), ({"operators.designer": "gp"}, 20)],
)
def test_a_model_gets_time_for_several_cycles(changes, seconds):
    assert load_config({"instance": "shop", "llm": {"model": "any"}}, changes.items()).stop.seconds == seconds
