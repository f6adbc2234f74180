"""The cooling schedules of the annealing engine."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

_CHILD_TEMPERATURE = 0.35
_FINAL_SHARE = 0.04  # of the first temperature, at the end of a schedule
_LIMIT_A_DEGREE = 7  # times the temperature: the share of the cost that the operations' temperatures may add up to
_SHARE_WITH_STAFFED_SHIFTS = 0.5  # there a small delay can cost a night, and a hotter walk loses what its rule gained
# A single walk's share of its first temperature, by the run's progress. Little happens in the cold, so that is brief.
_PROGRESS, _SHARE = (0, 0.84, 0.94), (1, 0.2, _FINAL_SHARE)


class Temperature(NamedTuple):
    """How hot one generation's walks are."""

    first: float  # in typical operation times
    limit: float  # for the sum of all operations' temperatures, as a share of the cost
    final_share: float


CoolingSchedule = Callable[[float], Temperature]
"""Gives the temperature at some progress of the run, from 0 to 1."""


def cooling_in_each_child(progress: float) -> Temperature:
    """For a population: every child cools down all the way, at any point of the run."""
    return Temperature(_CHILD_TEMPERATURE, math.inf, _FINAL_SHARE)


def cooling_over_the_run(moves_a_pair: float, has_staffed_shifts: bool = False) -> CoolingSchedule:
    """For a single walk that makes so many moves in all for each pair of operations.

    With few moves it could not cool down from much, and would only melt the schedule that it starts from.
    """
    first = min(max(0.2 * moves_a_pair**0.15, 0.05), 0.3)
    if has_staffed_shifts:
        first *= _SHARE_WITH_STAFFED_SHIFTS

    def at(progress: float) -> Temperature:
        now = first * float(np.interp(progress, _PROGRESS, _SHARE))
        return Temperature(now, _LIMIT_A_DEGREE * now, final_share=1.0)

    return at
