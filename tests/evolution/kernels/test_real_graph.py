"""The tabu walk's graph on shops with setups, releases, lags, graphs and assemblies."""

from dataclasses import replace
from itertools import pairwise

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.evolution.kernels.slow_timing import timed_slowly
from tests.evolution.tabu.test_tabu import walked
from tests.rich_shops import rich_shops
from tests.shops import seeds


def recomputed(instance, shop, graph):
    """Ends and tails, from the order and the choices alone."""
    order, timing = graph.order.tolist(), timed_slowly(instance, shop, graph.order, graph.choice)
    machine_of, gaps = shop.machine[graph.choice[:-1]].tolist(), [dict(each) for each in timing.lags]
    for machine, first in enumerate(shop.first_slot[:-1]):
        queue = graph.queue[first : graph.queue_end[machine]].tolist()
        assert queue == [operation for operation in order if machine_of[operation] == machine]
        for earlier, later in pairwise(queue):
            families = timing.steps[earlier].family, timing.steps[later].family
            setup = timing.setups.between(machine % len(instance.machines), *families)
            gaps[later][earlier] = max(gaps[later].get(earlier, 0), setup)
    duration = [timing.duration(*pair) for pair in enumerate(machine_of)]
    tail = duration.copy()
    for later in reversed(order):
        for earlier, gap in gaps[later].items():
            tail[earlier] = max(tail[earlier], duration[earlier] + gap + tail[later])
    return [placed.end for placed in timing.schedule.placements], tail


@settings(max_examples=50)
@given(rich_shops(jobs=5, operations=4, factories=2), seeds, st.sampled_from([3, 10**9]))
def test_after_every_move_heads_and_tails_equal_recomputed_ones(instance, seed, patience):
    instance = replace(instance, unavailable=())
    for moves in range(15):  # a walk is repeatable, so each length shows one more move
        graph, batch, _ = walked(instance, seed, moves, patience)
        assert (graph.end[:-1].tolist(), graph.tail[:-1].tolist()) == recomputed(instance, batch.shop, graph)
