"""Try a move by timing only what it changes, and give up as soon as it is sure to cost too much.

Write Δ for the change of an operation's end. The change of the cost is then the sum, over all operations, of
flow × (Δ − its holder's Δ), plus what each job's cost rises beyond its slope. Past the moved operations no term is
negative, since every old critical path is still there. So the sum up to any place in the order is a lower bound, and
most moves are refused within a few steps. A calendar or a count of late jobs makes that bound an estimate.
"""

from typing import NamedTuple

from evolution.anneal.forest import Forest, find_peaks, job_ending, note_change, pass_flows_back, set_slope, timed
from evolution.kernels import bit_set
from evolution.kernels.compiled import inner, signed, unsigned
from evolution.kernels.earlier import is_changed
from evolution.kernels.extras import Extras, arcs_of
from evolution.kernels.goal import job_cost
from evolution.kernels.shop import Shop
from evolution.tabu.graph import Graph, note_setup


class Place(NamedTuple):
    """Where an operation stands: its option, and its neighbours on that machine."""

    option: int
    before: int
    after: int


@inner
def place_of(graph: Graph, operation: int) -> Place:
    return Place(graph.choice[operation], signed(graph.before[operation]), signed(graph.after[operation]))


@inner
def relink(graph: Graph, shop: Shop, extras: Extras, operation: int, to: Place) -> int:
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


@inner
def propagate(
    graph: Graph, shop: Shop, extras: Extras, forest: Forest, moved: int, old: Place, limit: float
) -> tuple[int, bool]:
    """Time what follows a relinked operation. Returns how many were touched, and whether the limit may be kept.

    The order is still the old one, so up to the rank `high` an arc may lead backwards, and an operation be timed twice.
    """
    count, counted, bound, none = 0, 0, 0.0, len(graph.order)
    low, high = none, 0
    for each in (signed(moved), old.after, signed(graph.after[moved]), signed(graph.before[moved])):
        if each != none:
            bit_set.add(forest.waiting, signed(graph.rank[unsigned(each)]), True)
            low, high = min(low, signed(graph.rank[unsigned(each)])), max(high, signed(graph.rank[unsigned(each)]))
    rank = bit_set.take_lowest(forest.waiting, low)
    while rank >= 0:
        operation = graph.order[unsigned(rank)]
        end, forest.tried_holder[operation] = timed(graph, shop, extras, operation)
        forest.touched[unsigned(count)] = operation
        count += not forest.is_touched[operation]
        forest.is_touched[operation] = True
        has_moved, graph.end[operation] = end != graph.end[operation], end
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


@inner
def _term(graph: Graph, shop: Shop, extras: Extras, forest: Forest, operation: int) -> float:
    holder, change = forest.holder[operation], graph.end[operation] - forest.end[operation]
    term = forest.flow[operation] * (change - graph.end[holder] + forest.end[holder])
    job = unsigned(shop.job[operation])
    if forest.ending[job] == operation and change > 0 and forest.end[operation] <= extras.goal.due[job]:
        rise = job_cost(extras.goal, job, graph.end[operation]) - job_cost(extras.goal, job, forest.end[operation])
        term += max(0.0, rise - forest.slope[operation] * change)
    return term


@inner
def time_jobs(graph: Graph, shop: Shop, extras: Extras, forest: Forest, count: int) -> bool:
    """Fill in `tried_job_end`. Returns whether any job's end has changed."""
    has_changed = False
    for operation in forest.touched[:count]:
        if extras.is_ending[operation]:
            job = unsigned(shop.job[operation])
            forest.tried_job_end[job] = graph.end[job_ending(extras, graph.end, job)]
            has_changed |= forest.tried_job_end[job] != forest.job_end[job]
    return has_changed


@inner
def further_changes(graph: Graph, extras: Extras, forest: Forest, count: int, moved: int, old: Place) -> int:
    """How many more operations differ from the earlier plan after a trial."""
    further = 0
    for operation in forest.touched[: count * (extras.goal.changes > 0)]:
        was = old.option if operation == moved else graph.choice[operation]
        further += is_changed(extras.planned, operation, graph.choice[operation], graph.end[operation])
        further -= is_changed(extras.planned, operation, was, forest.end[operation])
    return further


@inner
def take_back(graph: Graph, shop: Shop, forest: Forest, count: int) -> None:
    for operation in forest.touched[:count]:
        job = unsigned(shop.job[operation])
        graph.end[operation], forest.is_touched[operation] = forest.end[operation], False
        forest.tried_job_end[job] = forest.job_end[job]


@inner
def settle(graph: Graph, shop: Shop, extras: Extras, forest: Forest, count: int, jobs_changed: bool) -> None:
    """Keep a trial's times, once the graph's order has caught up with its arcs."""
    for operation in forest.touched[:count]:
        forest.end[operation], forest.is_touched[operation] = graph.end[operation], False
        if forest.tried_holder[operation] != forest.holder[operation]:
            note_change(graph, forest, forest.holder[operation])
            note_change(graph, forest, forest.tried_holder[operation])
            forest.holder[operation] = forest.tried_holder[operation]
        if extras.is_ending[operation]:
            job = signed(shop.job[operation])
            ending = job_ending(extras, graph.end, job)
            if ending != forest.ending[job]:
                forest.slope[forest.ending[job]] = 0
                note_change(graph, forest, forest.ending[job])
            forest.ending[job], forest.job_end[job] = ending, graph.end[ending]
            set_slope(graph, extras.goal, forest, job)
    if jobs_changed:
        find_peaks(graph, extras.goal, forest)
    pass_flows_back(graph, extras, forest)
