"""Do the steps of one cycle: decide who is skipped, let the roles answer, and enter the draft that goes on."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import anyio

from agents.llm.budget import Budget
from agents.prompting import Briefing, piece
from agents.reply_parsing import Unusable
from agents.role import Log
from agents.team import TRY_OPERATOR
from evolution.settings import Settings
from graph.cycle.conversation import Cast, Conversation, InOrder
from graph.cycle.drafts import Draft, DraftJudge
from graph.cycle.flow import Answer, Request
from graph.cycle.judging_order import ArrivalOrder, JudgingOrder, Rank, RankOrder
from graph.cycle.mailbox import Cycle


@dataclass(kw_only=True)
class CyclePlayers:
    """Holds the conversations of one cycle."""

    cycle: Cycle
    cast: Cast
    judge: DraftJudge
    settings: Settings
    budget: Budget
    memory: dict[str, Any]  # the run's, which outlasts the cycle
    is_blocking: bool  # if so, the order in which replies arrive must change nothing
    log: Log
    _conversations: dict[tuple[str, int], Conversation] = field(default_factory=dict)
    _last_read: dict[str, dict[str, str]] = field(default_factory=dict)  # by role: the replies that it last answered
    _orders: dict[int, JudgingOrder] = field(default_factory=dict)  # by LangGraph's step
    _unwanted: set[str] = field(default_factory=set)  # the roles whose `if` was false
    _served: dict[str, bool] = field(default_factory=dict)  # by concluded author: whether a draft went on for it

    def __post_init__(self) -> None:
        self._team = self.cast.inputs.team

    @property
    def outcome(self) -> str:
        """This is how the cycle has ended, for `cycle_finished`."""
        if self.judge.has_entered:
            return "accepted"
        writers = {name for name, role in self._team.roles.items() if role.output == "operator"}
        return "skipped" if writers & self._unwanted and not writers & set(self._last_read) else "failed"

    def is_wanted(self, request: Request) -> bool:
        name = request.role
        conversation = self._conversation(name, self._slots(name)[0] if self._slots(name) else 1)
        try:
            if self.cast.inputs.prompts[name].is_wanted(self._variables(request, conversation.slot)):
                return True
        except Exception as error:
            conversation.log("call_failed", cause="prompt_error", detail=f"roles.{name}.if: {error}", from_model=False)
            return False
        self._unwanted.add(name)
        conversation.log("role_skipped", cause="condition", detail=f"`{self._team.roles[name].condition}` is false")
        return False

    async def ask(self, request: Request) -> Answer:
        name = request.role
        order = self._order_of(request)
        is_repeat = self._last_read.get(name) == request.replies and not request.reviews
        self._last_read[name] = request.replies
        memories: dict[int, dict[str, Any] | None] = {}

        async def fill(rank: Rank, slots: list[int]) -> None:
            for slot in slots:
                conversation = self._conversation(name, slot)
                conversation.begin_round()
                if obstacle := self._why_skipped(request, is_repeat):
                    conversation.log("role_skipped", cause=obstacle[0], detail=obstacle[1])
                else:
                    memories[slot] = await self._converse(conversation, request, partial(order.turn, rank))
            order.leave(rank)

        async with anyio.create_task_group() as group:
            for rank, slots in self._parallel_slots(name).items():
                group.start_soon(fill, rank, slots)
        texts = (self._conversation(name, slot).text for slot in self._slots(name))
        text = "\n\n".join(filter(None, texts))
        left = [memory for _, memory in sorted(memories.items()) if memory is not None]
        return Answer(text, bool(left), self._remember(request, text, left))

    def conclude(self, author: str) -> None:
        own = self._drafts_of(author)
        self._served[author] = bool(own)
        is_chosen = self._team.roles[author].output == "choice"
        if is_chosen or self._team.is_in_loop(author):
            for draft in own:
                self._enter(draft, "chosen" if is_chosen else "last_version", author)
        for name in reversed(list(self._team.roles)):
            readers = [each for each in self._team.authors(self.cycle.phase) if name in self._team.upstream(each)]
            # A draft stands in only once it is clear that none of those who build on it has anything.
            if author in readers and all(self._served.get(each) is False for each in readers):
                for draft in self._drafts_of(name):
                    self._served |= dict.fromkeys(readers, True)
                    self._enter(draft, "fallback", author)

    def _enter(self, draft: Draft, cause: str, author: str) -> None:
        log = self._conversation(draft.role, draft.slot).log
        try:
            self.judge.enter(draft)
        except Unusable as problem:
            log("validation", accepted=False, reason=problem.reason, detail=problem.detail)
        else:
            log("draft_entered", operator=draft.name, cause=cause, by=author)

    async def _converse(self, conversation: Conversation, request: Request, in_order: InOrder) -> dict[str, Any] | None:
        name = request.role
        variables = self._variables(request, conversation.slot)
        choices = self._choices_of(name)
        if request.reviews and conversation.text:
            conversation.take_back(piece("send_back.md", reviews=request.reviews))
            return await conversation.answer(variables, choices, in_order, sent_back_by=list(request.reviews))
        prompt = self.cast.inputs.prompts[name]
        try:
            text = prompt.render(variables, self._instructions(name, choices))
        except Exception as error:
            conversation.log("call_failed", cause="prompt_error", detail=f"{prompt.place}: {error}", from_model=False)
            return None
        if not text and name in self.cast.inputs.models:
            conversation.log("role_skipped", cause="empty_prompt", detail=f"{prompt.place} came out empty")
            return None
        conversation.open(text)
        return await conversation.answer(variables, choices, in_order)

    def _why_skipped(self, request: Request, is_repeat: bool) -> tuple[str, str] | None:
        """Return the cause and its wording, if asking the role would be of no use."""
        name = request.role
        drafts = [request.replies[other] for other in self._team.drafts_read_by(name)]
        if drafts and not any(drafts):
            return "no_draft", "there is no valid draft to read"
        if is_repeat:
            return "unchanged", "what it reads has not changed"
        if self._team.roles[name].output == "choice" and len(self._choices_of(name)) < 2:
            return "one_draft", "there is only one draft to choose"
        obstacle = self.budget.why_not(name) if name in self.cast.inputs.models else None
        return ("budget", obstacle) if obstacle else None

    def _instructions(self, name: str, choices: dict[str, Draft]) -> str:
        role = self._team.roles[name]
        parts = []
        if TRY_OPERATOR in self.cast.inputs.tools.get(name, ()):
            parts.append(piece("trying.md", calls=role.max_tool_calls, writes=role.output == "operator"))
        if choices:
            parts.append(piece("choice.md", drafts={each: self.judge.score_of(choices[each]) for each in choices}))
        return "\n\n".join(parts)

    def _remember(self, request: Request, text: str, memories: list[dict[str, Any]]) -> dict[str, Any]:
        """Put on record, and return, what the role's answers have changed in the memory."""
        name = request.role
        kept = {str(key): value for memory in memories for key, value in memory.items()}
        if memories and self._team.roles[name].remember:
            kept[name] = text
        dropped = {key: "" for key in request.memory if memories and key not in kept}
        unchanged = request.memory.items()
        changes = {key: value for key, value in (kept | dropped).items() if (key, value) not in unchanged}
        for key, value in changes.items():
            self.log("remembered", cycle=self.cycle.number, role=name, key=key, value=value)
        self.memory |= changes
        return changes

    def _variables(self, request: Request, slot: int) -> dict[str, Any]:
        snapshot = self.cycle.snapshot
        seconds_a_call = self.judge.validator.seconds_a_call
        briefing = Briefing(snapshot.facts, self.settings, self.cycle.number, seconds_a_call, snapshot.improver_task)
        return briefing.variables(request.replies, slot, request.memory)

    def _conversation(self, name: str, slot: int) -> Conversation:
        if (name, slot) not in self._conversations:
            self._conversations[name, slot] = Conversation(
                name=name,
                slot=slot,
                cast=self.cast,
                judge=self.judge,
                seed_text=f"{self.settings.seed} {self.cycle.snapshot.facts.search.generation} {name} {slot}",
                slot_log=partial(self.log, cycle=self.cycle.number, role=name, slot=slot),
            )
        return self._conversations[name, slot]

    def _drafts_of(self, name: str) -> list[Draft]:
        return [draft for slot in self._slots(name) if (draft := self._conversation(name, slot).draft)]

    def _choices_of(self, name: str) -> dict[str, Draft]:
        """Return the drafts that a role with `output: choice` chooses from, by the roles that it reads."""
        if self._team.roles[name].output != "choice":
            return {}
        return {other: draft for other in self._team.drafts_read_by(name) for draft in self._drafts_of(other)}

    def _order_of(self, request: Request) -> JudgingOrder:
        """Return the order that the role shares with those that answer at the same time."""
        if request.step not in self._orders:
            ranks = (rank for name in request.together for rank in self._parallel_slots(name))
            self._orders[request.step] = RankOrder(ranks) if self.is_blocking else ArrivalOrder()
        return self._orders[request.step]

    def _parallel_slots(self, name: str) -> dict[Rank, list[int]]:
        """Split the role's slots into lists that are filled at the same time, each from its first slot to its last."""
        if name in self.cast.inputs.models:
            return {(name, slot): [slot] for slot in self._slots(name)}
        return {(name, 0): list(self._slots(name))}  # one after another, so that a seed gives one pool

    def _slots(self, name: str) -> range:
        """The writers of the first pool share its free places between them. Any other role has one slot."""
        authors = self._team.authors("start")
        if name not in authors or self.cycle.snapshot.improver_task or self._team.roles[name].output == "choice":
            return range(1, 2)
        free = self.settings.pool - len(self.cycle.snapshot.operators)
        return range(1 + authors.index(name), free + 1, len(authors))
