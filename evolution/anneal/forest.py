"""The critical paths of all costly jobs, as one forest.

An operation's parent is its critical predecessor: the one that decides its start. Its delay cost is what one tick of
delay to it would cost, which is the sum over the jobs whose critical path runs through it.
"""

from typing import NamedTuple

import numpy as np

from evolution.kernels import bit_set
from evolution.kernels.compiled import NEVER, Array, inlined, only_if, padded_zeros, signed, unsigned
from evolution.kernels.cost_function import CostFunction, total_cost
from evolution.kernels.critical_path import start_limits
from evolution.kernels.disjunctive_graph import Graph
from evolution.kernels.extras import Extras, arcs_of
from evolution.kernels.shop import Shop
from evolution.kernels.timing import run_from


class Forest(NamedTuple):
    """The critical paths of one solution. Arrays are by operation unless they say otherwise.

    A trial move writes only to the graph's ends, and to the arrays named `tried`.
    """

    end: Array
    parent: Array
    slope: Array  # the cost of a tick of delay to the operation that ends a job
    delay_cost: Array
    temperature: Array
    target_end: Array  # by job: an end beyond which the walk is charged, though the objective may not be
    job_end: Array  # by job
    ending: Array  # by job: the operation that ends it
    tried_parent: Array
    tried_job_end: Array
    touched: Array  # the operations that a trial has timed
    is_touched: Array
    waiting: Array  # the ranks of the operations that are still to be updated, as a bit set
    extreme_jobs: Array  # the job that ends last, and the one that is latest


def new_forest(shop: Shop) -> Forest:
    count, jobs = shop.operation_count + 1, shop.job_count
    return Forest(
        end=padded_zeros(count, np.int64),
        parent=padded_zeros(count, np.uint32),
        slope=padded_zeros(count, float),
        delay_cost=padded_zeros(count, float),
        temperature=padded_zeros(count, float),
        target_end=np.full(jobs, NEVER),
        job_end=padded_zeros(jobs, np.int64),
        ending=padded_zeros(jobs, np.uint32),
        tried_parent=padded_zeros(count, np.uint32),
        tried_job_end=padded_zeros(jobs, np.int64),
        touched=padded_zeros(count, np.uint32),
        is_touched=padded_zeros(count, bool),
        waiting=bit_set.new_bit_set(count),
        extreme_jobs=padded_zeros(2, np.int64),
    )


@inlined
def time_operation(graph: Graph, shop: Shop, extras: Extras, operation: int) -> tuple[int, int]:
    """The operation's end and its parent, from the ends of its predecessors."""
    ready, by_job, free = start_limits(graph, shop, extras, operation)
    machine = shop.machine[unsigned(graph.choice[operation])]
    end = run_from(extras, machine, operation, max(ready, free), graph.duration[operation])[1]
    return end, graph.before[operation] if free >= ready else by_job


@inlined
def job_ending(extras: Extras, end: Array, job: int) -> int:
    """The operation of the job that ends last."""
    last = extras.endings.other[extras.endings.first[unsigned(job)]]
    for arc in arcs_of(extras.endings, job):
        other = extras.endings.other[unsigned(arc)]
        last = other if end[other] > end[last] else last
    return last


@inlined
def build_forest(graph: Graph, shop: Shop, extras: Extras, forest: Forest) -> int:
    """Time a graph that was just loaded. Returns the sum of its setups."""
    setups = 0
    graph.rank[-1] = len(graph.order)
    for operation in graph.order:
        graph.end[operation], forest.parent[operation] = time_operation(graph, shop, extras, operation)
        forest.end[operation] = graph.end[operation]
        forest.slope[operation] = forest.delay_cost[operation] = 0
        setups += graph.setup[operation]
    forest.extreme_jobs[:] = 0
    for job in range(len(forest.job_end)):
        forest.ending[job] = job_ending(extras, graph.end, job)
        forest.job_end[job] = forest.tried_job_end[job] = graph.end[forest.ending[job]]
    for job in range(len(forest.job_end)):
        set_slope(graph, extras.objective, forest, job)
    find_extreme_jobs(graph, extras.objective, forest)
    update_delay_costs(graph, extras, forest)
    return setups


@inlined
def energy_of(
    objective: CostFunction, target_end: Array, job_end: Array, setups: int, changes: int
) -> tuple[float, float]:
    """What the walk descends, and the true cost. Where the cost is flat, the energy adds how late each job is."""
    cost = total_cost(objective, job_end, setups, changes)[0]
    guide = 0.0
    if objective.has_steps:
        for row in range(len(objective.threshold)):
            for job in range(len(job_end)):
                beyond = max(0, job_end[job] - objective.threshold[row, job])
                guide += objective.step[row, job] * beyond / (beyond + objective.job_length)
    missed = 0
    for job in range(len(job_end)):
        missed += max(0, job_end[job] - target_end[job])
    return cost + guide + (objective.makespan + objective.max_tardiness) * missed, cost


@inlined
def job_slope(objective: CostFunction, job: int, end: int, target_end: int, ends_last: bool) -> float:
    """How the energy rises with the job's end, apart from its being the latest against its due date."""
    slope = 0.0
    for row in range(len(objective.threshold)):
        beyond = end - objective.threshold[row, job]
        if beyond > 0:
            slope += objective.slope[row, job]
            if objective.has_steps:
                slope += objective.step[row, job] * objective.job_length / (beyond + objective.job_length) ** 2
    if end > target_end:
        slope += objective.makespan + objective.max_tardiness
    if ends_last:
        slope += objective.makespan + 0.5 * objective.tie_scale / (end + objective.tie_scale + 1) ** 2
    return slope


@inlined
def set_slope(graph: Graph, objective: CostFunction, forest: Forest, job: int) -> None:
    """Work out how the energy rises with the job's end, and note it if that has changed."""
    end = forest.job_end[job]
    slope = job_slope(objective, job, end, forest.target_end[job], job == forest.extreme_jobs[0])
    if job == forest.extreme_jobs[1] and end > objective.due[job]:
        slope += objective.max_tardiness
    if slope != forest.slope[forest.ending[job]]:
        forest.slope[forest.ending[job]] = slope
        note_change(graph, forest, forest.ending[job])


@inlined
def find_extreme_jobs(graph: Graph, objective: CostFunction, forest: Forest) -> None:
    """Find the jobs that decide the makespan and the largest tardiness."""
    last = latest = 0
    makespan, lateness = forest.job_end[0], forest.job_end[0] - objective.due[0]
    for job in range(1, len(forest.job_end)):
        if forest.job_end[job] > makespan:
            last, makespan = job, forest.job_end[job]
        if objective.max_tardiness and forest.job_end[job] - objective.due[job] > lateness:
            latest, lateness = job, forest.job_end[job] - objective.due[job]
    changed = (forest.extreme_jobs[0], forest.extreme_jobs[1], last, latest)
    forest.extreme_jobs[0], forest.extreme_jobs[1] = last, latest
    for job in changed:
        set_slope(graph, objective, forest, job)


@inlined
def note_change(graph: Graph, forest: Forest, operation: int) -> None:
    """Mark the operation's delay cost as out of date."""
    bit_set.add(forest.waiting, signed(graph.rank[operation]), operation != len(graph.order))


@inlined
def update_delay_costs(graph: Graph, extras: Extras, forest: Forest) -> None:
    """Update the delay costs of the noted operations, and of their ancestors for as far as anything changes."""
    rank = bit_set.take_highest(forest.waiting, len(graph.order))
    while rank >= 0:
        operation = graph.order[unsigned(rank)]
        after = graph.after[operation]
        delay_cost = forest.slope[operation] + only_if(forest.parent[after] == operation, forest.delay_cost[after])
        for arc in arcs_of(extras.after, operation):
            other = extras.after.other[unsigned(arc)]
            delay_cost += only_if((forest.parent[other] == operation) & (other != after), forest.delay_cost[other])
        has_changed = delay_cost != forest.delay_cost[operation]
        forest.delay_cost[operation] = delay_cost
        parent = forest.parent[operation]
        bit_set.add(forest.waiting, signed(graph.rank[parent]), has_changed & (parent != len(graph.order)))
        rank = bit_set.take_highest(forest.waiting, rank)
