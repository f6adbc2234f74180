"""How the sweep engine spends its time. It depends on the shop's size and flexibility, and on the budget."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evolution.engine import Allowance, Effort
from evolution.kernels.shop import Shop

MOVES_A_LAP = 10  # of the tabu walk, which take as long as a sweep each way
_OPEN_ENDED = Allowance(seconds=10, threads=2)  # assumed when the run has no time limit to plan by
_GENERATIONS, _LONGEST_GENERATION = 70, 2.0  # seconds
_MOVES_AN_OPERATION = 7.0  # that a child needs
_LEAST_POPULATION, _USUAL_POPULATION, _MOST_POPULATION = 2.5, 8, 64
_LEAST_MOVES = 4 * MOVES_A_LAP


class Weather(NamedTuple):
    """One generation's local search. Heats are in mean operation times."""

    sweeping: float  # the share of a child's time; the tabu walk gets the rest
    first_heat: float
    last_heat: float


@dataclass(frozen=True)
class Climate:
    """The weather at some points of the run's progress. In between, it changes evenly."""

    points: dict[float, Weather]

    def at(self, progress: float) -> Weather:
        series = zip(*self.points.values(), strict=True)
        return Weather(*(float(np.interp(progress, [*self.points], values)) for values in series))


COOLED_AT = 0.4  # the run's progress from which a population breeds
_QUICK_TRY = Weather(sweeping=0, first_heat=0.4, last_heat=0.4)  # an easy shop is solved by then
_HOT, _COLD = 0.42, 0.05
_FIRST, _LAST = Weather(0.25, 0.15, 0.05), Weather(0.25, 0.08, 0.05)


def _cooling(first: float, last: float, hot: float, cold: float) -> dict[float, Weather]:
    """From one point of the run's progress to another, by the same factor in equal times."""
    points = zip(np.linspace(first, last, 6).tolist(), np.geomspace(hot, cold, 6).tolist(), strict=True)
    return {progress: Weather(1, heat, heat) for progress, heat in points}


def population_climate() -> Climate:
    return Climate({0: _QUICK_TRY, **_cooling(0.02, COOLED_AT - 0.02, _HOT, _COLD), COOLED_AT: _FIRST, 1: _LAST})


_WALK = 0.35, 0.04


def one_walk(shop: Shop, moves: int) -> Climate:
    """It cools over the whole run."""
    last = {0.94: Weather(1, 0.02, 0.005), 0.96: Weather(sweeping=0.2, first_heat=0.005, last_heat=0.002)}
    return Climate({0: _QUICK_TRY, **_cooling(0.02, 0.9, *_WALK), **last})


def plan_effort(shop: Shop, allowance: Allowance) -> Effort:
    """As many children as can each recover in a generation. If those are too few, one long walk."""
    seconds, threads, _ = allowance if allowance.seconds else _OPEN_ENDED
    assert seconds
    seconds_a_move = 0.4e-6 + 7.5e-9 * shop.operation_count * min(float(shop.flexibility.mean()), 3) ** 0.5  # a fit
    moves = min(seconds / _GENERATIONS, _LONGEST_GENERATION) * threads / seconds_a_move
    children, batch = moves / _moves_to_recover(shop), threads + threads % 2
    size = min(children, _USUAL_POPULATION * math.sqrt(children / _USUAL_POPULATION), _MOST_POPULATION)
    population = allowance.population or (math.ceil(size / batch) if children >= _LEAST_POPULATION else 1) * batch
    return Effort(population, max(_LEAST_MOVES, round(moves / population)))


def is_one_walk(shop: Shop, population: int, moves: int) -> bool:
    return population * moves < _LEAST_POPULATION * _moves_to_recover(shop)


def _moves_to_recover(shop: Shop) -> float:
    return _MOVES_AN_OPERATION * shop.operation_count
