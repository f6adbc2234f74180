"""A role played by a model. This is the only place that retries a request."""

import random
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import anyio

from agents.llm.budget import Budget
from agents.llm.chat_model import ChatModel
from agents.llm.failures import PERMANENT, Failure, classify
from agents.llm.pricing import cost_of
from agents.role import Log, NoReply, Reply, Turn

_FIRST_WAIT, _LONGEST_WAIT = 0.25, 30.0
_CHARACTERS_A_TOKEN = 3  # on the dear side; only for the budget, when a server reports no usage


@dataclass
class ModelRole:
    """Answers a turn by asking a model, with retries and within the budget."""

    name: str
    model: ChatModel
    budget: Budget
    on_refusal: Callable[[], None]

    async def answer(self, turn: Turn, log: Log) -> Reply:
        settings = self.model.settings
        for retry in range(settings.retries + 1):
            if self.budget.spent or self.name in self.budget.refusals:
                raise NoReply
            self.budget.calls += 1
            began = time.monotonic()

            def log_failure(failure: Failure, wait: float | None = None, began: float = began) -> None:
                took = round(time.monotonic() - began, 3)
                log(
                    "call_failed",
                    cause=failure.cause,
                    detail=failure.detail,
                    took=took,
                    retry_in=wait,
                    from_model=True,
                )

            try:
                reply = await self.model.ask(turn.messages)
            except anyio.get_cancelled_exc_class():
                log_failure(Failure("cancelled", "the search ended first"))
                raise
            except Exception as error:
                failure = classify(error, settings.timeout)
            else:
                reply = replace(reply, charged=self._charge(turn, reply))
                self.budget.note_reply(reply.charged)
                return reply
            if not failure.is_worth_retrying or retry == settings.retries:
                log_failure(failure)
                break
            backoff = min(_LONGEST_WAIT, _FIRST_WAIT * 2**retry) * random.SystemRandom().uniform(0.75, 1)
            wait = max(backoff, failure.retry_after or 0)
            log_failure(failure, round(wait, 2))
            await anyio.sleep(wait)
        if failure.cause in PERMANENT:
            why = f"{settings.model}: {PERMANENT[failure.cause]} ({failure.detail})"
            self.budget.refusals[self.name] = failure.cause, why
            self.on_refusal()
        else:
            self.budget.note_outage()
        raise NoReply

    def _charge(self, turn: Turn, reply: Reply) -> float:
        if reply.cost is not None:
            return reply.cost
        read, written = sum(len(message.text) for message in turn.messages), len(reply.text + reply.reasoning)
        return cost_of(self.model.settings, read // _CHARACTERS_A_TOKEN, written // _CHARACTERS_A_TOKEN) or 0
