"""Assemble a chat completion from the bytes of a response, which is a stream of events or one JSON body."""

import codecs
import json
from collections.abc import Mapping
from typing import Any

from agents.llm.failures import Failure, failure_in, failure_in_body
from agents.llm.pricing import Usage, read_usage
from agents.llm.tool_call_reader import ToolCallReader

_MOST_CHARACTERS = 2_000_000  # far beyond any model's output limit, so only a server caught in a loop gets here


class ReplyReader:
    """Holds as much of one reply as has arrived.

    The first bytes decide the format, because a server may ignore `stream` or mislabel its content type.
    """

    def __init__(self) -> None:
        self.tools = ToolCallReader()
        self._text_characters = 0
        self.reasoning_characters = 0
        self.finish_reason: str | None = None
        self.is_closed = False  # whether the reply has ended, so that further bytes mean nothing
        self._answer: list[str] = []
        self._reasoning: list[str] = []
        self._usage: Mapping[str, Any] = {}
        self._tier: str | None = None
        self._error: Failure | None = None
        self._opening = b""  # the first bytes that are not blank
        self._unread = bytearray()
        self._event: list[bytearray] = []  # the data lines of the event under way

    @property
    def answer(self) -> str:
        return "".join(self._answer)

    @property
    def reasoning(self) -> str:
        return "".join(self._reasoning)

    @property
    def answer_characters(self) -> int:
        return self._text_characters + self.tools.characters

    @property
    def characters(self) -> int:
        return self.answer_characters + self.reasoning_characters

    @property
    def usage(self) -> Usage:
        return read_usage(self._usage, self._tier)

    @property
    def is_billable(self) -> bool:
        """This is true if the model has done work that the provider may charge for."""
        return bool(self.characters or self._usage or (self.finish_reason and not self._error))

    def feed(self, data: bytes) -> bool:
        """Read the next bytes, and return whether they advanced the reply. Keep-alive bytes do not."""
        if self.is_closed:
            return False
        if not self._opening:
            data = data.lstrip(codecs.BOM_UTF8).lstrip()
            self._opening = data[:200]
        self._unread += data
        if self._is_one_body:
            return bool(data.strip())
        if b"\n" not in data:
            return False
        before = self.characters, self.finish_reason
        *lines, self._unread = self._unread.split(b"\n")
        for line in lines:
            self._read_line(line)
        return self.is_closed or (self.characters, self.finish_reason) != before

    def finish(self, interruption: Failure | None) -> Failure | None:
        """Read what is left, and return why the reply cannot be used, if it cannot.

        `interruption` says what cut the response short. It does no harm once the model has finished.
        """
        if self._is_one_body:
            self._read_json(self._unread)
            if self._error:
                return interruption or self._error
            return failure_in(self.finish_reason)
        if self._error:
            return self._error
        # The last event may lack its blank line. If it is cut short instead, it is left out.
        self.feed(b"\n\n")
        if self._error and self._error.cause != "bad_response":
            return self._error
        if self.finish_reason:
            return failure_in(self.finish_reason)
        if self.characters:
            detail = f"the stream ended after {self.characters:,} characters, with no finish reason"
        else:
            detail = f"the reply is not a chat completion: it begins {self._opening.decode(errors='replace')!r}"
        return interruption or Failure("bad_response", detail)

    @property
    def _is_one_body(self) -> bool:
        return self._opening.startswith(b"{")

    def _read_line(self, line: bytearray) -> None:
        """Read a line of server-sent events. Comments, and fields other than `data`, are passed over."""
        if line.startswith(b"data:"):
            self._event.append(line[5:])
        elif not line.strip() and not self.is_closed:
            data = b"\n".join(self._event).strip()
            self._event.clear()
            if data == b"[DONE]":
                self.is_closed = True
            elif data:
                self._read_json(data)
            if self.characters > _MOST_CHARACTERS:
                self.finish_reason = "length"
                self.is_closed = True

    def _read_json(self, data: bytes | bytearray) -> None:
        try:
            self._read_completion(json.loads(data.decode(errors="replace")))
        except (ValueError, TypeError, AttributeError, LookupError, RecursionError) as error:
            detail = f"the reply is not a chat completion: {type(error).__name__}: {error}"
            self._error = Failure("bad_response", detail[:2000])
        if self._error:
            self.is_closed = True

    def _read_completion(self, sent: dict[str, Any]) -> None:
        """Read a whole completion or one chunk of it. Azure sends chunks with no choice, and choices with no delta."""
        choices = sent.get("choices") or []
        if self._is_one_body and choices:
            self._read_choice(choices[0], choices[0].get("message") or {})
        else:
            for choice in choices:
                if not choice.get("index"):
                    self._read_choice(choice, choice.get("delta") or choice.get("message") or {})
        if isinstance(sent.get("usage"), dict):
            self._usage = sent["usage"]
        self._tier = sent.get("service_tier") or self._tier
        if sent.get("error") or sent.get("object") == "error":  # the last is how an older vLLM says so
            self._error = failure_in_body(sent.get("error") or sent)
        elif self._is_one_body and not choices:
            self._error = Failure("bad_response", "the reply has no choices")

    def _read_choice(self, choice: dict[str, Any], message: dict[str, Any]) -> None:
        answer, reasoning = _split_parts(message.get("content") or "")
        reasoning = str(message.get("reasoning_content") or message.get("reasoning") or reasoning)
        self.tools.read(message)
        if answer or reasoning:
            self._answer.append(answer)
            self._reasoning.append(reasoning)
            self._text_characters += len(answer)
            self.reasoning_characters += len(reasoning)
            self._usage = {}  # a count that came before this text leaves it out
        if choice.get("finish_reason") and not failure_in(self.finish_reason):
            self.finish_reason = choice["finish_reason"]


def _split_parts(content: str | list[Any]) -> tuple[str, str]:
    """Return the answer and the reasoning, from content that may be a list of parts."""
    if isinstance(content, str):
        return content, ""
    answer, reasoning = "", ""
    for part in content:
        if isinstance(part, str):
            answer += part
        elif part.get("type", "text") in ("text", "output_text"):
            answer += str(part.get("text", ""))
        else:
            thought = part.get("thinking") or part.get("reasoning") or part.get("text") or ""
            reasoning += "".join(_split_parts(thought)) if isinstance(thought, list) else str(thought)  # Mistral nests
    return answer, reasoning
