"""How hot the sweeps are as a run goes on, and how they share the time with the tabu walk."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

COOLED_AT = 0.4  # the run's progress from which a population breeds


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


def _cooling(until: float, hot: float, cold: float) -> dict[float, Weather]:
    """By the same factor in equal times. The tabu walk has the first try, which is enough for an easy shop."""
    points = zip(np.linspace(0.02, until, 6).tolist(), np.geomspace(hot, cold, 6).tolist(), strict=True)
    return {0: Weather(0, hot, hot)} | {progress: Weather(1, heat, heat) for progress, heat in points}


POPULATION = Climate(
    _cooling(until=COOLED_AT - 0.02, hot=0.42, cold=0.05)
    | {
        COOLED_AT: Weather(sweeping=0.25, first_heat=0.15, last_heat=0.05),
        1: Weather(sweeping=0.25, first_heat=0.08, last_heat=0.05),
    }
)
_FREEZING = {
    0.94: Weather(sweeping=1, first_heat=0.02, last_heat=0.005),
    0.96: Weather(sweeping=0.2, first_heat=0.005, last_heat=0.002),
}
ONE_WALK = Climate(_cooling(until=0.9, hot=0.35, cold=0.04) | _FREEZING)
# With a choice of machines, a walk gets about at less heat, and more of it puts work on slow machines.
ONE_FLEXIBLE_WALK = Climate(_cooling(until=0.9, hot=0.2, cold=0.03) | _FREEZING)
