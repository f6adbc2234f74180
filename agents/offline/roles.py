"""The four default roles, played without a model. They answer in the form that a model would."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import Protocol

from agents.offline.gep import GeneExpressionProgramming
from agents.offline.gp import GeneticProgramming
from agents.role import Log, Reply, Turn
from evolution.settings import Settings


class Breeder(Protocol):
    """Writes an operator's thought and source without a model, anew or from the pool."""

    name: str

    def design(self, index: int, random: Random) -> tuple[str, str]: ...

    def vary(self, ranked: list[tuple[str, str]], random: Random) -> tuple[str, str]: ...


BREEDERS: dict[str, Callable[[Settings], Breeder]] = {"gp": GeneticProgramming, "gep": GeneExpressionProgramming}


@dataclass
class OfflineRole:
    """Plays one of the default roles from the figures alone, with a breeder for the operators."""

    name: str
    breeder: Breeder

    async def answer(self, turn: Turn, log: Log) -> Reply:
        speak = {
            "designer": self._design,
            "analyst": _report,
            "task_mutator": _restate,
            "evolver": self._evolve,
        }
        return Reply(speak[self.name](turn), self.breeder.name)

    def _design(self, turn: Turn) -> str:
        # A second attempt moves on to a rule that no other slot starts with.
        index = turn.variables["slot"] - 1 + 3 * (turn.attempt - 1)
        return _as_reply(*self.breeder.design(index, Random(turn.seed)))

    def _evolve(self, turn: Turn) -> str:
        ranked = sorted(turn.variables["pool"], key=lambda operator: -operator.fitness)
        return _as_reply(*self.breeder.vary([(each.name, each.source) for each in ranked], Random(turn.seed)))


def _as_reply(thought: str, source: str) -> str:
    return f"{{{thought}}}\n\n```python\n{source}```"


def _report(turn: Turn) -> str:
    search, busiest = turn.variables["search"], turn.variables["machines"][0]
    fitness = ", ".join(f"{each.name} {each.fitness:.2f}" for each in turn.variables["pool"]) or "no operator yet"
    return (
        f"No progress for {search.stalled} generations at {turn.variables['objective']} {search.best:g}, "
        f"{search.gap:.1f}% above the lower bound. The mean is {search.mean:.1f} and the "
        f"diversity {search.diversity:.1f}%. Machine {busiest.name} is the busiest, at {busiest.utilisation:.0%}."
        f"\nFitness: {fitness}."
    )


def _restate(turn: Turn) -> str:
    return "Vary the fittest operator by one step."
