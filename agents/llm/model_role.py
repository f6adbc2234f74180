"""Let a model play a role. This is the only place that retries a request."""

import math
import random
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlsplit

import anyio

from agents.llm import credentials
from agents.llm.budget import Budget
from agents.llm.callbacks import ObservedRequest
from agents.llm.chat_model import ChatModel
from agents.llm.concurrency import InFlight
from agents.llm.failures import PERMANENT, Failure
from agents.llm.messages import request_messages
from agents.llm.pricing import Usage, cost_of
from agents.llm.reply_reader import ReplyReader
from agents.role import Log, NoReply, Reply, Turn

_FIRST_WAIT, _LONGEST_WAIT = 0.25, 30.0
_CHARACTERS_A_TOKEN = 3  # errs towards a higher cost; only for the budget, when a server reports no usage
_MOST_CHARACTERS_A_TOKEN = 5.5  # prose has about 4, and code and figures fewer
_SHORTEST_CUT_PROMPT = 1000  # characters
_PROGRESS_SECONDS = 0.25


@dataclass
class ModelRole:
    """Answers a turn by asking a model, with retries and within the budget."""

    name: str
    model: ChatModel
    budget: Budget
    on_refusal: Callable[[], None]
    on_progress: Callable[[str, int, int], None] = lambda role, answer, reasoning: None
    """It gets the role's name and the characters of answer and of reasoning so far, summed over its open requests."""
    hide: Callable[[Any], Any] = lambda value: value
    """It takes the run's secrets out of what callbacks are told."""
    _readers: list[ReplyReader] = field(default_factory=list, init=False)  # of the open requests
    _reported_at: float = field(default=-math.inf, init=False)

    async def answer(self, turn: Turn, log: Log, tool_fields: Mapping[str, Any] | None = None) -> Reply:
        """Return the reply, or raise NoReply. `tool_fields` are the request's `tools` and `tool_choice`."""
        retry = 0
        while True:
            async with self.budget.concurrency.slot(self.model.address[0]) as request:
                if obstacle := self.budget.why_not(self.name):
                    log("role_skipped", cause="budget", detail=obstacle)
                    raise NoReply
                began = time.monotonic()
                fields = self._optional_fields(tool_fields or {})
                reply, failure = await self._request(turn, fields, log)
                if not failure:
                    return reply
                mended = self._adapt_to(failure, fields, request)
            if mended:
                _log_failure(log, began, mended, reply, wait=0)
                continue
            if not failure.is_worth_retrying or retry == self.model.settings.retries:
                _log_failure(log, began, failure, reply)
                self._give_up(failure)
                raise NoReply
            backoff = min(_LONGEST_WAIT, _FIRST_WAIT * 2**retry) * random.SystemRandom().uniform(0.75, 1)
            wait = max(backoff, failure.retry_after or 0)
            _log_failure(log, began, failure, reply, round(wait, 2))
            await anyio.sleep(wait)
            retry += 1

    @property
    def _refused_fields(self) -> set[str]:
        return self.budget.refused_fields.setdefault(self.model.address, set())

    def _optional_fields(self, tool_fields: Mapping[str, Any]) -> dict[str, Any]:
        fields = self.model.stream_fields(self._refused_fields)
        return fields if "tools" in self._refused_fields else {**fields, **tool_fields}

    def _adapt_to(self, failure: Failure, fields: dict[str, Any], request: InFlight) -> Failure | None:
        """If later requests can avoid the failure, see that they do, and return it as it should go on record."""
        if blamed := [name for name in failure.blamed_fields if fields.get(name)]:
            self._refused_fields.add(blamed[0])
            return failure._replace(cause="tools_refused" if blamed[0] == "tools" else "stream_refused")
        if failure.cause == "context_full" and request.peak > 1:
            limit = self.budget.concurrency.lower(request)
            change = f"{request.peak} requests shared the server's context, so it now gets {limit} at a time"
            return failure._replace(detail=f"{failure.detail} ({change})")
        return None

    def _give_up(self, failure: Failure) -> None:
        if failure.cause in PERMANENT:
            why = f"{self.model.settings.model}: {self._explain_refusal(failure)} ({failure.detail})"
            self.budget.refusals[self.name] = failure.cause, why
            self.on_refusal()
        elif failure.is_worth_retrying:
            self.budget.note_outage()

    async def _request(self, turn: Turn, fields: dict[str, Any], log: Log) -> tuple[Reply, Failure | None]:
        """Send one request, and charge whatever it delivers, even if it fails or is cancelled."""
        began = time.monotonic()
        reader = ReplyReader()
        messages = request_messages(turn.messages)
        self.budget.calls += 1
        self.budget.callers.add(self.name)
        observed = await ObservedRequest.start(self.model.settings, messages, fields, self.hide)
        self._readers.append(reader)
        try:
            failure = await self.model.ask(messages, fields, reader, self._report_progress)
        except anyio.get_cancelled_exc_class():
            reply = self._reply_in(reader, turn)
            self.budget.note_reply(reply.charged, is_whole=False)
            failure = Failure("cancelled", "the search ended first")
            _log_failure(log, began, failure, reply)
            await observed.end(reply, failure)
            raise
        finally:
            self._readers.remove(reader)
        reply = self._reply_in(reader, turn, is_whole=not failure)
        self.budget.note_reply(reply.charged, is_whole=not failure)
        await observed.end(reply, failure)
        return reply, failure

    def _report_progress(self) -> None:
        now = time.monotonic()
        if now - self._reported_at >= _PROGRESS_SECONDS:
            self._reported_at = now
            answer = sum(reader.answer_characters for reader in self._readers)
            reasoning = sum(reader.reasoning_characters for reader in self._readers)
            self.on_progress(self.name, answer, reasoning)

    def _reply_in(self, reader: ReplyReader, turn: Turn, is_whole: bool = False) -> Reply:
        """Return what the reader has got, with its cost."""
        settings = self.model.settings
        usage = reader.usage
        cost = cost_of(settings, usage)
        charged = 0.0
        if is_whole or reader.is_billable:
            charged = self._estimate(turn, reader) if cost is None else cost
        is_cut_off = reader.finish_reason in ("length", "max_tokens")
        return Reply(
            reader.answer,
            author=settings.model or "",
            from_model=True,
            cut_off=is_cut_off,
            fills_context=is_cut_off and not self._has_reached_max_tokens(usage.written),
            reasoning=reader.reasoning or ("(not shown by the server)" if usage.has_reasoning else ""),
            input_tokens=usage.read,
            output_tokens=usage.written,
            cost=cost,
            charged=charged,
            warning=self._truncation_warning(turn, usage.read),
            tool_calls=reader.tools.calls,
            echo=reader.tools.echo,
        )

    def _has_reached_max_tokens(self, written: int | None) -> bool:
        settings = self.model.settings
        own = (settings.extra_body.get(name) for name in ("max_tokens", "max_completion_tokens"))
        limit = next((each for each in (*own, settings.max_tokens) if isinstance(each, int)), None)
        return limit is not None and (written is None or written >= limit)

    def _explain_refusal(self, failure: Failure) -> str:
        settings = self.model.settings
        if failure.cause == "unknown_model" and not urlsplit(self.model.address[0]).path:
            return f"{PERMANENT[failure.cause]}; most servers want /v1 at the end of llm.base_url"
        if failure.cause != "wrong_key" or credentials.secrets(settings) or credentials.api_key(settings):
            return PERMANENT[failure.cause]
        advice = "set it, or name another in llm.api_key_env"
        return f"the server wants a key, but the environment variable {settings.api_key_env} is not set; {advice}"

    def _estimate(self, turn: Turn, reader: ReplyReader) -> float:
        """Estimate a cost from the length of the prompt and of the reply, to count against `llm.max_cost`."""
        read = _characters_sent(turn) // _CHARACTERS_A_TOKEN
        written = reader.characters // _CHARACTERS_A_TOKEN
        return cost_of(self.model.settings, Usage(read, written, tier=reader.usage.tier)) or 0

    def _truncation_warning(self, turn: Turn, read: int | None) -> str:
        """Return a warning if the server read far fewer tokens than the prompt has, and otherwise nothing."""
        sent = _characters_sent(turn)
        if not read or sent < max(_SHORTEST_CUT_PROMPT, _MOST_CHARACTERS_A_TOKEN * read):
            return ""
        return (
            f"{self.model.settings.model} read only {read:,} prompt tokens of about {sent // 4:,}, so the server seems "
            "to cut prompts. Raise its context length; for Ollama, start it with OLLAMA_CONTEXT_LENGTH=16384."
        )


def _characters_sent(turn: Turn) -> int:
    messages = request_messages(turn.messages)
    return sum(len(each["content"] or "") + len(str(each.get("tool_calls", ""))) for each in messages)


def _log_failure(log: Log, began: float, failure: Failure, paid: Reply, wait: float | None = None) -> None:
    used: dict[str, float | None] = {}
    if paid.input_tokens or paid.cost:
        used = {name: getattr(paid, name) for name in ("input_tokens", "output_tokens", "cost", "charged")}
    elif paid.charged:
        # Most runs end with a reply under way. Its unknown usage must not make the totals of the run unknown.
        used = {"charged": paid.charged}
    took = round(time.monotonic() - began, 3)
    log("call_failed", cause=failure.cause, detail=failure.detail, took=took, retry_in=wait, from_model=True, **used)
