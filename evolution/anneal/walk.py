"""Simulated annealing from one solution."""

import math
from typing import NamedTuple

from evolution.anneal.forest import Forest, build_forest, energy_of
from evolution.anneal.proposals import draw_move, draw_operation
from evolution.anneal.trial import commit_trial, further_changes, position_of, propagate, relink, time_jobs, undo_trial
from evolution.kernels.compiled import Array, inlined, kernel, unsigned
from evolution.kernels.disjunctive_graph import Graph, load, move
from evolution.kernels.earlier_plan import count_changes
from evolution.kernels.extras import Extras
from evolution.kernels.random_streams import uniform
from evolution.kernels.shop import Shop

_TIMED_IN_A_MOVE = 10  # operations, in the time that it takes to draw and undo a move
COUNTED = 0.25  # the last share of a walk, whose best solution is kept


class WalkParameters(NamedTuple):
    """The length, the temperature and the operator's guidance for one walk."""

    moves: int  # one that sends a long ripple through the schedule counts as several
    temperature: float  # in ticks of delay
    temperature_limit: float  # for the sum of all operations' temperatures, as a share of the cost
    cooling: float  # the share of the temperature that is left at the end
    chances: Array  # by operation, of being drawn
    option_cost: Array
    target_ends: Array  # by job: an end beyond which the walk is charged, though the objective may not be
    halted: Array


@kernel
def anneal(
    graph: Graph,
    shop: Shop,
    extras: Extras,
    forest: Forest,
    sequence: Array,
    choice: Array,
    parameters: WalkParameters,
    stream: Array,
) -> float:
    """Leave the best solution of the walk's last part in `sequence` and `choice`, and return its cost.

    What comes before does not count, or a walk could never leave the valley that it starts in.
    """
    load(graph, shop, extras, sequence, choice)
    for job in range(len(forest.target_end)):
        forest.target_end[job] = parameters.target_ends[job]
    objective = extras.objective
    setups = build_forest(graph, shop, extras, forest)
    changes = count_changes(extras.planned, graph.choice, graph.end)
    energy, cost = energy_of(objective, forest.target_end, forest.job_end, setups, changes)
    most = parameters.temperature_limit * cost
    slope = spread_temperature(
        graph.order, forest.slope, forest.temperature, parameters.temperature, most, objective.setup_time, forest.ending
    )
    best, is_saved = -math.inf, True  # nothing counts as a best until the last part begins
    left = float(parameters.moves)
    while left > 0 and not parameters.halted[0]:
        if left <= COUNTED * parameters.moves and best == -math.inf:
            best, is_saved = cost, False
        share_left = parameters.cooling + (1 - parameters.cooling) * left / parameters.moves
        left -= 1
        operation = draw_operation(forest, parameters.chances, stream)
        new, slot = draw_move(graph, shop, extras, forest, operation, stream)
        if slot < 0:
            continue
        old = position_of(graph, operation)
        change = relink(graph, shop, extras, operation, new)
        steering = parameters.option_cost[unsigned(new.option)] - parameters.option_cost[unsigned(old.option)]
        limit = -share_left * forest.temperature[operation] * math.log(1 - uniform(stream)) - slope * steering
        # The bound knows nothing of an earlier plan, so it allows for one operation going back to its place there.
        count, may_pass = propagate(
            graph, shop, extras, forest, operation, old, limit - objective.setup_time * change + objective.changes
        )
        left -= count / _TIMED_IN_A_MOVE
        jobs_changed = may_pass and time_jobs(graph, shop, extras, forest, count)
        further = further_changes(graph, extras, forest, count, operation, old)
        added = objective.setup_time * change + objective.changes * further
        new_energy, new_cost = energy + added, cost + added
        if jobs_changed:
            new_energy, new_cost = energy_of(
                objective, forest.target_end, forest.tried_job_end, setups + change, changes + further
            )
        relink(graph, shop, extras, operation, old)
        if not may_pass or new_energy - energy > limit:
            undo_trial(graph, shop, forest, count)
            continue
        if new_cost > best and not is_saved:  # only now, since a copy costs more than a move
            _save(graph, sequence, choice)
        energy, cost = new_energy, new_cost
        setups += change
        changes += further
        is_saved = new_cost > best
        best = min(best, new_cost)
        move(graph, shop, extras, operation, new.option, slot)
        commit_trial(graph, shop, extras, forest, count, jobs_changed)
    if best == -math.inf:
        best, is_saved = cost, False
    if not is_saved:
        _save(graph, sequence, choice)
    return best


@inlined
def spread_temperature(
    order: Array, slopes: Array, into: Array, temperature: float, most: float, least_slope: float, endings: Array
) -> float:
    """Set each operation's temperature. Returns a costly job's slope, as a mean in which each counts by its slope.

    An early move delays more costly jobs than a late one. At one temperature for all, the start of a long schedule
    would be frozen while its end is still molten. Each operation adds to the cost in step with its temperature, so
    a schedule that costs little needs a low temperature.
    """
    total, squares = least_slope, least_slope**2
    for ending in endings:
        total, squares = total + slopes[ending], squares + slopes[ending] ** 2
    slope = squares / total if squares > 0 else 1.0
    later = spent = 0.0
    for operation in order[::-1]:
        later += slopes[operation] / slope
        into[operation] = temperature * slope * math.sqrt(later + 1)
        spent += into[operation]
    if spent > most:
        for operation in order:
            into[operation] *= most / spent
    return slope


@inlined
def _save(graph: Graph, sequence: Array, choice: Array) -> None:
    for place in range(len(sequence)):
        sequence[place], choice[place] = graph.order[place], graph.choice[place]
