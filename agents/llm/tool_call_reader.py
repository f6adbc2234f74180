"""Assemble a reply's tool calls from the pieces in which they are streamed."""

import json
import uuid
from dataclasses import dataclass, field
from typing import Any

from agents.role import ToolCall

_KNOWN_FIELDS = ("index", "id", "type", "function")


@dataclass
class _PartialCall:
    """Holds as much of one call as has arrived."""

    index: object
    id: str
    name: str = ""
    arguments: list[str] = field(default_factory=list)
    echo: dict[str, Any] = field(default_factory=dict)


class ToolCallReader:
    """Holds the tool calls of one reply, and the reasoning that a server wants back with their results."""

    def __init__(self) -> None:
        self.characters = 0
        self._calls: list[_PartialCall] = []
        self._reasoning_content: list[str] = []  # DeepSeek refuses tool results without it
        self._reasoning_details: list[dict[str, Any]] = []  # OpenRouter's, which may be signed

    @property
    def calls(self) -> tuple[ToolCall, ...]:
        return tuple(ToolCall(each.id, each.name, "".join(each.arguments), each.echo) for each in self._calls)

    @property
    def echo(self) -> dict[str, Any]:
        sent = {"reasoning_content": "".join(self._reasoning_content), "reasoning_details": self._reasoning_details}
        return {name: value for name, value in sent.items() if value and self._calls}

    def read(self, message: dict[str, Any]) -> None:
        """Read a whole message, or one delta of it."""
        self._reasoning_content.append(str(message.get("reasoning_content") or ""))
        for detail in message.get("reasoning_details") or ():
            self._read_detail(dict(detail))
        for piece in message.get("tool_calls") or ():
            function = piece.get("function") or {}
            call = self._call_of(piece.get("index"), piece.get("id"), function.get("name"))
            arguments = function.get("arguments") or ""
            call.name = call.name or str(function.get("name") or "")
            call.arguments.append(arguments if isinstance(arguments, str) else json.dumps(arguments))
            call.echo |= {name: value for name, value in piece.items() if name not in _KNOWN_FIELDS and value}
            self.characters += len(call.arguments[-1]) + len(str(function.get("name") or ""))

    def _call_of(self, index: object, call_id: object, name: object) -> _PartialCall:
        """Find the call that a piece belongs to, or begin one. Gemini gives all calls one index, or none."""
        last = next((each for each in reversed(self._calls) if each.index == index), None)
        begins_another = bool(name) and (call_id != last.id if last and call_id else index is None)
        if last is None or begins_another:
            last = _PartialCall(index, str(call_id or uuid.uuid4().hex[:9]))
            self._calls.append(last)
        return last

    def _read_detail(self, detail: dict[str, Any]) -> None:
        """A block of text is streamed in pieces, and its signature covers all of it."""
        last = self._reasoning_details[-1] if self._reasoning_details else {}
        is_same_block = all(last.get(key) == detail.get(key) for key in ("type", "index"))
        if last.get("type") == "reasoning.text" and is_same_block:
            text = f"{last.get('text') or ''}{detail.get('text') or ''}"
            last |= {name: value for name, value in detail.items() if value} | {"text": text}
        else:
            self._reasoning_details.append(detail)
