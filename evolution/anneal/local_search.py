"""Annealing as the generation loop's local search."""

import math

import numpy as np

from evolution.anneal.forest import new_forest
from evolution.anneal.walk import Course, anneal
from evolution.engine import Stage, Workplace
from evolution.kernels.compiled import Array, apart
from evolution.kernels.decoder import decode_rows
from evolution.kernels.goal import NEVER, Goal
from evolution.kernels.review import review
from evolution.kernels.shop import Shop
from evolution.kernels.solutions import Solutions
from evolution.operators.steering import Steering
from evolution.tabu.graph import new_graph

_BEARABLE = 7  # times the heat: the share of the cost that the operations' temperatures may add up to
_MARGIN = 0.5  # in mean operation times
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
        self._place, self._heat, self._is_one_walk = place, heat, is_one_walk
        self._unit = max(float(shop.min_duration.mean()), 1)
        self._workspaces = [(new_graph(shop), new_forest(shop), apart(1, np.uint64)) for _ in range(threads)]

    def improve(self, children: Solutions, steering: Steering, streams: Array, stage: Stage) -> None:
        shop, settings, cores = self._place.shop, self._place.settings, self._place.cores
        extras, rows = shop.extras, np.arange(children.size)
        assert extras
        gamma, costs = steering.gamma(children, rows).operation, steering.option_costs(children)
        heat, most, cooling = self._heat, math.inf, _COLD
        if self._is_one_walk:
            heat *= max(_COLD, 1 - stage.progress / _COLD_AT)
            most, cooling = _BEARABLE * heat, 1.0
        stretches, aims = self._stretches(children, steering.random), self._aims(extras.goal, stage.best)

        def walk(thread: int, row: int) -> None:
            graph, forest, stream = self._workspaces[thread]
            stream[:] = streams[row]
            course = Course(
                settings.moves,
                heat * self._unit,
                most,
                cooling,
                stretches[row],
                gamma[row],
                costs[row],
                aims,
                self._place.halted,
            )
            anneal(graph, shop.bare, extras, forest, children.sequence[row], children.choice[row], course, stream)

        cores.share(walk, children.size)
        cores.run(decode_rows, rows, children)
        if self._is_one_walk:
            self._join(children, stretches)

    def _aims(self, goal: Goal, best: Solutions) -> Array:
        """A largest value is flat wherever two jobs share it. So each job is given an end a little better than that."""
        shop = self._place.shop
        if goal.tardiness or goal.late_jobs or goal.flow_time or goal.setup_time:
            return np.full(shop.job_count, NEVER)
        ends, margin = (
            review(shop, best, np.zeros(1, np.int64), with_slack=False).job_end[0],
            round(_MARGIN * self._unit),
        )
        by_makespan = np.full(shop.job_count, ends.max() - margin if goal.makespan else NEVER)
        latest = (ends - goal.due).max() if goal.max_tardiness else 0
        return np.minimum(by_makespan, goal.due + max(0, latest - margin)) if latest > 0 else by_makespan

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
    by_gene = np.zeros(len(operations)), np.zeros(len(shop.machine)), np.zeros(shop.job_count, np.int64)
    course = Course(0, 1.0, 1.0, 1.0, operations, *by_gene, np.zeros(1, np.uint8))
    solution = operations.copy(), shop.first_option[:-1].copy()
    anneal(new_graph(shop), shop.bare, shop.extras, new_forest(shop), *solution, course, np.zeros(1, np.uint64))
