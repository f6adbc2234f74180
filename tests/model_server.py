"""An OpenAI-compatible server on loopback. Its replies are scripted, not a model's."""

import contextlib
import json
import threading
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

LATER_ROLES = ("evolver", "refiner", "reviser", "analyst", "task_mutator", "critic", "other")
SENDERS = [("designer", 1), ("designer", 2), ("designer", 3), *((role, 1) for role in LATER_ROLES)]


@dataclass
class Request:
    path: str
    headers: dict
    body: dict
    # Unique on its server. It counts each role's and each designer's requests apart, so that requests sent at the same
    # time get the same numbers in any order of arrival. The first designers get 1 to 3, and the first evolver 4.
    number: int = 0

    @property
    def prompt(self):
        return self.body["messages"][0]["content"]

    @property
    def tool_results(self):
        return [each["content"] for each in self.body["messages"] if each["role"] == "tool"]

    @property
    def role(self):
        signs = {"Reword it": "task_mutator", "Solution population": "analyst", "Other designers": "designer"}
        signs |= {"replaces the weakest": "evolver", "You review an operator": "critic"}
        signs |= {"Start from this draft": "reviser", "one well-aimed change": "refiner"}
        return next((role for sign, role in signs.items() if sign in self.prompt), "other")

    @property
    def slot(self):
        """A designer's place in the first pool, from 1 to 3, by the angle that its prompt gives it."""
        angles = (("time lost", "the jobs"), ("machine choice", "the machines"), ("bottlenecks", "the flow"))
        for slot, wordings in enumerate(angles, 1):
            if self.role == "designer" and any(f"Yours is {angle}" in self.prompt for angle in wordings):
                return slot
        return 1


@dataclass
class Response:
    body: object
    status: int = 200
    headers: dict = field(default_factory=dict)
    drip: float = 0  # seconds between bytes
    streams: bool = True  # whether a completion is streamed to a request that asks for that
    pieces: int = 3  # into how many chunks its text is then cut
    pause: float = 0  # seconds before each event of a stream


@dataclass
class Stream:
    """Server-sent events, whatever the request asks for.

    A dict is sent as JSON data, and bytes as they are. A function is called at its place, and may wait.
    """

    events: Iterable
    pause: float = 0  # seconds before each event
    breaks: bool = False  # whether the connection is cut after the last event


DONE = b"data: [DONE]\n\n"
KEEP_ALIVE = b": PROCESSING\n\n"
HANG_UP = Response(None)


def completion(content, finish_reason="stop", usage=True, **message):
    choice = {
        "index": 0,
        "finish_reason": finish_reason,
        "message": {"role": "assistant", "content": content, **message},
    }
    counts = {"usage": {"prompt_tokens": 100, "completion_tokens": 20, "total_tokens": 120}} if usage else {}
    return Response({"id": "1", "object": "chat.completion", "created": 0, "model": "m", "choices": [choice], **counts})


def chunk(content=None, finish_reason=None, **delta):
    choice = {"index": 0, "finish_reason": finish_reason, "delta": {"content": content, **delta}}
    return {"id": "1", "object": "chat.completion.chunk", "created": 0, "model": "m", "choices": [choice]}


def calling(*calls, **message):
    """A reply that calls tools, each given as its name and its arguments."""
    functions = [
        {"name": name, "arguments": each if isinstance(each, str) else json.dumps(each)} for name, each in calls
    ]
    entries = [{"id": f"call_{at}", "type": "function", "function": each} for at, each in enumerate(functions)]
    return completion(None, "tool_calls", tool_calls=entries, **message)


def _pieces_of(call, index):
    name, arguments = call["function"]["name"], call["function"]["arguments"]
    yield call | {"index": index, "function": {"name": name, "arguments": ""}}
    for part in (arguments[:9], arguments[9:]):
        yield {"index": index, "function": {"arguments": part}}


def events_of(body, pieces=3, with_usage=True):
    """The events that stream a completion."""
    choice = body["choices"][0]
    deltas = [{"role": "assistant"}]
    for name, value in reversed(choice["message"].items()):  # the reasoning comes before the content
        if name == "role" or not value:
            continue
        if name == "tool_calls":
            deltas += [{name: [piece]} for index, call in enumerate(value) for piece in _pieces_of(call, index)]
        elif isinstance(value, str | list):
            size = -(-len(value) // pieces)
            deltas += [{name: value[start : start + size]} for start in range(0, len(value), size)]
        else:
            deltas.append({name: value})
    chunks = [*(chunk(**delta) for delta in deltas), chunk(finish_reason=choice["finish_reason"])]
    if with_usage and "usage" in body:
        chunks.append(chunk() | {"choices": [], "usage": body["usage"]})
    tier = {"service_tier": body["service_tier"]} if "service_tier" in body else {}
    return [*(each | tier for each in chunks), DONE]


def http_error(status, message="failed", code=None, headers=None):
    return Response({"error": {"message": message, "code": code}}, status, headers or {})


FAULTS = [
    ("rate_limit", http_error(429, "slow down", headers={"Retry-After": 1})),
    ("rate_limit", http_error(429, "You exceeded your current quota. Please retry in 1s.")),
    ("server_error", completion("Half a", "error")),
    ("server_error", http_error(500)),
    ("server_error", Response(b"<html>Bad gateway</html>", 502, {"Content-Type": "text/html"})),
    ("server_error", Response({"error": {"code": 503, "message": "provider is down"}})),
    ("connection", HANG_UP),
    ("timeout", Response(completion("slow " * 200).body, drip=0.1)),
    ("bad_response", Response({"id": "1", "choices": []})),
    ("bad_response", Response(b'{"choices": [{"mess')),
    ("cut_off", completion("{An idea}\n```python\ndef calculate_pri", "length")),
    ("empty", completion("")),
    ("only_reasoning", completion("<think>Let me see.</think>")),
]


def operator_source(number=1, before="", body="pass"):
    return (
        f"import numpy as np\n{before}\ndef calculate_priority(jobs, operations):\n    {body}\n"
        f"    return jobs.span, operations.duration + np.sin({number} * operations.start)\n"
    )


def operator_reply(source, thought="Disturb the long operations."):
    return f"{{{thought}}}\n```python\n{source}```"


class ModelServer:
    """Set `script` to a function of the Request. It returns text, a Response, a Stream, or None for a good reply.

    Set `streams` to False for a server that ignores `stream` and answers with one JSON body.
    """

    def __init__(self):
        self.streams = True
        self.requests, self.script = [], lambda request: None
        self.connections = []
        self.closing = threading.Event()
        self._counts, self._counting = Counter(), threading.Lock()
        outer = self

        class Handler(BaseHTTPRequestHandler):
            def setup(self):
                outer.connections.append(self.client_address)
                super().setup()

            def do_POST(self):
                with contextlib.suppress(OSError, json.JSONDecodeError):  # the client may have given up
                    body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
                    request = Request(self.path, {name.lower(): text for name, text in self.headers.items()}, body)
                    outer._register(request)
                    outer._send(self, outer._respond(request))

            def log_message(self, *arguments):
                pass

        self._http = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._http.server_port}/v1"

    def good_reply(self, request):
        if "def calculate_priority" in request.prompt and "## Code template" in request.prompt:
            return operator_reply(operator_source(request.number))
        return f"Scripted words of the {request.role}."

    def _register(self, request):
        sender = request.role, request.slot
        with self._counting:
            request.number = 1 + SENDERS.index(sender) + len(SENDERS) * self._counts[sender]
            self._counts[sender] += 1
            self.requests.append(request)

    def _respond(self, request):
        answer = self.script(request)
        answer = self.good_reply(request) if answer is None else answer
        response = completion(answer) if isinstance(answer, str) else answer
        if not (self.streams and request.body.get("stream") and self._can_stream(response)):
            return response
        with_usage = request.body.get("stream_options", {}).get("include_usage")
        return Stream(events_of(response.body, response.pieces, with_usage), response.pause)

    def _can_stream(self, response):
        if isinstance(response, Stream) or not response.streams or response.drip or response.status != 200:
            return False
        return isinstance(response.body, dict) and bool(response.body.get("choices"))

    def _send_stream(self, handler, stream):
        handler.protocol_version = "HTTP/1.1"  # for chunked encoding, by which a client tells a cut from an end
        handler.send_response(200)
        handler.send_header("Content-Type", "text/event-stream")
        handler.send_header("Transfer-Encoding", "chunked")
        handler.send_header("Connection", "close")
        handler.end_headers()
        for event in stream.events:
            if self.closing.wait(stream.pause):
                return
            if callable(event):
                event()
                continue
            data = event if isinstance(event, bytes) else f"data: {json.dumps(event)}\n\n".encode()
            handler.wfile.write(b"%x\r\n%b\r\n" % (len(data), data))
        if not stream.breaks:
            handler.wfile.write(b"0\r\n\r\n")

    def _send(self, handler, response):
        if response is HANG_UP:
            return
        if isinstance(response, Stream):
            self._send_stream(handler, response)
            return
        data = response.body if isinstance(response.body, bytes) else json.dumps(response.body).encode()
        handler.send_response(response.status)
        for name, value in {
            "Content-Type": "application/json",
            "Content-Length": len(data),
            **response.headers,
        }.items():
            handler.send_header(name, str(value))
        handler.end_headers()
        while response.drip and data and not self.closing.wait(response.drip):
            handler.wfile.write(data[:1])
            data = data[1:]
        handler.wfile.write(data)

    def __enter__(self):
        threading.Thread(target=self._http.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *error):
        self.closing.set()
        self._http.shutdown()
        self._http.server_close()
