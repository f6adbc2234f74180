"""Turn what the search does into trace events."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from agents.role import Log
from agents.team import Phase
from evolution.kernels.shop import Shop
from evolution.operators.operator import Operator
from evolution.operators.pool import Member
from evolution.state import SearchState
from fjsp.times import to_number

# Early generations are all recorded, later ones a few a second, so that a long trace stays small.
_ALL_GENERATIONS_UNTIL = 1000
_INTERVAL_SECONDS = 0.25


@dataclass
class Recorder:
    """Logs the search's events, with costs and times in the user's units."""

    log: Log
    clock: Callable[[], float]
    shop: Shop
    decimals: int
    cycles: int = 0  # the last one's number
    _recorded: int = -1
    _due: float = 0

    def generation(self, state: SearchState, finder: Member | None) -> None:
        """Log a finished generation if it is due. `finder` is the operator behind a new best schedule, if any."""
        if finder:
            self.improvement(state, finder.operator.name)
        if finder or state.generation <= _ALL_GENERATIONS_UNTIL or self.clock() >= self._due:
            self.population(state)

    def improvement(self, state: SearchState, operator: str | None, **more: str) -> None:
        makespan = max(state.makespan, self.shop.fixed_makespan)
        values = {"makespan": to_number(makespan, self.decimals), "objective": self.shop.value_of(state.cost)}
        self.log("improvement", generation=state.generation, **values, operator=operator, **more)

    def population(self, state: SearchState) -> None:
        """Log the `generation` event, with the best and the mean cost, unless this generation has one already."""
        if state.generation != self._recorded:
            self._recorded = state.generation
            self._due = self.clock() + _INTERVAL_SECONDS
            pool = {member.operator.name: _totals(member) for member in state.pool.active}
            self.log("generation", generation=state.generation, **self.values(state), pool=pool)

    def values(self, state: SearchState) -> dict[str, Any]:
        """Return the best and the mean objective, as the `generation` event holds them."""
        mean = round(state.mean / self.shop.costs_per_unit, self.decimals + 3)
        return {"best": self.shop.value_of(state.cost), "mean": mean}

    def cycle(self, state: SearchState, phase: Phase, task: str = "operator") -> int:
        """Log the start of a cycle, and return its number. Only the one that writes the first pool has 0."""
        number = 0
        if (phase, task) != ("start", "operator"):
            number = self.cycles = self.cycles + 1
        about = {"generation": state.generation, "stalled": state.stalled, "best": self.values(state)["best"]}
        self.log("cycle_started", cycle=number, trigger=phase, task=task, **about)
        return number

    def swap(self, state: SearchState, operator: Operator, leaving: Member | None) -> None:
        replaced = {"replaced": leaving.operator.name, "totals": _totals(leaving)} if leaving else {"replaced": None}
        about = {"operator": operator.name, "cycle": operator.cycle, "thought": operator.thought}
        self.log("swap", generation=state.generation, **about, **replaced, **self.scores(operator))

    def scores(self, operator: Operator) -> dict[str, float]:
        """Return the scores of the operator's rule, if it has one."""
        costs = {"score": operator.score, "untuned_score": operator.untuned_score}
        return {name: self.shop.value_of(cost) for name, cost in costs.items() if cost is not None}

    def drop(self, state: SearchState, member: Member, reason: str, detail: str) -> None:
        about = {"operator": member.operator.name, "totals": _totals(member)}
        self.log("operator_dropped", generation=state.generation, **about, reason=reason, detail=detail)


def _totals(member: Member) -> list[float]:
    return [member.total_uses, round(member.total_successes, 2), member.new_bests]
