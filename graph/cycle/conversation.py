"""One role's turn: prompt, reply, validation, and a bounded number of repairs."""

import time
import zlib
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from functools import partial

import anyio
import anyio.to_thread

from agents.authors import author_of
from agents.prompting import Briefing, repair_request
from agents.reply_parsing import Unusable, answer_text, parse_candidate
from agents.role import Log, Message, NoReply, Reply, Role, Turn
from evolution.operators.operator import Operator
from evolution.settings import Settings
from graph.config.team_inputs import TeamInputs
from graph.cycle.mailbox import Cycle
from graph.cycle.validation import Validator
from traces.writing import hide


@dataclass
class Conversations:
    """The conversations of one cycle."""

    inputs: TeamInputs
    settings: Settings
    secrets: set[str]
    cast: dict[str, Role]
    validator: Validator
    log: Log
    deliver: Callable[[Operator], None]
    warn: Callable[[str], None]
    accepted: list[Operator] = field(default_factory=list)
    _judging: anyio.Lock = field(default_factory=anyio.Lock)

    async def speak(self, name: str, cycle: Cycle, replies: dict[str, str]) -> str:
        """The role's answer for later roles to read; empty if it gave none that can be used."""
        team = self.inputs.team
        drafts = [text for other, text in replies.items() if team.roles[other].output == "operator"]
        if drafts and not any(drafts):
            return ""  # nothing to comment on, so nothing is spent
        answers = dict.fromkeys(self._slots(name, cycle), "")

        async def fill(slot: int) -> None:
            answers[slot] = await self._converse(name, slot, cycle, replies)

        async with anyio.create_task_group() as group:
            for slot in answers:
                if name in self.inputs.models:
                    group.start_soon(fill, slot)
                else:
                    await fill(slot)  # in turn, so that a seed gives one pool
        return "\n\n".join(filter(None, answers.values()))

    def _slots(self, name: str, cycle: Cycle) -> range:
        """The authors of the first pool share its free places between them."""
        authors = self.inputs.team.authors("start")
        if name not in authors:
            return range(1, 2)
        free = self.settings.pool - len(cycle.snapshot.operators)
        return range(1 + authors.index(name), free + 1, len(authors))

    async def _converse(self, name: str, slot: int, cycle: Cycle, replies: dict[str, str]) -> str:
        inputs, facts = self.inputs, cycle.snapshot.facts
        writes_operator = inputs.team.roles[name].output == "operator"
        variables = Briefing(facts, self.settings, cycle.number, self.validator.seconds_a_call).variables(replies, slot)
        messages: tuple[Message, ...] = ()
        for attempt in range(1, inputs.attempts + 1):
            log = partial(self.log, cycle=cycle.number, role=name, slot=slot, attempt=attempt)
            if not messages:
                try:
                    messages = (Message("user", inputs.prompts[name].render(variables)),)
                except Exception as error:
                    log(
                        "call_failed",
                        cause="prompt_error",
                        detail=f"roles.{name}.prompt: {error}",
                        from_model=False,
                    )
                    break
            log("prompt", text=messages[-1].text)
            seed = zlib.crc32(f"{self.settings.seed} {facts.search.generation} {name} {slot} {attempt}".encode())
            began = time.monotonic()
            try:
                reply = await self.cast[name].answer(Turn(messages, variables, seed), log)
            except NoReply:
                break
            reply = Reply(**hide(asdict(reply), self.secrets))  # a server may echo the key
            log("reply", **asdict(reply), took=round(time.monotonic() - began, 3))
            if reply.warning:
                self.warn(reply.warning)
            text = ""
            try:
                text = answer_text(reply)
                if writes_operator:
                    await self._judge(name, slot, cycle, text, author_of(reply, name in inputs.offline_roles), log)
                return text
            except Unusable as problem:
                detail = hide(problem.detail, self.secrets)
                log("validation", accepted=False, reason=problem.reason, detail=detail)
                if problem.reason == "no_gain" and name in inputs.offline_roles:
                    break  # it has tried hundreds, and reads no advice
                repair = repair_request(detail, writes_operator)
                messages += (Message("assistant", text or "(no usable answer)"), Message("user", repair))
        return ""

    async def _judge(self, name: str, slot: int, cycle: Cycle, text: str, author: str, log: Log) -> None:
        thought, source = parse_candidate(text)
        team, snapshot = self.inputs.team, cycle.snapshot
        is_draft = name not in team.authors(team.roles[name].when)
        label = f"{cycle.number:03}-{name}" + (f"-{slot}" if cycle.number == 0 else "")
        async with self._judging:  # so that two alike candidates cannot both pass
            operator = await anyio.to_thread.run_sync(
                self.validator.validate,
                Operator(label, thought, source, cycle.number, author=author),
                snapshot.sample,
                [*snapshot.operators, *self.accepted],
                is_draft,
                abandon_on_cancel=True,
            )
            log("validation", accepted=True, draft=is_draft, operator=label)
            if not is_draft:
                self.accepted.append(operator)
                self.deliver(operator)
