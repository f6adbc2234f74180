"""Keep running totals over a run's events, for result.json and the summaries."""

from collections import Counter, defaultdict
from dataclasses import asdict, dataclass
from typing import Any

from traces.reading import Event


@dataclass
class Usage:
    """Sums calls, tokens and cost over replies. None means that some reply's figure is unknown."""

    calls: int = 0
    input_tokens: int | None = 0
    output_tokens: int | None = 0
    cost: float | None = 0.0

    def add(self, event: Event) -> None:
        if event.get("from_model"):
            self.calls += 1
        for name in ("input_tokens", "output_tokens", "cost"):
            total = getattr(self, name)
            amount = event.get(name, 0)
            setattr(self, name, None if total is None or amount is None else total + amount)

    @property
    def tokens(self) -> int | None:
        if self.input_tokens is None or self.output_tokens is None:
            return None
        return self.input_tokens + self.output_tokens


def spent_in(events: list[Event]) -> tuple[int, float]:
    """Return the number of requests sent to a model, and what they count against a cost limit."""
    sent = [event for event in events if event.get("from_model") and not event.get("replayed")]
    return len(sent), sum(event.get("charged", 0) for event in sent)


class AgentTotals:
    """Counts what the agents did and spent, from the events that it is called with."""

    def __init__(self) -> None:
        self.usage = Usage()
        self.by_role: dict[str, Usage] = defaultdict(Usage)
        self.cycles = 0
        self.accepted = 0  # candidates that passed validation
        self.entered = 0  # operators that entered the pool
        self.dropped = 0  # operators that failed in use
        self.rejected: Counter[str] = Counter()
        self.failed_calls: Counter[str] = Counter()
        self.given_up: Counter[str] = Counter()  # those failed calls that were not retried
        self.skipped_cycles = 0
        self.tool_calls: Counter[str] = Counter()  # by tool
        self.skipped: Counter[str] = Counter()  # roles, by cause
        self.last_failure: str | None = None
        self.replies_beyond_context = 0
        self.warning: str | None = None
        self.agents_stopped: str | None = None

    def __call__(self, event: Event) -> None:
        match event["event"]:
            case "reply" | "call_failed" if not event.get("replayed"):
                self.usage.add(event)
                self.by_role[event["role"]].add(event)
                self.warning = event.get("warning") or self.warning
                self.replies_beyond_context += bool(event.get("fills_context"))
                if event.get("cause", "cancelled") != "cancelled":
                    self.failed_calls[event["cause"]] += 1
                    self.last_failure = event["detail"]
                    if event.get("retry_in") is None:
                        self.given_up[event["cause"]] += 1
            case "validation" if event["accepted"]:
                self.accepted += 1
            case "validation":
                self.rejected[event["reason"]] += 1
            case "tool_call":
                self.tool_calls[event["tool"]] += 1
            case "role_skipped":
                self.skipped[event["cause"]] += 1
            case "cycle_started":
                self.cycles = max(self.cycles, event["cycle"])
            case "cycle_finished" if event["outcome"] == "skipped":
                self.skipped_cycles += 1
            case "swap":
                self.entered += 1
            case "operator_dropped":
                self.dropped += 1
            case "agents_stopped":
                self.agents_stopped = event["detail"]
            case "resumed":
                self.agents_stopped = None

    def fields(self) -> dict[str, Any]:
        """Return the totals as result.json holds them."""
        return {
            "calls": self.usage.calls,
            "tokens": self.usage.tokens,
            "cost": self.usage.cost,
            "usage": {role: asdict(usage) for role, usage in self.by_role.items()},
            "cycles": self.cycles,
            "candidates": {"accepted": self.accepted, "rejected": dict(self.rejected)},
            "failed_calls": dict(self.failed_calls),
            "tool_calls": dict(self.tool_calls),
            "skipped": dict(self.skipped),
            "operators_dropped": self.dropped,
            "agents_stopped": self.agents_stopped,
        }
