"""Check the operators that one cycle's roles write, hold them as drafts, and let them enter."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple, Protocol, TypeVar

import anyio.to_thread

from agents.reply_parsing import Candidate, Unusable, defines_improver, without_improver
from agents.role import TrialReport
from evolution.kernels.solutions import Solutions
from evolution.operators.operator import Operator
from graph.cycle.mailbox import Cycle
from graph.cycle.validation import Validator
from sandbox.messages import SandboxError
from sandbox.source_check import parse_source

Result = TypeVar("Result")


class ImproverGate(Protocol):
    """Whoever lets the agents' improvers into a run."""

    def validate(self, candidate: Operator, start: Solutions, is_draft: bool) -> None:
        """Compile the improver and try it from that solution, or raise Unusable."""

    def try_out(self, candidate: Operator, start: Solutions) -> TrialReport:
        """Validate the improver and give it a trial whose result is thrown away, or raise Unusable."""

    def admit(self, operator: Operator) -> None: ...


class Draft(NamedTuple):
    """Holds an operator that has passed validation. It may have a part for the pool, an improver, or both."""

    role: str
    slot: int
    name: str
    text: str  # the reply that holds it
    for_pool: Operator | None
    improver: Operator | None


@dataclass(kw_only=True)
class DraftJudge:
    """Validates, measures and enters the drafts of one cycle."""

    cycle: Cycle
    validator: Validator
    improvers: ImproverGate | None  # None in a run without improvers
    deliver: Callable[[Operator], None]
    has_entered: bool = False
    _in_pool: list[Operator] = field(default_factory=list)  # of this cycle

    def operator_of(self, role: str, slot: int, candidate: Candidate, author: str) -> Operator:
        number = self.cycle.number
        name = f"{number:03}-{role}" + (f"-{slot}" if number == 0 else "")
        return Operator(name, candidate.thought, candidate.source, number, author=author)

    async def validate(self, role: str, slot: int, text: str, operator: Operator, must_gain: bool) -> Draft:
        """Return the draft, or raise Unusable. With `must_gain`, its rule must also earn a place in the pool."""
        sample = self.cycle.snapshot.sample
        for_pool, improvers = self._parts_of(operator)
        if for_pool:
            for_pool = await _in_thread(self.validator.validate, for_pool, sample, self._rivals)
            if must_gain:
                self.validator.check_gain(for_pool, self._rivals)
        if improvers:
            await _in_thread(improvers.validate, operator, sample.best(), not must_gain)
        return Draft(role, slot, operator.name, text, for_pool, operator if improvers else None)

    async def try_out(self, operator: Operator) -> TrialReport:
        """Validate and measure an operator that does not enter, or raise Unusable."""
        snapshot = self.cycle.snapshot
        for_pool, improvers = self._parts_of(operator)
        reports = []
        if for_pool:
            reports.append(await _in_thread(self.validator.try_out, for_pool, snapshot))
        if improvers:
            reports.append(await _in_thread(improvers.try_out, operator, snapshot.sample.best()))
        return TrialReport.of(" ".join(reports), reports[-1].score)

    def enter(self, draft: Draft) -> None:
        """Hand the draft to the search, or raise Unusable if its rule is no better than a full pool's."""
        if draft.improver and self.improvers:
            self.has_entered = True
            self.improvers.admit(draft.improver)
        if draft.for_pool:
            self.validator.check_gain(draft.for_pool, self._rivals)
            self.has_entered = True
            self._in_pool.append(draft.for_pool)
            self.deliver(draft.for_pool)

    def score_of(self, draft: Draft) -> float | None:
        score = draft.for_pool.score if draft.for_pool else None
        return None if score is None else self.validator.scorer.value_of(score)

    @property
    def _rivals(self) -> list[Operator]:
        return [*self.cycle.snapshot.operators, *self._in_pool]

    def _parts_of(self, operator: Operator) -> tuple[Operator | None, ImproverGate | None]:
        """Return what the operator offers the pool, and the gate if it is an improver that this run can use."""
        improvers = self.improvers if defines_improver(operator.source) else None
        if self.cycle.snapshot.improver_task:
            if not improvers:
                raise _why_no_improver(operator.source)
            return None, improvers
        rest = without_improver(operator.source)
        return replace(operator, source=rest) if rest or not improvers else None, improvers


async def _in_thread(function: Callable[..., Result], *arguments: object) -> Result:
    return await anyio.to_thread.run_sync(partial(function, *arguments), abandon_on_cancel=True)


def _why_no_improver(source: str) -> Unusable:
    try:
        parse_source(source)
    except SandboxError as error:
        return Unusable(error.reason, error.detail)
    return Unusable("no_code", "the code does not define improve(shop, order, choice, seconds, seed) at the top level")
