"""One child's annealing."""

import math
from typing import NamedTuple

from evolution.anneal.forest import Forest, energy_of, grow
from evolution.anneal.proposals import draw_move, draw_operation
from evolution.anneal.trial import place_of, propagate, relink, settle, take_back, time_jobs
from evolution.kernels.compiled import Array, inner, kernel, unsigned
from evolution.kernels.extras import Extras
from evolution.kernels.random_streams import uniform
from evolution.kernels.shop import Shop
from evolution.tabu.graph import Graph, load, move

_COUNTED = 0.25  # the last share of a walk, whose best solution is kept


class Course(NamedTuple):
    """What steers one walk."""

    moves: int
    heat: float  # in ticks of delay
    cooling: float  # the share of it that is left at the end
    movable: Array  # operations
    gamma: Array  # by operation
    option_cost: Array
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
    setups, goal = grow(graph, shop, extras, forest), extras.goal
    energy, cost = energy_of(goal, forest.job_end, setups)
    slope = _warm(graph, forest, course.heat, goal.setup_time)
    best, is_saved, counted = -math.inf, True, max(1, int(_COUNTED * course.moves))
    warmth = 1.0
    for left in range(course.moves, 0, -1):
        warmth -= (1 - course.cooling) / course.moves
        if course.halted[0]:
            break
        if left == counted:
            best, is_saved = cost, False
        operation = draw_operation(forest, course.movable, course.gamma, stream)
        new, slot = draw_move(graph, shop, extras, forest, operation, stream)
        if slot < 0:
            continue
        old = place_of(graph, operation)
        change = relink(graph, shop, extras, operation, new)
        steering = course.option_cost[unsigned(new.option)] - course.option_cost[unsigned(old.option)]
        limit = -warmth * forest.temperature[operation] * math.log(1 - uniform(stream)) - slope * steering
        count, is_hopeful = propagate(graph, shop, extras, forest, operation, old, limit - goal.setup_time * change)
        jobs_changed = is_hopeful and time_jobs(graph, shop, extras, forest, count)
        new_energy, new_cost = energy + goal.setup_time * change, cost + goal.setup_time * change
        if jobs_changed:
            new_energy, new_cost = energy_of(goal, forest.tried_job_end, setups + change)
        relink(graph, shop, extras, operation, old)
        if not is_hopeful or new_energy - energy > limit:
            take_back(graph, shop, forest, count)
            continue
        if new_cost > best and not is_saved:  # only now, since a copy costs more than a move
            _save(graph, sequence, choice)
        energy, cost, setups, is_saved, best = (
            new_energy,
            new_cost,
            setups + change,
            new_cost > best,
            min(best, new_cost),
        )
        move(graph, shop, extras, operation, new.option, slot)
        settle(graph, shop, extras, forest, count, jobs_changed)
    if not is_saved:
        _save(graph, sequence, choice)
    return best


@inner
def _warm(graph: Graph, forest: Forest, heat: float, least_slope: float) -> float:
    """Set each operation's temperature. Returns a costly job's slope, as a mean in which each counts by its slope.

    An early move delays more costly jobs than a late one. At one temperature for all, the start of a long schedule
    would be frozen while its end is still molten.
    """
    total, squares = least_slope, least_slope**2
    for ending in forest.ending:
        total, squares = total + forest.slope[ending], squares + forest.slope[ending] ** 2
    slope, later = squares / total if squares > 0 else 1.0, 0.0
    for operation in graph.order[::-1]:
        later += forest.slope[operation] / slope
        forest.temperature[operation] = heat * slope * math.sqrt(later + 1)
    return slope


@inner
def _save(graph: Graph, sequence: Array, choice: Array) -> None:
    for place in range(len(sequence)):
        sequence[place], choice[place] = graph.order[place], graph.choice[place]
