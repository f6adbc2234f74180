"""Hold one role's conversation: a prompt, tool calls, a reply, its validation, repairs, and reviews that come back."""

import copy
import time
import zlib
from collections.abc import Callable, Mapping
from contextlib import AbstractAsyncContextManager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from agents.authors import author_of
from agents.prompting import piece
from agents.reply_parsing import Candidate, Unusable, answer_text, draft_named_in, parse_candidate, parse_choice
from agents.role import Log, Message, NoReply, Reply, Role, Services, ToolUse, TrialReport, Turn
from agents.team import TRY_OPERATOR, RoleSpec
from agents.tools import run_tool
from graph.config.team_inputs import TeamInputs
from graph.cycle.drafts import Draft, DraftJudge
from graph.cycle.reply_record import on_record
from traces.writing import hide

if TYPE_CHECKING:
    from agents.llm.model_role import ModelRole

InOrder = Callable[[], AbstractAsyncContextManager[None]]
"""Waits until this conversation's reply may be judged."""

_NO_MORE_CALLS = "You have no tool calls left. Give your answer now."


@dataclass(frozen=True, kw_only=True)
class Cast:
    """Holds who answers for each role, and what all their conversations share."""

    inputs: TeamInputs
    roles: Mapping[str, Role]
    models: Mapping[str, "ModelRole"]  # also of the Python roles that may ask one
    secrets: set[str]
    warn: Callable[[str], None]


@dataclass(kw_only=True)
class Conversation:
    """Keeps what one role has said in one slot of one cycle."""

    name: str
    slot: int
    cast: Cast
    judge: DraftJudge
    seed_text: str  # the same for the same conversation of the same seeded run
    slot_log: Log
    text: str = ""  # its last usable answer
    draft: Draft | None = None  # the operator in that answer, or the one that it chooses
    rounds: int = 0
    _attempt: int = 1  # within the round
    _messages: tuple[Message | ToolUse, ...] = ()
    _tries: list[Candidate | None] = field(default_factory=list)  # those given to try_operator; None if it failed

    @property
    def _spec(self) -> RoleSpec:
        return self.cast.inputs.team.roles[self.name]

    def log(self, event: str, **fields: Any) -> None:
        self.slot_log(event, round=max(self.rounds, 1), attempt=self._attempt, **fields)

    def begin_round(self) -> None:
        self.rounds += 1
        self._attempt = 1

    def open(self, prompt: str) -> None:
        """Start afresh from this prompt."""
        self._messages = (Message("user", prompt),)
        self._tries = []

    def take_back(self, request: str) -> None:
        """Go on from the last answer, with a request to revise it."""
        self._messages += (Message("user", request),)

    async def answer(
        self, variables: Mapping[str, Any], choices: Mapping[str, Draft], in_order: InOrder, **about_prompt: object
    ) -> dict[str, Any] | None:
        """Get a usable answer. Return the memory as the role leaves it, or None if it gave no such answer."""
        inputs = self.cast.inputs
        memory = copy.deepcopy(variables["memory"])
        for self._attempt in range(1, inputs.attempts + 1):
            later_round = f" {self.rounds}" if self.rounds > 1 else ""
            seed = zlib.crc32(f"{self.seed_text} {self._attempt}{later_round}".encode())
            turn = Turn(self._messages, variables, seed, memory, Services(self._ask_model, self._try_for_role))
            self.log("prompt", text=self._last_request, **(about_prompt if self._attempt == 1 else {}))
            try:
                reply = await self._reply_after_tools(turn, in_order)
            except NoReply:
                break
            async with in_order():
                text, problem = await self._judged(reply, choices)
            if not problem:
                self._messages += (Message("assistant", text),)
                return memory
            if problem.reason == "no_gain" and self.name in inputs.offline_roles:
                break  # it has tried hundreds of rules already, and reads no advice
            if not reply.fills_context:  # or the repair would leave even less room, so the same is asked again
                repair = piece("repair.md", detail=hide(problem.detail, self.cast.secrets), output=self._spec.output)
                self._messages += (Message("assistant", text or "(no usable answer)"), Message("user", repair))
        self._messages += (Message("assistant", self.text or "(no usable answer)"),)
        return None

    @property
    def _last_request(self) -> str:
        return [each.text for each in self._messages if isinstance(each, Message)][-1]

    async def _reply_after_tools(self, turn: Turn, in_order: InOrder) -> Reply:
        """Ask the role, and run the tools that it calls until it answers or has no call left."""
        tools = self.cast.inputs.tools.get(self.name)
        if not tools:
            return await self._on_record(partial(self.cast.roles[self.name].answer, turn, self.log))
        turn = replace(turn, _services=Services(self._ask_model, self._try))
        calls_left = self._spec.max_tool_calls
        while True:
            fields: dict[str, Any] = {"tools": [tool.definition for tool in tools.values()]}
            if calls_left <= 0:
                fields["tool_choice"] = "none"
            turn = replace(turn, messages=self._messages)
            reply = await self._on_record(partial(self.cast.models[self.name].answer, turn, self.log, fields))
            if not reply.tool_calls or reply.cut_off or calls_left <= 0:
                return reply
            results = []
            async with in_order():
                for call in reply.tool_calls:
                    began = time.monotonic()
                    result, has_failed = await run_tool(call, tools, turn) if calls_left > 0 else (_NO_MORE_CALLS, True)
                    calls_left -= 1
                    if calls_left == 0:
                        result += f"\n\n{_NO_MORE_CALLS}"
                    arguments = call.parsed_arguments
                    self._log_tool_call(
                        call.name, call.arguments if arguments is None else arguments, result, has_failed, began
                    )
                    results.append(hide(result, self.cast.secrets))
            self._messages += (ToolUse(reply, tuple(results)),)

    async def _on_record(self, get_reply: Callable[[], Any], **more: Any) -> Reply:
        return await on_record(get_reply, partial(self.log, **more), self.cast.secrets, self.cast.warn)

    def _log_tool_call(self, tool: str, arguments: object, result: str, has_failed: bool, began: float) -> None:
        took = round(time.monotonic() - began, 3)
        self.log("tool_call", tool=tool, arguments=arguments, result=result, failed=has_failed, took=took)

    async def _ask_model(self, text: str) -> str:
        """This is `turn.ask`."""
        if self.name not in self.cast.models:
            raise ValueError("turn.ask needs a model; set llm.model")
        if not (isinstance(text, str) and text.strip()):
            raise ValueError("turn.ask needs a text that is not empty")
        text = hide(text, self.cast.secrets)
        self.log("prompt", text=text, from_code=True)
        turn = Turn((Message("user", text),), {}, 0)
        reply = await self._on_record(partial(self.cast.models[self.name].answer, turn, self.log), from_code=True)
        try:
            return answer_text(reply)
        except Unusable as problem:
            raise ValueError(f"the model's reply cannot be used: {problem.detail}") from None

    async def _try_for_role(self, source: str) -> TrialReport:
        """This is a Python role's `turn.try_operator`."""
        began = time.monotonic()
        report = await self._try(source)
        self._log_tool_call(TRY_OPERATOR, {"source": source}, report, False, began)
        return report

    async def _try(self, source: str) -> TrialReport:
        self._tries.append(None)
        number = len(self._tries)
        try:
            candidate = parse_candidate(source if "```" in source else f"```python\n{source}\n```")
            report = await self.judge.try_out(self.judge.operator_of(self.name, self.slot, candidate, ""))
        except Unusable as problem:
            detail = hide(problem.detail, self.cast.secrets)
            return TrialReport.of(f"DRAFT {number} is rejected ({problem.reason}): {detail}")
        self._tries[number - 1] = candidate
        return TrialReport.of(f"DRAFT {number} passes. {report}", report.score)

    async def _judged(self, reply: Reply, choices: Mapping[str, Draft]) -> tuple[str, Unusable | None]:
        """Return the reply's text, and the problem with it if there is one."""
        text = ""
        try:
            if reply.tool_calls and not (reply.text.strip() or reply.cut_off):
                raise Unusable("only_tool_calls", "it only called tools, where an answer was due")
            text = answer_text(reply)
            if self._spec.output == "operator":
                self.draft = await self._validated(text, author_of(reply, self.name in self.cast.inputs.offline_roles))
                self.text = self.draft.text
            elif self._spec.output == "choice":
                self.draft = choices[parse_choice(text, choices)]
                self.text = f"{text}\n\n{self.draft.text}"
            else:
                self.text = text
        except Unusable as problem:
            self.log("validation", accepted=False, reason=problem.reason, detail=problem.detail)
            return text, problem
        return text, None

    async def _validated(self, text: str, author: str) -> Draft:
        """Validate the reply's operator. It enters at once, unless another role has a say in that."""
        tried = {}
        if (number := draft_named_in(text)) and (earlier := dict(enumerate(self._tries, 1)).get(number)):
            text = f"{text}\n\n```python\n{earlier.source}```"
            tried = {"tried": number}
        team = self.cast.inputs.team
        is_author = self.name in team.authors(self._spec.when)
        operator = self.judge.operator_of(self.name, self.slot, parse_candidate(text), author)
        draft = await self.judge.validate(self.name, self.slot, text, operator, must_gain=is_author)
        is_held = not is_author or team.is_in_loop(self.name)
        self.log("validation", accepted=True, draft=is_held, operator=draft.name, **tried)
        if not is_held:
            self.judge.enter(draft)
        return draft
