"""The four default roles, played without a model. They answer in the form that a model would."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

import anyio.to_thread

from agents.offline.breeder import Breeder
from agents.offline.gep import GeneExpressionProgramming
from agents.offline.gp import GeneticProgramming
from agents.offline.with_rules import WithRules
from agents.role import Log, Reply, Turn
from evolution.settings import Settings

BREEDERS: dict[str, Callable[[Settings], Breeder]] = {"gp": GeneticProgramming, "gep": GeneExpressionProgramming}


@dataclass
class OfflineRole:
    """Plays one of the default roles from the figures alone, with a breeder for the operators."""

    name: str
    breeder: Breeder | WithRules

    async def answer(self, turn: Turn, log: Log) -> Reply:
        speak = {
            "designer": self._design,
            "analyst": _report,
            "task_mutator": _restate,
            "evolver": self._evolve,
        }
        if isinstance(self.breeder, WithRules) and self.name == "evolver":  # this takes a while
            return Reply(await anyio.to_thread.run_sync(self._evolve, turn, abandon_on_cancel=True), self.breeder.name)
        return Reply(speak[self.name](turn), self.breeder.name)

    def _design(self, turn: Turn) -> str:
        # A second attempt moves on to a rule that no other slot starts with.
        index = turn.variables["slot"] - 1 + 3 * (turn.attempt - 1)
        return _as_reply(*self.breeder.design(index, Random(turn.seed)))

    def _evolve(self, turn: Turn) -> str:
        pool, random = turn.variables["pool"], Random(turn.seed)
        ranked = [(each.name, each.source) for each in sorted(pool, key=lambda operator: -operator.fitness)]
        if not isinstance(self.breeder, WithRules):
            return _as_reply(*self.breeder.vary(ranked, random))
        rules = sorted((each for each in pool if each.score is not None), key=lambda operator: operator.score)
        return _as_reply(*self.breeder.vary(ranked, random, [(each.name, each.source) for each in rules]))


def _as_reply(thought: str, source: str) -> str:
    return f"{{{thought}}}\n\n```python\n{source}```"


def _report(turn: Turn) -> str:
    search, busiest = turn.variables["search"], turn.variables["machines"][0]
    if rules := [each for each in turn.variables["pool"] if each.score is not None]:
        scores = ", ".join(f"{each.name} {each.score:g}" for each in rules)
        return f"The best {turn.variables['objective']} so far is {search.best:g}. The rules alone reach: {scores}."
    fitness = ", ".join(f"{each.name} {each.fitness:.2f}" for each in turn.variables["pool"]) or "no operator yet"
    return (
        f"No progress for {search.stalled} generations at {turn.variables['objective']} {search.best:g}, "
        f"{search.gap:.1f}% above the lower bound. The mean is {search.mean:.1f} and the "
        f"diversity {search.diversity:.1f}%. Machine {busiest.name} is the busiest, at {busiest.utilisation:.0%}."
        f"\nFitness: {fitness}."
    )


def _restate(turn: Turn) -> str:
    return "Breed on from the best rule." if turn.variables["rules"] else "Vary the fittest operator by one step."
