"""This is the state that LangGraph passes from step to step, and what follows from it."""

import operator
from dataclasses import dataclass
from typing import Annotated, Any, TypedDict

from agents.team import Phase
from agents.workflow import Step, Workflow


class Objection(TypedDict):
    """A reply that was sent back."""

    sender: str
    to: str
    text: str
    at: int  # LangGraph's step


class CycleState(TypedDict, total=False):
    """Steps that run side by side each add to it."""

    phase: Phase
    replies: Annotated[dict[str, str], operator.or_]  # each role's latest; empty if it gave none
    memory: Annotated[dict[str, Any], operator.or_]
    done_at: Annotated[dict[str, int], operator.or_]  # by a step's name: LangGraph's step in which it last ran
    objections: Annotated[list[Objection], operator.add]


@dataclass(frozen=True)
class Standing:
    """Says how far a cycle has come."""

    workflow: Workflow
    state: CycleState

    def is_done(self, step: Step) -> bool:
        """A step has to run again once it, or one before it, has had a reply sent back."""
        redone = {each.role for each in (step, *self.workflow.before[step]) if each.kind == "answer"}
        since = max((each["at"] for each in self.state["objections"] if each["to"] in redone), default=0)
        return self.state["done_at"].get(step.name, -1) > since

    def is_due(self, step: Step) -> bool:
        is_in_phase = self.workflow.team.roles[step.role].when == self.state["phase"]
        return is_in_phase and not self.is_done(step) and all(map(self.is_done, self.workflow.before[step]))

    def due_roles(self) -> tuple[str, ...]:
        return tuple(step.role for step in self.workflow.waits if step.kind == "answer" and self.is_due(step))

    def replies_for(self, role: str) -> dict[str, str]:
        return {other: self.state["replies"][other] for other in self.workflow.team.reads(role)}

    def reviews_for(self, role: str) -> dict[str, str]:
        """Return what was sent back to the role since it last answered, by sender."""
        answered_at = self.state["done_at"].get(role, 0)
        waiting = (each for each in self.state["objections"] if each["to"] == role and each["at"] >= answered_at)
        return dict(sorted((each["sender"], each["text"]) for each in waiting))

    def objection_by(self, role: str, reply: str, at: int) -> Objection | None:
        """Return the objection that this new reply makes, if the role may still send it back."""
        rule = next((loop.rule for loop in self.workflow.team.loops if loop.sender == role), None)
        if not (rule and reply and self.state["replies"][rule.to]) or rule.is_approval(reply):
            return None
        if sum(each["sender"] == role for each in self.state["objections"]) >= rule.times:
            return None
        return Objection(sender=role, to=rule.to, text=reply, at=at)
