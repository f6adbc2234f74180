"""Try a move by timing only what it changes, and give up as soon as it is sure to cost too much.

Write Δ for the change of an operation's end. The change of the cost is then the sum, over all operations, of
delay cost × (Δ − its parent's Δ), plus what each job's cost rises beyond its slope. Past the moved operations no
term is negative, since every old critical path is still there. So the sum up to any place in the order is a lower
bound, and most moves are refused within a few steps. A calendar or a step in a job's cost makes it an estimate.
"""

import math
from typing import NamedTuple

from evolution.anneal.forest import (
    Forest,
    find_extreme_jobs,
    job_ending,
    note_change,
    set_slope,
    time_operation,
    update_delay_costs,
)
from evolution.kernels import bit_set
from evolution.kernels.compiled import inlined, only_if, signed, unsigned
from evolution.kernels.cost_function import job_cost
from evolution.kernels.disjunctive_graph import Graph, note_setup
from evolution.kernels.earlier_plan import is_changed
from evolution.kernels.extras import Extras, arcs_of
from evolution.kernels.reservations import misses_pin
from evolution.kernels.shop import Shop


class Position(NamedTuple):
    """Where an operation stands: its option, and its neighbours on that machine."""

    option: int
    before: int
    after: int


@inlined
def position_of(graph: Graph, operation: int) -> Position:
    return Position(graph.choice[operation], signed(graph.before[operation]), signed(graph.after[operation]))


@inlined
def relink(graph: Graph, shop: Shop, extras: Extras, operation: int, to: Position) -> int:
    """Change only the arcs, and neither the queues nor the order. Returns the change in setup time."""
    before, after, following = graph.before[operation], graph.after[operation], unsigned(to.after)
    change = -graph.setup[operation] - graph.setup[after]
    graph.after[before], graph.before[after] = after, before
    note_setup(graph, extras, shop.machine[unsigned(graph.choice[operation])], after)
    change += graph.setup[after] - graph.setup[following]
    graph.before[operation], graph.after[operation] = to.before, to.after
    graph.after[unsigned(to.before)], graph.before[following] = operation, operation
    graph.choice[operation], graph.duration[operation] = to.option, shop.duration[unsigned(to.option)]
    note_setup(graph, extras, shop.machine[unsigned(to.option)], operation)
    note_setup(graph, extras, shop.machine[unsigned(to.option)], following)
    return change + graph.setup[operation] + graph.setup[following]


@inlined
def propagate(
    graph: Graph, shop: Shop, extras: Extras, forest: Forest, moved: int, old: Position, limit: float
) -> tuple[int, bool]:
    """Time what follows a relinked operation. Returns how many were touched, and whether the limit may be kept.

    The order is still the old one, so up to the rank `high` an arc may lead backwards, and an operation be timed twice.
    """
    none = len(graph.order)
    count = counted = 0
    bound = 0.0
    low, high = none, 0
    for each in (signed(moved), old.after, signed(graph.after[moved]), signed(graph.before[moved])):
        if each != none:
            rank = signed(graph.rank[unsigned(each)])
            bit_set.add(forest.waiting, rank, True)
            low, high = min(low, rank), max(high, rank)
    rank = bit_set.take_lowest(forest.waiting, low)
    while rank >= 0:
        operation = graph.order[unsigned(rank)]
        end, forest.tried_parent[operation] = time_operation(graph, shop, extras, operation)
        forest.touched[unsigned(count)] = operation
        count += only_if(not forest.is_touched[operation], 1)
        forest.is_touched[operation] = True
        has_moved = end != graph.end[operation]
        graph.end[operation] = end
        following = signed(graph.rank[graph.after[operation]])
        bit_set.add(forest.waiting, following, has_moved & (following != none))
        for arc in arcs_of(extras.after, operation):
            bit_set.add(forest.waiting, signed(graph.rank[extras.after.other[unsigned(arc)]]), has_moved)
        rank = min(rank, following)
        rank = bit_set.take_lowest(forest.waiting, rank)
        if rank > high or rank < 0:  # all that was touched is final
            while counted < count:
                bound += _term(graph, shop, extras, forest, forest.touched[unsigned(counted)])
                counted += 1
            if bound > limit:
                while rank >= 0:
                    rank = bit_set.take_lowest(forest.waiting, rank)
                return count, False
    return count, True


@inlined
def _term(graph: Graph, shop: Shop, extras: Extras, forest: Forest, operation: int) -> float:
    """One operation's part in the lower bound on the change of cost."""
    if misses_pin(extras.reserved, operation, graph.choice[operation], graph.end[operation]):
        return math.inf
    parent, change = forest.parent[operation], graph.end[operation] - forest.end[operation]
    term = forest.delay_cost[operation] * (change - graph.end[parent] + forest.end[parent])
    job = unsigned(shop.job[operation])
    if forest.ending[job] == operation and change > 0 and forest.end[operation] <= extras.objective.last_threshold[job]:
        rise = job_cost(extras.objective, job, graph.end[operation]) - job_cost(
            extras.objective, job, forest.end[operation]
        )
        term += max(0.0, rise - forest.slope[operation] * change)
    return term


@inlined
def time_jobs(graph: Graph, shop: Shop, extras: Extras, forest: Forest, count: int) -> bool:
    """Fill in `tried_job_end`. Returns whether any job's end has changed."""
    has_changed = False
    for operation in forest.touched[:count]:
        if extras.is_ending[operation]:
            job = unsigned(shop.job[operation])
            forest.tried_job_end[job] = graph.end[job_ending(extras, graph.end, job)]
            has_changed |= forest.tried_job_end[job] != forest.job_end[job]
    return has_changed


@inlined
def further_changes(graph: Graph, extras: Extras, forest: Forest, count: int, moved: int, old: Position) -> int:
    """How many more operations differ from the earlier plan after a trial."""
    if not extras.objective.changes:
        return 0
    further = 0
    for operation in forest.touched[:count]:
        was = old.option if operation == moved else graph.choice[operation]
        further += is_changed(extras.planned, operation, graph.choice[operation], graph.end[operation])
        further -= is_changed(extras.planned, operation, was, forest.end[operation])
    return further


@inlined
def undo_trial(graph: Graph, shop: Shop, forest: Forest, count: int) -> None:
    """Undo a trial's times."""
    for operation in forest.touched[:count]:
        job = unsigned(shop.job[operation])
        graph.end[operation], forest.is_touched[operation] = forest.end[operation], False
        forest.tried_job_end[job] = forest.job_end[job]


@inlined
def commit_trial(graph: Graph, shop: Shop, extras: Extras, forest: Forest, count: int, jobs_changed: bool) -> None:
    """Keep a trial's times, once the graph's order has caught up with its arcs."""
    for operation in forest.touched[:count]:
        forest.end[operation], forest.is_touched[operation] = graph.end[operation], False
        if forest.tried_parent[operation] != forest.parent[operation]:
            note_change(graph, forest, forest.parent[operation])
            note_change(graph, forest, forest.tried_parent[operation])
            forest.parent[operation] = forest.tried_parent[operation]
        if extras.is_ending[operation]:
            job = signed(shop.job[operation])
            ending = job_ending(extras, graph.end, job)
            if ending != forest.ending[job]:
                forest.slope[forest.ending[job]] = 0
                note_change(graph, forest, forest.ending[job])
            forest.ending[job], forest.job_end[job] = ending, graph.end[ending]
            set_slope(graph, extras.objective, forest, job)
    if jobs_changed:
        find_extreme_jobs(graph, extras.objective, forest)
    update_delay_costs(graph, extras, forest)
