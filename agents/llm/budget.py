"""When the agents must rest or stop. The search goes on either way."""

import time
from dataclasses import dataclass, field

from agents.llm.settings import LlmSettings


@dataclass
class Budget:
    """What a run has spent on models, and the refusals and outages that silence its roles."""

    limits: LlmSettings
    calls: int = 0  # requests sent, failed ones included
    cost: float = 0
    has_replied: bool = False
    refusals: dict[str, tuple[str, str]] = field(default_factory=dict)  # by role: the permanent cause and why
    _outages: int = 0
    _rest_until: float = 0

    @property
    def spent(self) -> tuple[str, str] | None:
        """The limit that is reached, and that in words."""
        if self.limits.max_calls is not None and self.calls >= self.limits.max_calls:
            return "max_calls", f"llm.max_calls ({self.limits.max_calls}) is reached"
        if self.limits.max_cost is not None and self.cost >= self.limits.max_cost:
            return "max_cost", f"llm.max_cost (${self.limits.max_cost:g}) is reached"
        return None

    @property
    def is_resting(self) -> bool:
        return time.monotonic() < self._rest_until

    def note_reply(self, cost: float, is_whole: bool) -> None:
        self.cost += cost
        if is_whole:
            self.has_replied, self._outages = True, 0

    def note_outage(self) -> None:
        """A role gave up. If that keeps happening, start no cycle for ever longer spells."""
        self._outages += 1
        if self._outages > 1:
            self._rest_until = time.monotonic() + min(600, 2.0 ** min(self._outages + 1, 10))
