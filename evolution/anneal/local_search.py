"""Annealing as the generation loop's local search."""

from collections.abc import Callable

import numpy as np

from evolution.anneal.cooling import CoolingSchedule
from evolution.anneal.forest import new_forest
from evolution.anneal.lanes.loads import load_charges
from evolution.anneal.lanes.state import new_state
from evolution.anneal.lanes.walk import anneal_lanes
from evolution.anneal.waiting_jobs import with_waiting_jobs
from evolution.anneal.walk import WalkParameters, anneal
from evolution.engine import EngineContext, Stage
from evolution.kernels.analysis import analyse
from evolution.kernels.compiled import NEVER, Array, padded_zeros
from evolution.kernels.cost_function import CostFunction
from evolution.kernels.decoder import decode_rows
from evolution.kernels.disjunctive_graph import new_graph
from evolution.kernels.extras import Extras
from evolution.kernels.scratch import new_scratch
from evolution.kernels.shop import Shop
from evolution.kernels.solutions import Solutions
from evolution.operators.steering import Steering

_LEAST_CHANCE = 0.1  # added to the operator's, so that no operation is out of reach
_MARGIN = 0.5  # in typical operation times: how much better than the best a job's target end is


class Annealing:
    """Improves each child by a walk of simulated annealing, spread over the threads."""

    def __init__(self, context: EngineContext, cooling: CoolingSchedule) -> None:
        shop = context.shop
        self._context, self._cooling = context, cooling
        self._unit = max(shop.typical_duration, 1)
        self._workspaces = [
            (_new_walker(shop), new_scratch(shop), padded_zeros(1, np.uint64)) for _ in range(context.threads.count)
        ]

    def improve(self, children: Solutions, steering: Steering, streams: Array, stage: Stage) -> None:
        shop, threads, extras = self._context.shop, self._context.threads, self._context.shop.extras
        assert extras
        rows = np.arange(children.size)
        chances = _LEAST_CHANCE + steering.gamma(children, rows).operation
        costs = steering.option_costs(children)
        temperature = self._cooling(stage.progress)
        target_ends = self._target_ends(extras.objective, stage.best)

        def walk(thread: int, row: int) -> None:
            walker, scratch, stream = self._workspaces[thread]
            stream[:] = streams[row]
            if shop.modes and extras.objective.makespan:
                costs[row] += load_charges(shop, shop.modes, children.choice[row], stage.best.makespan[0])
            parameters = WalkParameters(
                moves=self._context.settings.moves,
                temperature=temperature.first * self._unit,
                temperature_limit=temperature.limit,
                cooling=temperature.final_share,
                chances=chances[row],
                option_cost=costs[row],
                target_ends=target_ends,
                halted=self._context.halted,
            )
            own = with_waiting_jobs(shop, extras, children.start[row], int(stream[0]))
            walker(own, children.sequence[row], children.choice[row], parameters, stream)
            decode_rows(rows[row : row + 1], scratch, shop._replace(extras=own), children)

        threads.share(walk, children.size)

    def _target_ends(self, objective: CostFunction, best: Solutions) -> Array:
        """A largest value is flat wherever two jobs share it. So each job is given an end a little better than that."""
        shop = self._context.shop
        if objective.has_penalties or objective.setup_time:
            return np.full(shop.job_count, NEVER)
        ends = analyse(shop, best, np.zeros(1, np.int64), with_slack=False).job_end[0]
        margin = round(_MARGIN * self._unit)
        by_makespan = np.full(shop.job_count, ends.max() - margin if objective.makespan else NEVER)
        latest = (ends - objective.due).max() if objective.max_tardiness else 0
        return np.minimum(by_makespan, objective.due + max(0, latest - margin)) if latest > 0 else by_makespan


def _new_walker(shop: Shop) -> Callable[[Extras, Array, Array, WalkParameters, Array], object]:
    """A walk with working memory of its own. It takes the extras, a solution, its parameters and a stream."""
    if modes := shop.modes:
        state = new_state(shop, modes)
        return lambda extras, *more: anneal_lanes(state, shop.bare, extras, modes, *more)
    graph, forest = new_graph(shop), new_forest(shop)
    return lambda extras, *more: anneal(graph, shop.bare, extras, forest, *more)


def compile_walk(shop: Shop) -> None:
    """Compile the walk, by running it for no moves on a shop of chains."""
    assert shop.extras
    operations = np.arange(shop.operation_count)
    by_gene = np.zeros(len(operations)), np.zeros(len(shop.machine)), np.zeros(shop.job_count, np.int64)
    parameters = WalkParameters(0, 1.0, 1.0, 1.0, *by_gene, np.zeros(1, np.uint8))
    solution = operations.copy(), shop.first_option[:-1].copy()
    _new_walker(shop)(shop.extras, *solution, parameters, np.zeros(1, np.uint64))
