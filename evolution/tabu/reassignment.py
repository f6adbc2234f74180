"""Move an operation to its best place on another machine, after Mastrolilli and Gambardella (2000)."""

import numpy as np

from evolution.kernels.compiled import inner, signed
from evolution.kernels.shop import Shop
from evolution.tabu.graph import Graph, may_reach
from evolution.tabu.memory import Memory, Step, offer


@inner
def offer_reassignments(
    graph: Graph, shop: Shop, memory: Memory, operation: int, first_option: int, step: Step
) -> None:
    """Offer each of one factory's options but the present one."""
    present = graph.choice[operation]
    ready, rest = graph.end[graph.job_before[operation]], graph.tail[graph.job_after[operation]]
    left_behind = graph.end[graph.before[operation]] + graph.tail[graph.after[operation]]
    is_frozen = memory.operation_until[operation] > step.number
    for each in range(first_option, first_option + shop.flexibility[operation]):
        option = np.uint32(each)
        duration, extra = shop.duration[option], step.cost[option] - step.cost[present]
        if each == present or max(left_behind, ready + duration + rest) + extra > memory.score[0]:
            continue
        slot, length = best_slot(graph, shop, operation, shop.machine[option], ready, rest)
        estimate = max(left_behind, length + duration)
        if estimate + extra <= memory.score[0]:
            is_tabu = (is_frozen or memory.option_until[option] > step.number) and estimate >= step.aspiration
            offer(memory, operation, each, slot, estimate + extra, is_tabu, step.stream)


@inner
def best_slot(graph: Graph, shop: Shop, operation: int, machine: int, ready: int, rest: int) -> tuple[int, int]:
    """The slot with the shortest path through the operation, and that path without its own duration.

    Whatever ends after `ready` cannot lead to the job's previous operation, and whatever has a tail above
    `rest` cannot follow from its next. No slot between those two makes a cycle, and none outside is better.
    """
    none = np.uint32(len(graph.order))
    first, end = shop.first_slot[np.uint32(machine)], signed(graph.queue_end[np.uint32(machine)])
    slot = _first_to_end_after(graph, first, end, ready)
    if graph.duration[operation] == 0:  # times cannot order operations of length 0
        while slot > first and may_reach(graph, graph.job_after[operation], graph.queue[slot - 1]):
            slot -= 1
    head, shortest, best = ready, 1 << 62, slot
    while True:
        following = graph.queue[np.uint32(slot)] if slot < end else none
        length = head + max(rest, graph.tail[following])
        best = slot if length < shortest else best
        shortest = min(shortest, length)
        if graph.tail[following] <= rest:
            return best, shortest
        head = max(ready, graph.end[following])
        slot += 1


@inner
def _first_to_end_after(graph: Graph, first: int, end: int, time: int) -> int:
    """A binary search with no branch to mispredict."""
    slot, count = first, end - first
    while count > 1:
        half = count >> 1
        slot += half if graph.end[graph.queue[np.uint32(slot + half - 1)]] <= time else 0
        count -= half
    return slot + 1 if count and graph.end[graph.queue[np.uint32(slot)]] <= time else slot
