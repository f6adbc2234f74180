from graphlib import TopologicalSorter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fjsp
from evolution.kernels.analysis import to_schedule
from evolution.kernels.disjunctive_graph import new_graph
from evolution.kernels.shop import flatten
from evolution.operators.operator import Operator
from evolution.search import Search
from evolution.settings import Settings
from evolution.state import SearchState
from evolution.strategies.survival import DiverseSurvival
from evolution.tabu.memory import new_memory
from evolution.tabu.walk import WalkLimits, walk
from tests.evolution.batches import Batch, NoRunner
from tests.model_server import operator_source
from tests.oracle import optimum
from tests.shops import SHOP, seeds, shop_of, shops


def walked(instance, seed, moves, patience=10**9, halted=0, bound=0):
    """The graph as the last move left it, the batch with the best solution in row 0, and the steps taken."""
    batch = Batch(instance, seed)
    shop, solutions = batch.shop, batch.solutions
    graph, cost = new_graph(shop), np.random.default_rng(seed).normal(size=len(shop.machine))
    reach, factories = WalkLimits(moves, patience, bound, np.array([halted], np.uint8)), shop.factories
    start = solutions.sequence[0], solutions.choice[0], cost
    steps = walk(
        graph,
        shop.bare,
        shop.extras,
        new_memory(shop),
        *start,
        reach,
        batch.streams[0],
        factories if factories > 1 else None,
    )
    return graph, batch, steps


def recomputed(graph, shop):
    """Ends and tails from the machine queues alone. Raises CycleError on a cycle."""
    count = shop.operation_count
    before = {v: {v - 1} if v and shop.job[v - 1] == shop.job[v] else set() for v in range(count)}
    for machine, first in enumerate(shop.first_slot[:-1]):
        queue = graph.queue[first : graph.queue_end[machine]].tolist()
        assert sorted(queue) == np.flatnonzero(shop.machine[graph.choice[:count]] == machine).tolist()
        for earlier, later in zip(queue, queue[1:], strict=False):  # noqa: RUF007
            before[later].add(earlier)
    order, duration = list(TopologicalSorter(before).static_order()), shop.duration[graph.choice[:count]].tolist()
    end, tail = [0] * count, duration.copy()
    for v in order:
        end[v] = duration[v] + max((end[u] for u in before[v]), default=0)
        assert all(graph.rank[u] < graph.rank[v] for u in before[v])
    for v in reversed(order):
        for u in before[v]:
            tail[u] = max(tail[u], duration[u] + tail[v])
    return end, tail


@settings(max_examples=150)
@given(shops(jobs=6, operations=5, factories=2), seeds, st.sampled_from([3, 10**9]))
def test_after_every_move_the_graph_is_acyclic_and_heads_and_tails_equal_recomputed_ones(instance, seed, patience):
    for moves in range(25):  # a walk is repeatable, so each length shows one more move
        graph, batch, _ = walked(instance, seed, moves, patience)
        assert (graph.end[:-1].tolist(), graph.tail[:-1].tolist()) == recomputed(graph, batch.shop)


def test_the_same_holds_deep_into_a_walk_on_a_real_shop():
    graph, batch, steps = walked(fjsp.read_instance(SHOP), 0, 5000)
    assert steps == 5000 and (graph.end[:-1].tolist(), graph.tail[:-1].tolist()) == recomputed(graph, batch.shop)


@pytest.mark.parametrize("stop", [{"halted": 1}, {"bound": 10**9}])
def test_a_walk_stops_at_once_on_a_halt_or_at_the_bound(stop):
    assert walked(fjsp.read_instance(SHOP), 0, 5000, **stop)[2] == 0


def searched(instance, generations, runner=None, operators=(), **given):
    search = Search(
        flatten(instance), Settings(**{"local_search": "tabu", "population": 6} | given), runner or NoRunner()
    )
    state = search.first_state()
    for operator in operators:
        state.pool.swap(operator, None, 0)
    for _ in range(generations):
        search.step(state)
    search.close()
    return search, state


@given(shops(jobs=3, operations=2, machines=3, factories=2), seeds)
def test_a_tiny_shop_reaches_the_optimum_found_by_enumeration(instance, seed):
    assert searched(instance, 12, seed=seed, moves=300)[1].makespan == optimum(instance)


@given(shops(factories=3), seeds, st.sampled_from(["tabu", "critical_swap", "none"]), st.sampled_from([1, 300]))
def test_every_member_of_the_population_stays_feasible(instance, seed, engine, moves):
    search, state = searched(instance, 4, seed=seed, local_search=engine, population=5, moves=moves)
    assert state.population.size == 5 and state.population.makespan.min() == state.makespan
    for row in range(5):
        schedule = to_schedule(instance, search.shop, state.population, row)
        assert (fjsp.check(schedule), schedule.makespan) == ([], state.population.makespan[row])


def test_a_walk_moves_jobs_between_factories():
    instance = shop_of([[{0: 5}, {1: 5}]] * 8, 2, factories=4)
    seed = next(seed for seed in range(99) if Batch(instance, seed).solutions.makespan[0] > 20)
    _, batch, _ = walked(instance, seed, 3000, patience=10)
    assert np.bincount(batch.shop.machine[batch.solutions.choice[0]] // 2).tolist() == [4] * 4


def test_one_schedule_at_any_thread_count():
    one, three = (searched(fjsp.read_instance(SHOP), 3, threads=threads)[1].population for threads in (1, 3))
    assert (one.start == three.start).all()


def costing(name, cost):
    return Operator(
        name,
        "",
        f"{operator_source()}\ndef option_cost(options):\n    return {cost}",
        functions=("calculate_priority", "option_cost"),
    )


def test_option_cost_steers_the_choice_of_machines(workers):
    def work(operator):
        search, state = searched(fjsp.read_instance(SHOP), 4, workers, [operator])
        return search.shop.duration[state.population.choice].sum()

    assert work(costing("frugal", "options.duration")) < 0.98 * work(costing("idle", "0 * options.duration"))


def test_a_bad_operator_soon_gets_few_children(workers):
    operators = costing("good", "0.3 * options.duration"), costing("bad", "-3 * options.duration")
    good, bad = searched(fjsp.read_instance(SHOP), 20, workers, operators, population=10)[1].pool.members
    assert bad.total_uses < 0.15 * (good.total_uses + bad.total_uses)


@pytest.mark.parametrize(("progress", "kept"), [(0, [10, 30]), (1, [10, 11])])
def test_a_near_copy_gives_way_to_a_distant_solution_early_but_not_late(progress, kept):
    solutions = Batch(shop_of([[{0: 1}]], 1), 0).solutions
    solutions.start[:, 0], solutions.cost[:] = [0, 1, 50, 0], [10, 11, 30, 10]
    state = SearchState(solutions.take([2, 3]), solutions.best(), None, spread=20, progress=progress)
    assert DiverseSurvival(spacing=0.5).replace(state, solutions.take([0, 1])).cost.tolist() == kept
