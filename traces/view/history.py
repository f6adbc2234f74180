"""Gather a run's events by cycle and by operator, for the terminal and the page."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fjsp.errors import InputError
from traces.folder import RESULT, TRACE
from traces.improver_totals import improver_totals
from traces.reading import Event, current_events, has_outdated_results, read_events
from traces.totals import AgentTotals, Usage
from traces.view.best_rule import BestRule
from traces.view.wording import NO_GAIN, change_text, score_text, trigger_text

TURNS = ("prompt", "reply", "call_failed", "validation", "tool_call", "role_skipped", "draft_entered")
_STEERING = re.compile(r"\b(calculate_priority|option_cost)\b")
_UNIFORM_THOUGHT = "The stand-in while the pool is empty: every gene is as likely as any other."
_OUTDATED_NOTE = f"{RESULT} and the other files that a run writes at its end are from before it was resumed."


@dataclass
class CycleHistory:
    """Says of one cycle of the agents why it began, what was said, and how it ended."""

    number: int
    trigger: str
    generation: int
    began: float
    took: float | None = None
    outcome: str = "unfinished"
    rejected: int = 0
    usage: Usage = field(default_factory=Usage)
    turns: list[Event] = field(default_factory=list)

    @property
    def without_gain(self) -> int:
        """The number of rejected candidates that were sound, but no better than the pool."""
        return sum(turn.get("reason") == NO_GAIN for turn in self.turns)

    @property
    def faults(self) -> int:
        """The number of candidates that were rejected for any other reason."""
        return self.rejected - self.without_gain


@dataclass
class OperatorHistory:
    """Holds one operator's code, its time in the pool, and how well it did."""

    name: str
    thought: str
    source: str
    cycle: int | None
    entered: int | None = None  # this and the next are generations
    left: int | None = None
    entered_seconds: float | None = None
    replaced: str | None = None
    fate: str = "never entered"
    uses: int = 0
    successes: float = 0
    new_bests: int = 0
    improvement: float = 0  # of the best objective, by those new bests
    score: float | None = None  # of the schedule that its rule builds alone
    untuned_score: float | None = None
    author: str = ""
    scores: dict[str, float] = field(default_factory=dict)  # by shop, where the team learns across several
    held_out_score: float | None = None
    best_score_before: float | None = None  # of the rules that entered earlier

    @property
    def is_only_a_rule(self) -> bool:
        """Whether it has a rule and steers no child, so that its children's record says nothing about it."""
        return self.score is not None and not _STEERING.search(self.source)

    @property
    def gains(self) -> list[str]:
        """Phrases that say what the operator gained."""
        lines = []
        if self.score is not None:
            lines.append(score_text(self.score, self.untuned_score))
            if self.best_score_before is not None:
                lines.append(f"{change_text(self.score, self.best_score_before)} against the best rule before it")
        if not (self.is_only_a_rule or self.scores):
            lines.append(f"its children improved the best objective by {self.improvement}")
        return lines

    @property
    def success_rate(self) -> float | None:
        return self.successes / self.uses if self.uses and not self.is_only_a_rule else None


@dataclass
class ImproverHistory:
    """Holds one improver's code, and the events that ended its slices."""

    name: str
    thought: str
    source: str
    author: str
    origin: str
    cycle: int
    slices: list[Event] = field(default_factory=list)


class RunHistory:
    """Reads a folder's trace into cycles, operators and generations, whether the run has finished or not."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.cycles: dict[int, CycleHistory] = {}
        self.operators: dict[str, OperatorHistory] = {}
        self.improvers: dict[str, ImproverHistory] = {}
        self.generations: list[Event] = []
        self.about: Event = {}
        self.best_rule = BestRule()
        self._reached: Event = {}
        self._totals = AgentTotals()
        self._finished: Event | None = None
        self._swapped = 0
        events = read_events(folder)
        self._has_outdated_files = has_outdated_results(events) and (folder / RESULT).exists()
        try:
            for event in events:
                self._totals(event)
            events = current_events(events)
            for event in events:
                self._take(event)
            self.improver_totals = improver_totals(events)
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"{folder / TRACE}: an event is damaged, near {error}") from None
        if not (self.about and self.generations):
            raise InputError(f"{folder / TRACE}: the run has not begun its search")

    @property
    def result(self) -> dict[str, Any]:
        """The fields of result.json. A live or crashed run has them as far as it got, with no stop_reason."""
        if self._finished:
            return dict(self._finished)
        last = self.generations[-1]
        reached = {**self._reached, "generations": last["generation"], "seconds": last["seconds"]}
        notes = [_OUTDATED_NOTE] if self._has_outdated_files else []
        rest: Event = {"stop_reason": None, "operators_swapped": self._swapped, "notes": notes}
        rest["improvers"] = self.improver_totals
        return self.about | reached | rest | self._totals.fields()

    def _take(self, event: Event) -> None:
        match event["event"]:
            case "run_started" | "resumed":
                self.about = {k: v for k, v in event.items() if k not in ("event", "time")}
                self._finished = None
            case "improvement":
                if self._reached and (finder := self.operators.get(event["operator"])):
                    finder.improvement = round(finder.improvement + self._reached["objective"] - event["objective"], 9)
                self._reached = {name: event[name] for name in ("makespan", "objective")} | {"terms": {}}
                if "improver" in event:  # found between two generations, so the curve needs a point for it
                    point = {"seconds": event["seconds"], "generation": event["generation"], "best": event["objective"]}
                    self.generations.append(self.generations[-1] | point)
            case "improver":
                about = (event[key] for key in ("improver", "thought", "source", "author", "origin", "cycle"))
                self.improvers[event["improver"]] = ImproverHistory(*about)
            case "improver_finished" | "improver_failed":
                self.improvers[event["improver"]].slices.append({k: v for k, v in event.items() if k != "solution"})
            case "run_finished":
                self._finished = event["result"]
            case "generation":
                self.generations.append(event)
                for name, totals in event["pool"].items():
                    if name == "uniform" and totals[0] and name not in self.operators:
                        stand_in = OperatorHistory(name, _UNIFORM_THOUGHT, "", None, entered=0, fate="stand-in")
                        self.operators = {name: stand_in} | self.operators
                    self._count(name, totals)
            case "cycle_started":
                fresh = CycleHistory(event["cycle"], trigger_text(event), event["generation"], event["seconds"])
                self.cycles.setdefault(event["cycle"], fresh)
            case "cycle_finished":
                cycle = self.cycles[event["cycle"]]
                cycle.outcome = event["outcome"]
                cycle.took = event["took"]
                if cycle.outcome == "failed" and cycle.without_gain:
                    cycle.outcome = NO_GAIN
            case kind if kind in TURNS:
                cycle = self.cycles[event["cycle"]]
                cycle.turns.append(event)
                cycle.usage.add(event)
                if event.get("accepted") is False:
                    cycle.rejected += 1
            case "operator":
                name = event["operator"]
                cycle_number = None if name.startswith("initial-") else event["cycle"]
                scores: Event = {key: event.get(key) for key in ("score", "untuned_score", "held_out_score")}
                more: Event = {key: event[key] for key in ("author", "scores") if key in event} | scores
                self.operators[name] = OperatorHistory(name, event["thought"], event["source"], cycle_number, **more)
            case "swap":
                self._swap(event)
            case "operator_dropped":
                self._retire(event["operator"], event, f"dropped ({event['reason']}): {event['detail']}")

    def _swap(self, event: Event) -> None:
        operator = self.operators[event["operator"]]
        operator.entered = event["generation"]
        operator.entered_seconds = event["seconds"]
        operator.replaced = event["replaced"]
        operator.fate = "in the pool"
        if operator.score is not None:
            operator.best_score_before = self.best_rule.score
        self.best_rule.take(event)
        if event["cycle"] > 0:
            self._swapped += 1
        if (stand_in := self.operators.get("uniform")) and stand_in.left is None:
            stand_in.left = event["generation"]
        if event["replaced"]:
            self._retire(event["replaced"], event, f"replaced by {operator.name}")

    def _retire(self, name: str, event: Event, fate: str) -> None:
        self.operators[name].left = event["generation"]
        self.operators[name].fate = fate
        self._count(name, event["totals"])

    def _count(self, name: str, totals: list[Any]) -> None:
        if operator := self.operators.get(name):
            operator.uses, operator.successes, operator.new_bests = totals
