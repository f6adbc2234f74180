"""Annealing as the generation loop's local search."""

import numpy as np

from evolution.anneal.forest import new_forest
from evolution.anneal.walk import Course, anneal
from evolution.engine import Workplace
from evolution.kernels.compiled import Array, apart
from evolution.kernels.decoder import decode_rows
from evolution.kernels.shop import Shop
from evolution.kernels.solutions import Solutions
from evolution.operators.steering import Steering
from evolution.tabu.graph import new_graph

_COLD = 0.04  # the share of the heat that is left at the end
_COLD_AT = 0.96  # of the run: before its end, since the clock cuts the last generation short


class Annealing:
    """Each child cools down in a walk of its own, unless all are one long walk.

    Then they are copies of one solution, at a temperature that falls as the run goes on. Each walks only its own
    stretch of time, and the stretches are joined again, so that all cores work on it.
    """

    def __init__(self, place: Workplace, heat: float, is_one_walk: bool) -> None:
        """`heat` is in mean operation times."""
        shop, threads = place.shop, place.cores.threads
        self._place, self._heat, self._is_one_walk = place, heat * max(float(shop.min_duration.mean()), 1), is_one_walk
        self._workspaces = [(new_graph(shop), new_forest(shop), apart(1, np.uint64)) for _ in range(threads)]

    def improve(self, children: Solutions, steering: Steering, streams: Array, progress: float) -> None:
        shop, settings, cores = self._place.shop, self._place.settings, self._place.cores
        extras, rows = shop.extras, np.arange(children.size)
        assert extras
        gamma, costs = steering.gamma(children, rows).operation, steering.option_costs(children)
        heat, cooling = (
            (self._heat * max(_COLD, 1 - progress / _COLD_AT), 1.0) if self._is_one_walk else (self._heat, _COLD)
        )
        stretches = self._stretches(children, steering.random)

        def walk(thread: int, row: int) -> None:
            graph, forest, stream = self._workspaces[thread]
            stream[:] = streams[row]
            course = Course(settings.moves, heat, cooling, stretches[row], gamma[row], costs[row], self._place.halted)
            anneal(graph, shop.bare, extras, forest, children.sequence[row], children.choice[row], course, stream)

        cores.share(walk, children.size)
        cores.run(decode_rows, rows, children)
        if self._is_one_walk:
            self._join(children, stretches)

    def _stretches(self, children: Solutions, random: np.random.Generator) -> list[Array]:
        sequence, count = children.sequence[0].copy(), children.size
        if not self._is_one_walk:
            return [np.arange(len(sequence))] * count
        cuts = (np.arange(1, count) + random.uniform(-0.3, 0.3, count - 1)) * len(sequence) / count
        return np.split(sequence, cuts.astype(np.int64))

    def _join(self, children: Solutions, stretches: list[Array]) -> None:
        """The joined solution takes the place of the best child."""
        joined, filled = children.take([0]), 0
        for sequence, choice, stretch in zip(children.sequence, children.choice, stretches, strict=True):
            joined.sequence[0, filled : filled + len(stretch)] = sequence[np.isin(sequence, stretch, kind="table")]
            joined.choice[0, stretch], filled = choice[stretch], filled + len(stretch)
        self._place.cores.run(decode_rows, np.arange(1), joined)
        children.put([int(children.cost.argmin())], joined)


def compile_walk(shop: Shop) -> None:
    assert shop.extras
    operations = np.arange(shop.operation_count)
    course = Course(
        0, 1.0, 1.0, operations, np.zeros(len(operations)), np.zeros(len(shop.machine)), np.zeros(1, np.uint8)
    )
    solution = operations.copy(), shop.first_option[:-1].copy()
    anneal(new_graph(shop), shop.bare, shop.extras, new_forest(shop), *solution, course, np.zeros(1, np.uint64))
