"""Decide when the agents must pause or stop calling models. The search goes on either way."""

import time
from dataclasses import dataclass, field
from functools import cached_property

from agents.llm.concurrency import Concurrency
from agents.llm.settings import LlmSettings

_LONGEST_BACKOFF_SECONDS = 600


@dataclass
class Budget:
    """Counts what a run has spent on models, and remembers the servers' lasting errors and their outages."""

    limits: LlmSettings
    calls: int = 0  # requests sent, failed ones included
    cost: float = 0
    has_replied: bool = False
    refusals: dict[str, tuple[str, str]] = field(default_factory=dict)  # by role: the permanent cause and why
    callers: set[str] = field(default_factory=set)  # the roles that have sent a request
    # By address and model: the optional fields that the server has refused, and that no role sends again.
    refused_fields: dict[tuple[str, str], set[str]] = field(default_factory=dict)
    _outages: int = 0
    _backoff_until: float = 0

    @cached_property
    def concurrency(self) -> Concurrency:
        return Concurrency(self.limits.concurrency)

    def why_not(self, role: str) -> str | None:
        """Return why the role may send no request, or None if it may."""
        obstacle = self.limit_reached or self.refusals.get(role)
        return obstacle[1] if obstacle else None

    @property
    def limit_reached(self) -> tuple[str, str] | None:
        """The limit on calls or on money that has been reached and a message about it, or None if neither has."""
        if self.limits.max_calls is not None and self.calls >= self.limits.max_calls:
            return "max_calls", f"llm.max_calls ({self.limits.max_calls}) is reached"
        if self.limits.max_cost is not None and self.cost >= self.limits.max_cost:
            return "max_cost", f"llm.max_cost (${self.limits.max_cost:g}) is reached"
        return None

    @property
    def is_backing_off(self) -> bool:
        """This is true while no cycle may start, because the server has failed again and again."""
        return time.monotonic() < self._backoff_until

    def note_reply(self, cost: float, is_whole: bool) -> None:
        """Charge a reply. One that was neither filtered nor broken off also shows that the server works."""
        self.cost += cost
        if is_whole:
            self.has_replied = True
            self._outages = 0

    def note_outage(self) -> None:
        """Count a role that ran out of retries. From the second in a row, cycles back off exponentially."""
        self._outages += 1
        if self._outages > 1:
            self._backoff_until = time.monotonic() + min(_LONGEST_BACKOFF_SECONDS, 2.0 ** min(self._outages + 1, 10))
