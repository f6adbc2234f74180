"""LangChain's callbacks, and the manual's way to OpenTelemetry."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import anyio
import pytest
from langchain_core.callbacks import BaseCallbackHandler, UsageMetadataCallbackHandler
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest

import graph
from tests.agents.llm.asking import KEY
from tests.model_server import calling, http_error, operator_source
from tests.runs import command, config_file
from tests.test_docs import blocks

ASKS_FROM_A_POOL = """
from concurrent.futures import ThreadPoolExecutor
class Mine:
    def reply(self, turn):
        with ThreadPoolExecutor() as pool:
            return " ".join(pool.map(turn.ask, ["One?", "Two?"]))
"""


class Listener(BaseCallbackHandler):
    def __init__(self):
        self.roles, self.endings, self.heard = [], [], []

    def on_chat_model_start(self, serialized, messages, metadata, **more):
        self.roles.append(metadata["langgraph_node"])
        self.heard.append((serialized, messages, metadata, more))

    def on_llm_end(self, response, **more):
        self.endings.append(response.generations[0][0].text)

    def on_llm_error(self, error, **more):
        self.endings.append(str(error))


@pytest.mark.parametrize("is_async", [False, True])
def test_callbacks_hear_of_every_request_and_of_no_key(llm_config, server, monkeypatch, is_async):
    monkeypatch.setenv("OPENAI_API_KEY", KEY)
    Path("mine.py").write_text(ASKS_FROM_A_POOL)
    server.script = lambda request: {1: http_error(500, f"Bad {KEY}"), 5: f"{KEY}!"}.get(len(server.requests))
    listener, usage = Listener(), UsageMetadataCallbackHandler()
    changes = {"roles.analyst.class": "mine.py:Mine", "llm.headers": {"X-Key": "${OPENAI_API_KEY}"}}
    if is_async:
        result = anyio.run(lambda: graph.asolve(llm_config, changes, callbacks=[listener, usage]))
    else:
        result = graph.solve(llm_config, changes, callbacks=[listener, usage])
    assert len(listener.roles) == len(listener.endings) == len(server.requests)
    assert set(listener.roles) == {"designer", "analyst", "task_mutator", "evolver"}
    assert "server_error: HTTP 500: Bad [hidden]" in listener.endings and KEY not in str(vars(listener))
    assert usage.usage_metadata["scripted"]["total_tokens"] == result.tokens


@pytest.fixture
def collector():
    spans = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            sent = ExportTraceServiceRequest.FromString(self.rfile.read(int(self.headers["Content-Length"])))
            spans.extend(span for each in sent.resource_spans for scope in each.scope_spans for span in scope.spans)
            self.send_response(200)
            self.end_headers()

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, args=(0.02,), daemon=True).start()
        yield f"http://127.0.0.1:{http.server_port}", spans
        http.shutdown()


def test_the_manuals_recipe_sends_one_trace_and_without_it_nothing_is_sent(llm_config, server, collector, monkeypatch):
    address, spans = collector
    monkeypatch.setenv("OTEL_EXPORTER_OTLP_ENDPOINT", address)
    monkeypatch.setenv("LANGSMITH_ENDPOINT", address)
    monkeypatch.setenv("LANGSMITH_TRACING", "true")
    graph.solve(llm_config, {"out": "unobserved"})
    assert not spans
    monkeypatch.delenv("LANGSMITH_TRACING")
    server.requests.clear()
    draft = calling(("try_operator", {"source": operator_source(99)}))
    server.script = lambda request: draft if "tools" in request.body and not request.tool_results else None
    config_file(llm_config | {"roles": {"evolver": {"tools": ["try_operator"]}}})
    Path("recipe.py").write_text(next(block for block in blocks("roles.md", "python") if "opentelemetry" in block))
    assert command("recipe")[0] == 0
    name_of = {span.span_id: span.name for span in spans}
    assert len({span.trace_id for span in spans}) == 1
    assert [span.name for span in spans if not span.parent_span_id] == ["llm4eo"]
    callers = [name_of[span.parent_span_id] for span in spans if span.name == "scripted"]
    assert sorted(callers) == sorted(request.role for request in server.requests)
    assert {name_of[span.parent_span_id] for span in spans if span.name == "try_operator"} == {"evolver"}
