"""One child's annealing."""

import math
from typing import NamedTuple

from evolution.anneal.forest import Forest, energy_of, grow
from evolution.anneal.proposals import draw_move, draw_operation
from evolution.anneal.trial import further_changes, place_of, propagate, relink, settle, take_back, time_jobs
from evolution.kernels.compiled import Array, inner, kernel, unsigned
from evolution.kernels.earlier import count_changes, has_begun
from evolution.kernels.extras import Extras
from evolution.kernels.random_streams import uniform
from evolution.kernels.shop import Shop
from evolution.tabu.graph import Graph, load, move

_TIMED_IN_A_MOVE = 10  # operations, in the time that it takes to draw and undo a move
_COUNTED = 0.25  # the last share of a walk, whose best solution is kept


class Course(NamedTuple):
    """What steers one walk."""

    moves: int  # one that sends a long ripple through the schedule counts as several
    heat: float  # in ticks of delay
    most_heat: float  # for the sum of all operations' temperatures, as a share of the cost
    cooling: float  # the share of it that is left at the end
    chances: Array  # by operation, of being drawn
    option_cost: Array
    aims: Array  # by job: an end beyond which the walk is charged, though the objective may not be
    halted: Array


@kernel
def anneal(
    graph: Graph,
    shop: Shop,
    extras: Extras,
    forest: Forest,
    sequence: Array,
    choice: Array,
    course: Course,
    stream: Array,
) -> float:
    """Leave the best solution of the walk's last part in `sequence` and `choice`, and return its cost.

    What comes before does not count, or a walk could never leave the valley that it starts in.
    """
    load(graph, shop, extras, sequence, choice)
    for job in range(len(forest.aim)):
        forest.aim[job] = course.aims[job]
    setups, goal = grow(graph, shop, extras, forest), extras.goal
    changes = count_changes(extras.planned, graph.choice, graph.end)
    energy, cost = energy_of(goal, forest.aim, forest.job_end, setups, changes)
    slope = _warm(graph, forest, course.heat, course.most_heat * cost, goal.setup_time)
    best, is_saved, left = -math.inf, True, float(course.moves)
    while left > 0 and not course.halted[0]:
        if left <= _COUNTED * course.moves and best == -math.inf:
            best, is_saved = cost, False
        left, warmth = left - 1, course.cooling + (1 - course.cooling) * left / course.moves
        operation = draw_operation(forest, course.chances, stream)
        new, slot = draw_move(graph, shop, extras, forest, operation, stream)
        if slot < 0 or has_begun(extras, new.after):
            continue
        old = place_of(graph, operation)
        change = relink(graph, shop, extras, operation, new)
        steering = course.option_cost[unsigned(new.option)] - course.option_cost[unsigned(old.option)]
        limit = -warmth * forest.temperature[operation] * math.log(1 - uniform(stream)) - slope * steering
        # The bound knows nothing of an earlier plan, so it allows for one operation going back to its place there.
        count, is_hopeful = propagate(
            graph, shop, extras, forest, operation, old, limit - goal.setup_time * change + goal.changes
        )
        left -= count / _TIMED_IN_A_MOVE
        jobs_changed = is_hopeful and time_jobs(graph, shop, extras, forest, count)
        further = further_changes(graph, extras, forest, count, operation, old)
        added = goal.setup_time * change + goal.changes * further
        new_energy, new_cost = energy + added, cost + added
        if jobs_changed:
            new_energy, new_cost = energy_of(goal, forest.aim, forest.tried_job_end, setups + change, changes + further)
        relink(graph, shop, extras, operation, old)
        if not is_hopeful or new_energy - energy > limit:
            take_back(graph, shop, forest, count)
            continue
        if new_cost > best and not is_saved:  # only now, since a copy costs more than a move
            _save(graph, sequence, choice)
        energy, cost, setups, changes = new_energy, new_cost, setups + change, changes + further
        is_saved, best = new_cost > best, min(best, new_cost)
        move(graph, shop, extras, operation, new.option, slot)
        settle(graph, shop, extras, forest, count, jobs_changed)
    if best == -math.inf:
        best, is_saved = cost, False
    if not is_saved:
        _save(graph, sequence, choice)
    return best


@inner
def _warm(graph: Graph, forest: Forest, heat: float, most: float, least_slope: float) -> float:
    """Set each operation's temperature. Returns a costly job's slope, as a mean in which each counts by its slope.

    An early move delays more costly jobs than a late one. At one temperature for all, the start of a long schedule
    would be frozen while its end is still molten. Each operation adds to the cost in step with its temperature, so
    a schedule that costs little can bear little heat.
    """
    total, squares = least_slope, least_slope**2
    for ending in forest.ending:
        total, squares = total + forest.slope[ending], squares + forest.slope[ending] ** 2
    slope, later, spent = squares / total if squares > 0 else 1.0, 0.0, 0.0
    for operation in graph.order[::-1]:
        later += forest.slope[operation] / slope
        forest.temperature[operation] = heat * slope * math.sqrt(later + 1)
        spent += forest.temperature[operation]
    for operation in graph.order[: len(graph.order) * (spent > most)]:
        forest.temperature[operation] *= most / spent
    return slope


@inner
def _save(graph: Graph, sequence: Array, choice: Array) -> None:
    for place in range(len(sequence)):
        sequence[place], choice[place] = graph.order[place], graph.choice[place]
