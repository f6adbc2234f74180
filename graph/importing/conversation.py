"""Hold the Importer's conversation: its prompt, its answer, and repairs until our reader takes the queries."""

import contextlib
from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass, field
from functools import partial

import anyio.to_thread

from agents.authors import author_of
from agents.importer import IMPORTER, parse_answer
from agents.llm.budget import Budget
from agents.llm.connection import new_http_client, route_to
from agents.llm.endpoint import endpoint_of
from agents.prompting import piece
from agents.python_role import load_python_role
from agents.reply_parsing import Unusable, answer_text
from agents.role import Log, Message, NoReply, Reply, Role, Turn
from agents.role_modules import new_finder
from fjsp.errors import InputError, warn
from graph.config.team_inputs import as_bad_input
from graph.cycle.reply_record import on_record
from graph.importing.drafts import QUERIES, TriedQueries, try_answer
from graph.importing.inputs import ImportInputs
from traces.command import RunError
from traces.writing import hide

_LONGEST_DETAIL = 6000  # characters of an error that go back


@dataclass
class ImportConversation:
    """Asks the Importer until it gives queries that work, says what is missing, or has no attempt left."""

    inputs: ImportInputs
    trace: Log
    say: Callable[[str], None]
    rejected: str = ""  # the last queries that did not work
    _attempt: int = 1
    _last_failure: str = field(default="it gave no reply", init=False)

    def _log(self, event: str, **fields: object) -> None:
        if event in ("call_failed", "role_skipped"):
            self._last_failure = str(fields["detail"])
        self.trace(event, cycle=0, role=IMPORTER, slot=1, round=1, attempt=self._attempt, **fields)

    async def queries(self) -> TriedQueries:
        """Raise InputError or RunError if there are none."""
        inputs, budget = self.inputs, Budget(self.inputs.config.llm)
        messages: tuple[Message, ...] = (Message("user", inputs.prompt),)
        detail = ""
        async with self._player(budget) as player:
            for self._attempt in range(1, inputs.role.attempts + 1):
                self._log("prompt", text=messages[-1].text)
                turn = Turn(messages, {"samples": inputs.samples}, self._attempt)
                try:
                    reply = await on_record(partial(player.answer, turn, self._log), self._log, inputs.secrets, warn)
                except NoReply:
                    raise self._why_no_reply(budget) from None
                try:
                    return await self._judged(reply)
                except Unusable as problem:
                    detail = hide(problem.detail, inputs.secrets)
                    self._log("validation", accepted=False, reason=problem.reason, detail=detail)
                    self.say(f"Answer {self._attempt} could not be used: {detail.splitlines()[0][:200]}")
                if not reply.fills_context:  # or the repair would leave even less room
                    repair = piece("import_repair.md", detail=detail[:_LONGEST_DETAIL].replace("```", "'''"))
                    messages += (Message("assistant", reply.text or "(no usable answer)"), Message("user", repair))
        raise InputError(f"{inputs.source}: none of the Importer's {self._attempt} answers worked. The last: {detail}")

    async def _judged(self, reply: Reply) -> TriedQueries:
        answer = parse_answer(answer_text(reply))
        if answer.missing:
            self._log("validation", accepted=False, reason="missing_data", detail="; ".join(answer.missing))
            self.rejected = ""
            opening = f"{self.inputs.source}: the Importer says that a schedule needs what these files lack:"
            raise InputError("\n  ".join([opening, *answer.missing]))
        try:
            tried = await anyio.to_thread.run_sync(try_answer, answer, author_of(reply, False), self.inputs)
        except InputError as error:
            self.rejected = answer.queries
            raise Unusable("refused", self._without_folder(str(error))) from None
        self._log("validation", accepted=True, draft=False, operator=QUERIES)
        return tried

    def _without_folder(self, message: str) -> str:
        """Where the planner keeps the files is none of the model's business."""
        return message.replace(str(self.inputs.source), self.inputs.source.name) if self.inputs.source.name else message

    def _why_no_reply(self, budget: Budget) -> Exception:
        if obstacle := budget.why_not(IMPORTER):
            return InputError(hide(obstacle, self.inputs.secrets))
        return RunError(f"the Importer did not answer: {hide(self._last_failure, self.inputs.secrets)}")

    @contextlib.asynccontextmanager
    async def _player(self, budget: Budget) -> AsyncIterator[Role]:
        inputs = self.inputs
        if inputs.role.python_class:
            with as_bad_input():
                player = load_python_role(IMPORTER, inputs.role.python_class, new_finder())
            yield player
            return
        from agents.llm.chat_model import ChatModel  # late, since the client is slow to import
        from agents.llm.model_role import ModelRole

        with as_bad_input():
            route = route_to(endpoint_of(inputs.model))
        async with new_http_client(route) as client:
            yield ModelRole(IMPORTER, ChatModel(inputs.model, client), budget, on_refusal=lambda: None)
