"""Lay a team out as the steps of a graph: its roles, a step for each `if`, and one where a held draft enters."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from agents.team import Team, in_order


class Step(NamedTuple):
    """Names one node of the graph."""

    kind: Literal["if", "answer", "enter"]
    role: str

    @property
    def name(self) -> str:
        return self.role if self.kind == "answer" else f"_{self.kind}_{self.role}"  # no role starts with _


@dataclass(frozen=True)
class Workflow:
    """Knows which steps each step waits for."""

    team: Team
    waits: dict[Step, set[Step]]

    @classmethod
    def of(cls, team: Team) -> "Workflow":
        """Raise TeamError if the team's loops would wait for each other."""
        waits: dict[Step, set[Step]] = {}
        for name, role in team.roles.items():
            answer = Step("answer", name)
            read = {Step("answer", other) for other in team.reads(name)}
            if role.condition is None:
                waits[answer] = read
            else:
                waits |= {Step("if", name): read, answer: {Step("if", name)}}
            has_drafts = any(team.roles[other].yields_operator for other in team.upstream(name))
            if name in team.authors(role.when) and (has_drafts or team.is_in_loop(name)):
                waits[Step("enter", name)] = {answer}
        _wait_for_loops(team, waits)
        in_order({step.name: [each.name for each in earlier] for step, earlier in waits.items()}, "send_back")
        return cls(team, waits)

    @cached_property
    def before(self) -> dict[Step, set[Step]]:
        """For each step, those that it waits for, directly or not."""
        return {step: _ancestors(step, self.waits) for step in self.waits}

    def followers(self, step: Step) -> list[Step]:
        """List the steps that may start right after this one."""
        return [
            later
            for later, earlier in self.waits.items()
            if step in earlier and not any(step in self.before[other] for other in earlier)
        ]

    @property
    def most_steps(self) -> int:
        return (len(self.waits) + 1) * (1 + sum(loop.rule.times for loop in self.team.loops))


def _wait_for_loops(team: Team, waits: dict[Step, set[Step]]) -> None:
    """Whatever follows a loop waits for its sender, so that it gets the last version, and runs once."""
    outside = [
        step
        for step in waits
        if step.kind == "enter" or not (team.is_in_loop(step.role) or Step("if", step.role) in waits[step])
    ]
    has_changed = True
    while has_changed:
        has_changed = False
        for loop in team.loops:
            sender = Step("answer", loop.sender)
            for step in outside:
                before = _ancestors(step, waits)
                if Step("answer", loop.rule.to) in before and sender not in before:
                    waits[step].add(sender)
                    has_changed = True


def _ancestors(step: Step, waits: dict[Step, set[Step]]) -> set[Step]:
    found: set[Step] = set()
    newest = waits[step]
    while newest:
        found |= newest
        newest = {earlier for each in newest for earlier in waits[each]} - found
    return found
