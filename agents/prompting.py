"""Check the roles' prompt templates before a run, and fill them in during it."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from jinja2 import FileSystemLoader, StrictUndefined, Template, TemplateSyntaxError, meta
from jinja2.sandbox import ImmutableSandboxedEnvironment

from agents.reply_parsing import defines_operator
from agents.team import RoleSpec, TeamError
from evolution.engines.choice import ENGINES
from evolution.improvers.facts import ImproverTask
from evolution.operators.features import OWNERS, features_of
from evolution.operators.kinds import RULE_KINDS
from evolution.settings import Settings
from evolution.snapshot import Facts

PROMPTS = Path(__file__).parent / "prompts"

# Sandboxed, since a prompt may come with somebody else's run folder.
_JINJA = ImmutableSandboxedEnvironment(
    loader=FileSystemLoader(PROMPTS), undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
)
_JINJA.filters["figure"] = lambda value: f"{value:.2f}".rstrip("0").rstrip(".")


@dataclass(frozen=True)
class Briefing:
    """Holds what every role is told about the shop and the search in one cycle."""

    facts: Facts
    settings: Settings
    cycle: int
    seconds_a_call: float = 0.004  # of a function that steers the search
    improver_task: ImproverTask | None = None

    def variables(
        self, replies: Mapping[str, str], slot: int = 1, memory: Mapping[str, Any] | None = None
    ) -> dict[str, Any]:
        """Return all that a prompt template may use. docs/roles.md lists it."""
        engine = ENGINES[self.settings.local_search]
        return {
            **vars(self.facts),
            **(vars(self.improver_task) if self.improver_task else {}),
            "engine": self.settings.local_search,
            "functions": {kind.name: kind for kind in engine.kinds},
            "rules": RULE_KINDS if self.settings.dispatches else (),
            "rivals": engine.rivals,
            "call_ms": 1000 * self.seconds_a_call,
            "features": {owner: features_of(owner, self.settings.features, self.settings.traits) for owner in OWNERS},
            "cycle": self.cycle,
            "slot": slot,
            "task": "improver" if self.improver_task else "operator",
            "replies": dict(replies),
            "memory": dict(memory or {}),
        }


@lru_cache(maxsize=64)  # a study's runs share their prompts
def _compiled(source: str) -> tuple[Template, set[str]]:
    """Return the compiled template, and the names of the variables that it uses."""
    return _JINJA.from_string(source), meta.find_undeclared_variables(_JINJA.parse(source))


class Prompt:
    """Holds one role's template and its `if`. Both are tried once before the search starts."""

    def __init__(
        self,
        name: str,
        role: RoleSpec,
        source: str,
        settings: Settings,
        for_improvers: bool = False,
        remembered: Sequence[str] = (),
    ) -> None:
        """Raise TeamError if either could not be filled in later. `remembered` names the roles with `remember`."""
        self.source = source
        self.place = f"roles.{name}.{'improver_prompt' if for_improvers else 'prompt'}"
        self._role = role
        self._format = "improvers/improver_format.md" if for_improvers else "operator_format.md"
        # A role that writes needs all that the team has learnt, and one that remembers builds on its own notes.
        self._notes_of = [each for each in remembered if role.output == "operator" or each == name]
        briefing = Briefing(Facts(), settings, 1, improver_task=ImproverTask() if for_improvers else None)
        example = briefing.variables(dict.fromkeys(role.after, "a reply"), memory=dict.fromkeys(remembered, "a note"))
        with _tried_as(self.place):
            self._template, self._used = _checked(source, example)
            self.render(example)
        expression = (role.condition or "true").strip().removeprefix("{{").removesuffix("}}")
        with _tried_as(f"roles.{name}.if"):
            self._condition, _ = _checked(f"{{% if ({expression}) %}}yes{{% endif %}}", example)
            self.is_wanted(example)

    def is_wanted(self, variables: Mapping[str, Any]) -> bool:
        """Evaluate the role's `if`. A role that it reads, and that takes no part, counts as having said nothing."""
        replies = dict.fromkeys(self._role.after, "") | variables["replies"]
        return bool(self._condition.render({**variables, "replies": replies}))

    def render(self, variables: Mapping[str, Any], instructions: str = "") -> str:
        """Fill the template in, and append what it leaves out: earlier replies, notes and the operator format.

        The `instructions` come last. The result is empty if there is nothing but those and the notes.
        """
        parts = [self._template.render(variables)]
        if "replies" not in self._used:
            parts += [f"## From the {name}\n{text}" for name, text in variables["replies"].items() if text]
        lacks_format = self._role.output == "operator" and not defines_operator(self._without_replies(variables))
        if not (lacks_format or "".join(parts).strip()):
            return ""
        if "memory" not in self._used:
            notes = ((name, variables["memory"].get(name)) for name in self._notes_of)
            parts += [f"## Notes of the {name}, from earlier\n{text}" for name, text in notes if text]
        if lacks_format:
            parts.append(_JINJA.get_template(self._format).render(variables))
        if (rule := self._role.send_back) and rule.unless not in self.source:
            parts.append(piece("approval.md", word=rule.unless, author=rule.to))
        return "\n\n".join(part.strip() for part in (*parts, instructions) if part.strip())

    def _without_replies(self, variables: Mapping[str, Any]) -> str:
        """Render without what models wrote, whose code would pass for the format."""
        notes = {name: "" if isinstance(value, str) else value for name, value in variables["memory"].items()}
        blank = {"replies": dict.fromkeys(variables["replies"], ""), "memory": notes, "improvers": ()}
        return self._template.render({**variables, **blank})


def _checked(source: str, example: Mapping[str, Any]) -> tuple[Template, set[str]]:
    template, used = _compiled(source)
    if unknown := sorted(used - set(example)):
        raise NameError(f"unknown variable {unknown[0]!r}; a template may use {', '.join(example)}")
    return template, used


@contextlib.contextmanager
def _tried_as(place: str) -> Iterator[None]:
    """Turn whatever goes wrong with a template into a TeamError about that config key."""
    try:
        yield
    except TemplateSyntaxError as error:
        raise TeamError(f"{place}, line {error.lineno}: {error.message}") from None
    except Exception as error:
        hint = " (`replies` holds the roles listed under `after`, and `memory` those with `remember`)"
        raise TeamError(f"{place}: {error}{hint if 'dict object' in str(error) else ''}") from None


def filled_in(source: str, variables: Mapping[str, Any], place: str) -> str:
    """Fill in a template that is used only once. Raise TeamError about that config key if it cannot be."""
    with _tried_as(place):
        return _checked(source, variables)[0].render(variables).strip()


def piece(file: str, **values: object) -> str:
    """Fill in one of the built-in messages, such as the request for a repair."""
    return _JINJA.get_template(file).render(values).strip()
