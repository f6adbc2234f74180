"""Write a conversation as the messages of a chat completion request."""

import json
from collections.abc import Sequence
from typing import Any

from agents.role import Message, ToolCall, ToolUse


def request_messages(conversation: Sequence[Message | ToolUse]) -> list[dict[str, Any]]:
    messages: list[dict[str, Any]] = []
    for each in conversation:
        if isinstance(each, Message):
            messages.append({"role": each.speaker, "content": each.text})
            continue
        reply = each.reply
        calls = [tool_call_entry(call) for call in reply.tool_calls]
        messages.append({"role": "assistant", "content": reply.text or None, "tool_calls": calls, **reply.echo})
        for call, result in zip(reply.tool_calls, each.results, strict=True):
            messages.append({"role": "tool", "tool_call_id": call.id, "content": result})
    return messages


def tool_call_entry(call: ToolCall) -> dict[str, Any]:
    """Servers parse the arguments of earlier calls, and refuse a whole request over one that is broken."""
    arguments = json.dumps(call.parsed_arguments or {}, ensure_ascii=False)
    return {"id": call.id, "type": "function", "function": {"name": call.name, "arguments": arguments}, **call.echo}
