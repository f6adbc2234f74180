"""Check the config's table of roles, and work out the order in which they answer."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from graphlib import CycleError, TopologicalSorter
from typing import Any, Literal, NamedTuple

from pydantic import Field, field_validator

from agents.llm.settings import ModelSettings, Section

Phase = Literal["start", "stagnation"]

TRY_OPERATOR = "try_operator"  # the built-in tool

DEFAULT_ROLES: dict[str, dict[str, Any]] = {
    "designer": {"when": "start", "output": "operator"},
    "analyst": {},
    "task_mutator": {},
    "evolver": {"after": ["analyst", "task_mutator"], "output": "operator", "tools": [TRY_OPERATOR]},
}

IMPROVER_ROLES = ("designer", "analyst", "evolver")  # those with a built-in prompt for improvers

_RESERVED = ("checkpoint_id", "checkpoint_map", "checkpoint_ns", "configurable")


class TeamError(ValueError):
    """The roles cannot work as configured. The message starts with the config key."""


class SendBack(Section):
    """Says to whom a reviewer's reply goes back, unless it holds a word, and how often at most."""

    to: str
    unless: str = Field(default="APPROVE", min_length=1)
    times: int = Field(default=2, ge=0, le=20)

    def is_approval(self, reply: str) -> bool:
        """APPROVED holds the word APPROVE, but DISAPPROVE and "cannot approve" do not."""
        return re.search(rf"(?<![A-Za-z]){re.escape(self.unless)}", reply) is not None


class RoleSpec(ModelSettings):
    """Holds one entry under `roles`. A model setting given here wins over the one under `llm`."""

    enabled: bool = True
    prompt: str | None = None
    improver_prompt: str | None = None
    after: tuple[str, ...] = ()
    output: Literal["text", "operator", "choice"] = "text"
    when: Phase = "stagnation"
    python_class: str | None = Field(default=None, alias="class")
    condition: str | None = Field(default=None, alias="if")
    send_back: SendBack | None = None
    remember: bool = False
    tools: tuple[str, ...] = ()
    max_tool_calls: int = Field(default=3, ge=1, le=50)  # for each answer

    @field_validator("condition", mode="before")
    @classmethod
    def _truth_as_text(cls, given: object) -> object:
        return str(given).lower() if isinstance(given, bool) else given

    @property
    def yields_operator(self) -> bool:
        """This is true if the role writes an operator, or chooses one."""
        return self.output != "text"


class Loop(NamedTuple):
    """Describes a `send_back`: who sends, who answers again, and all the roles from the one to the other."""

    sender: str
    rule: SendBack
    roles: frozenset[str]


@dataclass(frozen=True)
class Team:
    """Knows which roles take part, and whose replies each of them reads."""

    roles: Mapping[str, RoleSpec]  # the enabled ones, each after those it reads

    @classmethod
    def of(cls, table: Mapping[str, RoleSpec], evolves: bool) -> "Team":
        """Build the team from the config's table, or raise TeamError. `evolves` is `operators.evolve`."""
        for name in table:
            _check_role(name, table)
        order = in_order({name: role.after for name, role in table.items()}, "after")
        team = cls({name: table[name] for name in order if table[name].enabled})
        for name in team.roles:
            team._check_what_it_reads(name, table)
        if evolves and not team.authors("stagnation"):
            raise TeamError(
                "roles: no role yields an operator on stagnation; "
                "give one `output: operator`, or set operators.evolve: false"
            )
        return team

    def reads(self, name: str) -> list[str]:
        """List the enabled roles whose replies this one is given."""
        return [other for other in dict.fromkeys(self.roles[name].after) if other in self.roles]

    def authors(self, phase: Phase) -> list[str]:
        """List the roles whose operators enter the pool. An operator that a later author reads is only a draft."""
        writers = [name for name, role in self.roles.items() if role.yields_operator and role.when == phase]
        drafts = {earlier for name in writers for earlier in self.upstream(name)}
        return [name for name in writers if name not in drafts]

    def upstream(self, name: str) -> set[str]:
        """Return the roles that this one reads, directly or not."""
        return {earlier for other in self.reads(name) for earlier in {other, *self.upstream(other)}}

    def drafts_read_by(self, name: str) -> list[str]:
        return [other for other in self.reads(name) if self.roles[other].yields_operator]

    @property
    def loops(self) -> list[Loop]:
        """The loops whose two ends both take part."""
        loops = []
        for name, role in self.roles.items():
            if role.send_back and role.send_back.to in self.upstream(name):
                target = role.send_back.to
                between = {other for other in self.upstream(name) if target in self.upstream(other)}
                loops.append(Loop(name, role.send_back, frozenset({target, *between, name})))
        return loops

    def is_in_loop(self, name: str) -> bool:
        return any(name in loop.roles for loop in self.loops)

    def _check_what_it_reads(self, name: str, table: Mapping[str, RoleSpec]) -> None:
        role = self.roles[name]
        if role.output == "choice" and not self.drafts_read_by(name):
            raise TeamError(f"roles.{name}.after: a role with `output: choice` must read roles that write operators")
        if not role.send_back:
            return
        target = role.send_back.to
        if target not in table:
            raise TeamError(f"roles.{name}.send_back.to: there is no role {target!r}{_hint(target, table)}")
        if table[target].enabled and target not in self.upstream(name):
            raise TeamError(f"roles.{name}.send_back.to: {name} does not read {target}; list it under `after`")


def in_order(waits: Mapping[str, Iterable[str]], key: str) -> list[str]:
    """Sort names so that each follows those that it waits for. A cycle is blamed on that key of a role."""
    try:
        return list(TopologicalSorter(waits).static_order())
    except CycleError as error:
        cycle = error.args[1]
        raise TeamError(f"roles.{cycle[0]}.{key}: the roles form a cycle: {' -> '.join(cycle)}") from None


def _check_role(name: str, table: Mapping[str, RoleSpec]) -> None:
    role = table[name]
    if not (name.isascii() and name.replace("-", "_").isidentifier()) or name.startswith("_"):
        raise TeamError(f"roles.{name}: a role's name starts with a letter and has letters, digits, _ and -")
    if name in _RESERVED:
        raise TeamError(f"roles.{name}: this name is reserved by LangGraph; rename the role, such as {name}_role")
    if name not in DEFAULT_ROLES and not (role.prompt or role.improver_prompt or role.python_class):
        raise TeamError(f"roles.{name}: a new role needs `prompt` or `class`{_hint(name, DEFAULT_ROLES)}")
    for tool in role.tools:
        if tool != TRY_OPERATOR and ":" not in tool:
            raise TeamError(f"roles.{name}.tools: {tool!r} is neither {TRY_OPERATOR} nor file.py:function")
    for other in role.after:
        if other not in table:
            raise TeamError(f"roles.{name}.after: there is no role {other!r}{_hint(other, table)}")
        if table[other].when != role.when:
            raise TeamError(
                f"roles.{name}.after: {other} has `when: {table[other].when}`, but {name} has `when: {role.when}`"
            )


def _hint(name: str, known: Mapping[str, object]) -> str:
    matches = get_close_matches(name, known, 1)
    return f"; did you mean {matches[0]}?" if matches else ""
