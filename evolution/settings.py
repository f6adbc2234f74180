"""The search's parameters, with every default filled in."""

import os
from dataclasses import dataclass
from typing import Literal

from evolution.operators.features import FeatureSet

LocalSearchName = Literal["tabu", "anneal", "sweep", "critical_swap", "none"]


@dataclass(frozen=True)
class Settings:
    """What the search needs to know of the config."""

    seed: int = 0
    local_search: LocalSearchName = "critical_swap"
    population: int = 100
    moves: int = 1000  # of the local search, for each child
    crossover: float = 0.9
    mutation: float = 0.9
    threads: int = 1
    features: FeatureSet = "extended"
    pool: int = 3
    traits: frozenset[str] = frozenset()  # of the shop
    dispatches: bool = False  # whether the agents are asked for rules
    tuning_seconds: float = 0.4  # of one core, by the dispatcher's estimate, for one rule
    textbook: tuple[str, ...] = ()  # the rules that make sense for the objective, the likeliest first


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
