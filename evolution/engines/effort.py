"""Plan how many children a generation has and how far each walks, from the shop's size and the run's budget.

The plan never looks at the clock, a shop's name or a known makespan. All times are of one core of the machine that
docs/benchmarks.md describes.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from evolution.engine import Effort, SearchBudget
from evolution.kernels.shop import Shop
from evolution.sweep.local_search import MOVES_A_LAP

_OPEN_ENDED = 10, 2  # the seconds and threads assumed without a time limit, so that a seed repeats on any machine
_MOST_POPULATION = 64


@dataclass(frozen=True, kw_only=True)
class EffortModel:
    """What one local search costs, and what it needs."""

    seconds_a_move: Callable[[Shop], float]
    moves_a_child: Callable[[Shop], float]  # that it needs to recover from a crossover
    generations: int  # that a run should have
    # A generation that the clock cuts short is lost, and stagnation is counted in generations, so they are brief.
    longest_generation: Callable[[Shop], float] = lambda shop: 2.0  # seconds
    least_moves_a_thread: int = 0  # in a generation, or its other work would take as long
    fewest_generations: int = 1  # which even that does not go below
    usual_population: float = math.inf  # beyond it, more time goes half to more children and half to longer walks
    rounding: Callable[[float], int] = math.ceil  # of the population, to whole rounds of the threads
    least_population: int = 0  # if the time allows fewer children, there is a single walk
    least_operations_for_single_walk: int = 0
    least_moves: int = 200  # for each child
    most_recoveries: float = math.inf  # times `moves_a_child`: a longer walk would only repeat itself

    def plan(self, shop: Shop, budget: SearchBudget) -> Effort:
        seconds, threads = (budget.seconds, budget.threads) if budget.seconds else _OPEN_ENDED
        seconds_a_move, needed = self.seconds_a_move(shop), self.moves_a_child(shop)
        wanted = max(seconds / self.generations, self.least_moves_a_thread * seconds_a_move)
        generation_seconds = min(wanted, seconds / self.fewest_generations, self.longest_generation(shop))
        moves = generation_seconds * threads / seconds_a_move
        population = budget.population or self._population(moves / needed, threads)
        return Effort(population, max(self.least_moves, round(min(moves / population, self.most_recoveries * needed))))

    def is_single_walk(self, shop: Shop, effort: Effort) -> bool:
        """Whether a generation is too short for a population to recover from its crossovers."""
        is_short = effort.population * effort.moves < self.least_population * self.moves_a_child(shop)
        return is_short and shop.operation_count >= self.least_operations_for_single_walk

    def _population(self, affordable: float, threads: int) -> int:
        batch = threads + threads % 2  # children come in pairs, and should fill every thread
        if affordable < self.least_population:
            return batch
        size = min(affordable, math.sqrt(affordable * self.usual_population), _MOST_POPULATION)
        return max(1, self.rounding(size / batch)) * batch


def _seconds_a_tabu_move(shop: Shop) -> float:
    """A move recomputes heads and tails, and looks at each machine of each critical operation."""
    plain = 0.4e-6 + 8e-9 * shop.operation_count * min(float(shop.flexibility.mean()), 6) ** 0.6
    if shop.extras is None:
        return plain
    return plain * (4 if shop.has_setups else 2)


def _seconds_a_sweep_move(shop: Shop) -> float:
    """A larger shop fits the cache less well."""
    slowdown = min(float(shop.flexibility.mean()), 3) ** 0.5 * min(1 + shop.operation_count / 30_000, 2.5)
    return 0.4e-6 + 7.5e-9 * shop.operation_count * slowdown


# Measured on the 13 flexible shops of benchmarks/reference_set.py, in runs of 10 s.
TABU_EFFORT = EffortModel(
    seconds_a_move=_seconds_a_tabu_move,
    moves_a_child=lambda shop: 8 * max(shop.operation_count, 100),
    generations=100,
    longest_generation=lambda shop: min(max(shop.operation_count / 2000, 1.0), 2.0),
    usual_population=24,
    rounding=round,
)
# Measured on those of them whose machines are many and of nearly one speed. Many short walks beat a few long ones.
PACKING_EFFORT = replace(TABU_EFFORT, moves_a_child=lambda shop: 2 * max(shop.operation_count, 100), generations=200)
# Measured on the tardiness and downtime sets of benchmarks/real_shops.py in 10 s, and on generated plants in 20 s.
ANNEAL_EFFORT = EffortModel(
    seconds_a_move=lambda shop: 0.45e-6 * (1.6 if shop.has_calendar else 1),
    moves_a_child=lambda shop: 1.1 * shop.operation_count**2,
    generations=60,
    least_population=6,
    least_operations_for_single_walk=150,
    most_recoveries=100,
)
# Measured on the sets of benchmarks/crews.py.
LANES_EFFORT = replace(
    ANNEAL_EFFORT,
    seconds_a_move=lambda shop: 0.6e-6 * (2 if shop.has_calendar else 1),
    moves_a_child=lambda shop: 100 * shop.operation_count**2,
    least_operations_for_single_walk=40,
)
# Measured on five job shops of benchmarks/large_shops.py and on generated shops, in 10 s and 60 s.
SWEEP_EFFORT = EffortModel(
    seconds_a_move=_seconds_a_sweep_move,
    moves_a_child=lambda shop: 7 * shop.operation_count,
    generations=70,
    least_moves_a_thread=15 * MOVES_A_LAP,
    fewest_generations=20,
    usual_population=8,
    least_population=6,
    least_moves=2 * MOVES_A_LAP,
)
