"""These types say what a role is given, and what it gives back."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

Log = Callable[..., None]
"""A Log writes one event to the trace: log("name", field=value, ...)."""


class Message(NamedTuple):
    """Holds one message of a conversation."""

    speaker: str  # user or assistant
    text: str


@dataclass(frozen=True)
class ToolCall:
    """Holds a model's request to run a tool."""

    id: str
    name: str
    arguments: str  # JSON, unless the model erred
    echo: dict[str, Any] = field(default_factory=dict)  # further fields, which the server wants back unchanged

    @property
    def parsed_arguments(self) -> dict[str, Any] | None:
        """These are None if the model sent no JSON object."""
        try:
            arguments = json.loads(self.arguments or "{}", strict=False)  # small models leave line breaks unescaped
        except (ValueError, RecursionError):
            return None
        return arguments if isinstance(arguments, dict) else None


@dataclass(frozen=True)
class Reply:
    """Holds what a role said, and what that cost."""

    text: str
    author: str  # a model's name, gp, gep, or a Python class
    from_model: bool = False
    cut_off: bool = False
    fills_context: bool = False  # whether it was cut off before it reached `max_tokens`
    reasoning: str = ""  # sent apart from the text by some servers
    input_tokens: int | None = 0  # None when the server does not say
    output_tokens: int | None = 0
    cost: float | None = 0.0
    charged: float = 0.0  # against llm.max_cost: the cost, or an estimate if that is unknown
    warning: str = ""  # for the user, about how it came about
    tool_calls: tuple[ToolCall, ...] = ()
    echo: dict[str, Any] = field(default_factory=dict)  # its reasoning, as the server wants it back with tool results


class ToolUse(NamedTuple):
    """Holds a reply that called tools, and the result of each call."""

    reply: Reply
    results: tuple[str, ...]


class TrialReport(str):
    """Says in words how a draft did in `try_operator`. A Python role can also read the verdict and the score."""

    passed: bool
    score: float | None  # lower is better; None if it did not pass

    @classmethod
    def of(cls, text: str, score: float | None = None) -> "TrialReport":
        report = cls(text)
        report.passed = score is not None
        report.score = score
        return report


class Services(NamedTuple):
    """Holds what a Python role may ask of the run."""

    ask: Callable[[str], Any]
    try_operator: Callable[[str], Any]


@dataclass(frozen=True)
class Turn:
    """Holds one request to a role."""

    messages: tuple[Message | ToolUse, ...]
    """These are the prompt, and then each rejected reply with the reason that came back. Only a model uses tools."""
    variables: Mapping[str, Any]
    """These are all that a prompt template may use, `replies` included."""
    seed: int
    """It is the same for the same turn of the same seeded run."""
    memory: dict[str, Any] = field(default_factory=dict)
    """This holds what the team remembers. What a role puts in is kept for later turns, also after a resume."""
    _services: Services | None = None

    @property
    def prompt(self) -> str:
        return next(each.text for each in self.messages if isinstance(each, Message))

    @property
    def attempt(self) -> int:
        """This is 1 at first, and one more after each reply that was rejected or sent back."""
        return sum(isinstance(each, Message) and each.speaker == "user" for each in self.messages)

    def ask(self, text: str) -> Any:
        """Return the answer of the role's model, on record and within the budget. An `async def` awaits it."""
        return self._of_run().ask(text)

    def try_operator(self, source: str) -> Any:
        """Validate and score a draft without entering it, and return the report. An `async def` awaits it."""
        return self._of_run().try_operator(source)

    def _of_run(self) -> Services:
        if self._services is None:
            raise RuntimeError("this turn belongs to no run")
        return self._services


class NoReply(Exception):
    """The role could not answer. The cause is in the trace already."""


class Role(Protocol):
    """Answers turns. A model, the offline team or a Python class can play it."""

    async def answer(self, turn: Turn, log: Log) -> Reply:
        """Return the reply, or raise NoReply."""
