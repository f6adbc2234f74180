"""Turn what the search does into trace events."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from agents.role import Log
from evolution.kernels.shop import Shop
from evolution.operators.operator import Operator
from evolution.operators.pool import Member
from evolution.state import SearchState
from fjsp.times import to_number

# Early generations are all recorded, later ones a few a second, so that a long trace stays small.
_ALL_UNTIL, _INTERVAL = 1000, 0.25


@dataclass
class Recorder:
    """The search's events, in the user's units."""

    log: Log
    clock: Callable[[], float]
    shop: Shop
    decimals: int
    _recorded: int = -1
    _due: float = 0

    def generation(self, state: SearchState, finder: Member | None) -> None:
        if finder:
            self.improvement(state, finder.operator.name)
        if finder or state.generation <= _ALL_UNTIL or self.clock() >= self._due:
            self.standing(state)

    def improvement(self, state: SearchState, operator: str | None) -> None:
        values = {"makespan": to_number(state.makespan, self.decimals), "objective": self.shop.value_of(state.cost)}
        self.log("improvement", generation=state.generation, **values, operator=operator)

    def standing(self, state: SearchState) -> None:
        if state.generation != self._recorded:
            self._recorded, self._due = state.generation, self.clock() + _INTERVAL
            pool = {member.operator.name: _totals(member) for member in state.pool.active}
            self.log("generation", generation=state.generation, **self.values(state), pool=pool)

    def values(self, state: SearchState) -> dict[str, Any]:
        mean = round(state.mean / self.shop.costs_per_unit, self.decimals + 3)
        return {"best": self.shop.value_of(state.cost), "mean": mean}

    def cycle(self, state: SearchState, number: int) -> None:
        trigger, best = "stagnation" if number else "start", self.values(state)["best"]
        self.log(
            "cycle_started",
            cycle=number,
            trigger=trigger,
            generation=state.generation,
            stalled=state.stalled,
            best=best,
        )

    def swap(self, state: SearchState, operator: Operator, leaving: Member | None) -> None:
        replaced = {"replaced": leaving.operator.name, "totals": _totals(leaving)} if leaving else {"replaced": None}
        about = {"operator": operator.name, "cycle": operator.cycle, "thought": operator.thought}
        self.log("swap", generation=state.generation, **about, **replaced, **self.scores(operator))

    def scores(self, operator: Operator) -> dict[str, float]:
        """Those of its rule, if it has one."""
        costs = {"score": operator.score, "untuned_score": operator.untuned_score}
        return {name: self.shop.value_of(cost) for name, cost in costs.items() if cost is not None}

    def drop(self, state: SearchState, member: Member, reason: str, detail: str) -> None:
        about = {"operator": member.operator.name, "totals": _totals(member)}
        self.log("operator_dropped", generation=state.generation, **about, reason=reason, detail=detail)


def _totals(member: Member) -> list[float]:
    return [member.total_uses, round(member.total_successes, 2), member.new_bests]
