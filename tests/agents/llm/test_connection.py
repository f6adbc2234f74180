"""Proxies and certificates from the environment. Every proxy here is a server of the test's own."""

import pytest

import graph
from agents.llm.connection import route_to
from agents.llm.endpoint import Endpoint
from fjsp import InputError
from tests.model_server import ModelServer
from tests.runs import events

FIRST_POOL = {"operators.evolve": False, "stop.generations": 1, "llm.retries": 0}


@pytest.mark.parametrize(
    ("variable", "scheme"), [("HTTP_PROXY", "http"), ("OPENAI_PROXY", "http"), ("ALL_PROXY", "socks")]
)
def test_a_model_on_this_machine_is_reached_directly(llm_config, monkeypatch, variable, scheme):
    with ModelServer() as proxy:
        monkeypatch.setenv(variable, proxy.url.removesuffix("/v1").replace("http", scheme))
        monkeypatch.setenv("SSL_CERT_FILE", "missing.pem")
        assert len(events(graph.solve(llm_config, FIRST_POOL), "swap")) == 3
    assert not proxy.connections


@pytest.mark.parametrize("variable", ["HTTP_PROXY", "OPENAI_PROXY"])
def test_any_other_model_is_reached_through_the_proxy(llm_config, server, monkeypatch, variable):
    monkeypatch.setenv(variable, server.url.removesuffix("/v1"))
    graph.solve(llm_config, FIRST_POOL | {"llm.base_url": "http://model.invalid/v1"})
    assert {request.path for request in server.requests} == {"http://model.invalid/v1/chat/completions"}


@pytest.mark.parametrize(
    ("environment", "proxy"),
    [
        ({"ALL_PROXY": "socks://gate.invalid:1080/"}, "socks5://gate.invalid:1080/"),
        ({"ALL_PROXY": "socks4://gate.invalid", "HTTPS_PROXY": "gate.invalid:8080"}, "http://gate.invalid:8080"),
        ({"HTTPS_PROXY": "http://gate.invalid", "NO_PROXY": "other, .invalid"}, None),
        ({"HTTP_PROXY": "http://gate.invalid"}, None),
    ],
)
def test_the_proxy_is_chosen_as_other_programs_choose_it(monkeypatch, environment, proxy):
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    assert route_to(Endpoint("https://model.invalid/v1", {})).proxy == proxy


def test_a_socks_proxy_is_spoken_to(llm_config, server, monkeypatch):
    monkeypatch.setenv("ALL_PROXY", server.url.removesuffix("/v1").replace("http", "socks5"))
    result = graph.solve(llm_config, FIRST_POOL | {"llm.base_url": "http://model.invalid/v1", "llm.timeout": 0.3})
    assert server.connections and len(events(result, "call_failed")) == 3


@pytest.mark.parametrize(
    ("variable", "value", "message"),
    [
        ("ALL_PROXY", "socks4://me:hunter22@gate.invalid", "ALL_PROXY: should look like"),
        ("SSL_CERT_FILE", "missing.pem", "SSL_CERT_FILE: missing.pem cannot be read"),
    ],
)
def test_a_variable_that_cannot_be_used_is_named_before_the_run(llm_config, monkeypatch, variable, value, message):
    monkeypatch.setenv(variable, value)
    with pytest.raises(InputError, match=message) as raised:
        graph.solve(llm_config, {"llm.base_url": "https://model.invalid/v1"})
    assert "hunter22" not in str(raised.value)
