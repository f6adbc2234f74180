"""Critical operation swapping, the paper's Algorithm 5."""

import numpy as np

from evolution.engine import EngineContext, Stage
from evolution.kernels.compiled import Array, inlined, kernel
from evolution.kernels.cost_function import job_cost
from evolution.kernels.critical_path import critical_path
from evolution.kernels.decoder import decode_machine_rows
from evolution.kernels.disjunctive_graph import Graph, load, new_graph
from evolution.kernels.extras import Extras
from evolution.kernels.lanes import Lanes, clear_lanes, occupy, run_next
from evolution.kernels.modes import Modes
from evolution.kernels.random_streams import uniform
from evolution.kernels.scratch import Scratch
from evolution.kernels.shop import Shop
from evolution.kernels.solutions import Solutions
from evolution.kernels.timing import end_of
from evolution.operators.gene_selection import Gamma, draw_selected
from evolution.operators.steering import Steering


class CriticalSwap:
    """The paper's local search."""

    def __init__(self, context: EngineContext) -> None:
        self._shop, self._threads = context.shop, context.threads
        self._graphs = [new_graph(context.shop) for _ in range(context.threads.count)]

    def improve(self, children: Solutions, steering: Steering, streams: Array, stage: Stage) -> None:
        """Swap two genes of the critical path, and go on for as long as that lowers the cost."""
        rows = np.arange(children.size)
        trials = children.take(rows)
        while len(rows):
            gamma = steering.gamma(children, rows)
            if self._shop.modes:
                self._threads.run(swap_in_lanes_rows, rows, trials, gamma, streams, decode=trials)
            elif self._shop.factories > 1:
                self._threads.run(swap_in_turn_rows, rows, children, trials, gamma, streams, workspaces=self._graphs)
            else:
                self._threads.run(swap_rows, rows, trials, gamma, streams, decode=trials, workspaces=self._graphs)
            rows = rows[trials.cost[rows] < children.cost[rows]]
            children.put(rows, trials.take(rows))


@kernel
def swap_rows(
    rows: Array, scratch: Scratch, shop: Shop, trials: Solutions, gamma: Gamma, streams: Array, graph: Graph
) -> None:
    """Swap two selected genes of each row's critical path."""
    path, position = scratch.genes, graph.rank
    for row in rows:
        length = _costly_path(graph, shop, trials, row, path, streams[row])
        _swap_two(trials.sequence[row], position, path[:length], gamma.operation[row], streams[row])


def swap_in_lanes_rows(
    rows: Array, scratch: Scratch, shop: Shop, trials: Solutions, gamma: Gamma, streams: Array
) -> None:
    """The same in a shop with resources, where a critical path also runs through their queues."""
    assert shop.extras and shop.modes and scratch.lanes
    _swap_in_lanes(rows, scratch, shop.bare, shop.extras, shop.modes, scratch.lanes[0], trials, gamma, streams)


@kernel
def _swap_in_lanes(
    rows: Array,
    scratch: Scratch,
    shop: Shop,
    extras: Extras,
    modes: Modes,
    lanes: Lanes,
    trials: Solutions,
    gamma: Gamma,
    streams: Array,
) -> None:
    path, position, parent, end = scratch.genes, scratch.positions, scratch.spare, scratch.end
    for row in rows:
        sequence, makespan = trials.sequence[row], 0
        clear_lanes(lanes, modes)
        for place, operation in enumerate(sequence):
            run = run_next(shop, extras, modes, lanes, end, operation, trials.choice[row, operation])
            occupy(shop, modes, lanes, operation, trials.choice[row, operation], run)
            position[operation], parent[operation], end[operation] = place, run.parent, run.end
            makespan = max(makespan, run.end)
        operation, length = _costly_ending(shop, extras, sequence, end, makespan, streams[row]), 0
        while operation < len(sequence):
            path[length], operation, length = operation, parent[operation], length + 1
        _swap_two(sequence, position, path[:length], gamma.operation[row], streams[row])


@inlined
def _swap_two(sequence: Array, position: Array, path: Array, chances: Array, stream: Array) -> None:
    if len(path) >= 2:
        index = draw_selected(chances, path, stream)
        first = path[index]
        path[index] = path[len(path) - 1]
        second = path[draw_selected(chances, path[: len(path) - 1], stream)]
        sequence[position[first]], sequence[position[second]] = second, first


@kernel
def swap_in_turn_rows(
    rows: Array,
    scratch: Scratch,
    shop: Shop,
    children: Solutions,
    trials: Solutions,
    gamma: Gamma,
    streams: Array,
    graph: Graph,
) -> None:
    """The appendix's form for several factories: one selected gene tries each other one, until a swap pays."""
    path, position = scratch.genes, graph.rank
    for index, row in enumerate(rows):
        length = _costly_path(graph, shop, children, row, path, streams[row])
        first = path[draw_selected(gamma.operation[row], path[:length], streams[row])]
        for second in path[:length]:
            if second != first:
                for place in range(len(shop.job)):
                    trials.sequence[row, place] = children.sequence[row, place]
                trials.sequence[row, position[first]], trials.sequence[row, position[second]] = second, first
                decode_machine_rows(rows[index : index + 1], scratch, shop, trials)
                if trials.cost[row] < children.cost[row]:
                    break


@inlined
def _costly_path(graph: Graph, shop: Shop, solutions: Solutions, row: int, path: Array, stream: Array) -> int:
    """Fill `path` with the critical path of a costly job. Returns its length."""
    sequence, choice = solutions.sequence[row], solutions.choice[row]
    load(graph, shop, shop.extras, sequence, choice)
    for operation in range(len(sequence)):
        graph.end[operation] = end_of(shop, shop.extras, choice[operation], solutions.start[row, operation])
    last = _costly_ending(shop, shop.extras, sequence, graph.end, solutions.makespan[row], stream)
    return critical_path(graph, shop, shop.extras, last, path, None)


@inlined
def _costly_ending(shop: Shop, extras: Extras | None, sequence: Array, end: Array, makespan: int, stream: Array) -> int:
    """A job's last operation, drawn by the job's cost; failing that, the very last."""
    place = len(sequence) - 1
    while end[sequence[place]] != makespan:
        place -= 1
    drawn = sequence[place]
    if extras is not None:
        objective, total = extras.objective, 0.0
        for operation in sequence:
            if extras.is_ending[operation]:
                job = shop.job[operation]
                cost = job_cost(objective, job, end[operation]) + objective.max_tardiness * max(
                    0, end[operation] - objective.due[job]
                )
                total += cost
                if uniform(stream) * total < cost:
                    drawn = operation
    return drawn
