"""A schedule as a disjunctive graph, whose heads and tails follow each move.

Index n, one past the last operation, stands for "no operation": its end and tail stay 0.
Indices are unsigned, which spares every access Numba's check for a negative index.
"""

from typing import NamedTuple

import numpy as np

from evolution.kernels.compiled import Array, apart, inner, signed
from evolution.kernels.random_streams import below
from evolution.kernels.shop import Shop


class Graph(NamedTuple):
    """One solution's arcs and longest paths. Arrays are by operation unless they say otherwise."""

    job_before: Array
    job_after: Array
    before: Array  # on the machine
    after: Array
    choice: Array
    duration: Array
    end: Array  # the head plus the duration
    tail: Array  # the longest path from the operation's start to the end of the schedule
    order: Array  # topological
    rank: Array  # each operation's place in `order`
    queue: Array  # by slot: each machine's operations in order
    queue_end: Array  # by machine
    slot: Array  # each operation's place in `queue`
    marked: Array
    held: Array


def new_graph(shop: Shop) -> Graph:
    count = shop.operation_count

    def indices(size: int = count + 1) -> Array:
        return apart(size, np.uint32)

    job_before, job_after = (np.arange(step, count + 1 + step).astype(np.uint32) for step in (-1, 1))
    job_before[shop.first_operation] = count
    job_after[shop.first_operation - 1] = count
    choice, duration, end, tail = np.zeros((4, count + 1), np.int64)
    return Graph(
        job_before=job_before,
        job_after=job_after,
        before=indices(),
        after=indices(),
        choice=choice,
        duration=duration,
        end=end,
        tail=tail,
        order=indices(count),
        rank=indices(),
        queue=indices(len(shop.machine)),
        queue_end=indices(shop.machine_count),
        slot=indices(),
        marked=apart(count + 1, bool),
        held=indices(),
    )


@inner
def load(graph: Graph, shop: Shop, sequence: Array, choice: Array) -> None:
    none = len(sequence)
    for machine in range(len(graph.queue_end)):
        graph.queue_end[machine] = shop.first_slot[machine]
    for place in range(none):
        operation = sequence[place]
        option = choice[operation]
        machine = shop.machine[option]
        slot = signed(graph.queue_end[machine])
        graph.order[place], graph.rank[operation] = operation, place
        graph.choice[operation], graph.duration[operation] = option, shop.duration[option]
        graph.queue[slot], graph.slot[operation] = operation, slot
        graph.queue_end[machine] = slot + 1
        before = graph.queue[slot - 1] if slot > shop.first_slot[machine] else none
        graph.before[operation], graph.after[before], graph.after[operation] = before, operation, none


@inner
def update(graph: Graph, shop: Shop, first: int, last: int) -> int:
    """Recompute heads from `first` in the order and tails from `last` back. Returns the makespan."""
    for operation in graph.order[first:]:
        head = max(graph.end[graph.job_before[operation]], graph.end[graph.before[operation]])
        graph.end[operation] = head + graph.duration[operation]
    for place in range(last, -1, -1):
        operation = graph.order[np.uint32(place)]
        rest = max(graph.tail[graph.job_after[operation]], graph.tail[graph.after[operation]])
        graph.tail[operation] = rest + graph.duration[operation]
    makespan = 0
    for following in shop.first_operation[1:]:
        makespan = max(makespan, graph.end[np.uint32(following - 1)])
    return makespan


@inner
def move(graph: Graph, shop: Shop, operation: int, option: int, slot: int) -> tuple[int, int]:
    """Put the operation on the option's machine, so that it ends up in `slot`.

    Returns the first and last place in the order whose heads and tails can have changed.
    """
    none = len(graph.order)
    _unlink(graph, shop.machine[graph.choice[operation]], operation)
    machine = shop.machine[option]
    end = signed(graph.queue_end[machine])
    before = graph.queue[slot - 1] if slot > shop.first_slot[machine] else none
    after = graph.queue[slot] if slot < end else none
    for place in range(end, slot, -1):
        other = graph.queue[np.uint32(place - 1)]
        graph.queue[np.uint32(place)], graph.slot[other] = other, place
    graph.queue[slot], graph.slot[operation], graph.queue_end[machine] = operation, slot, end + 1
    graph.before[operation], graph.after[operation] = before, after
    graph.after[before], graph.before[after] = operation, operation
    graph.choice[operation], graph.duration[operation] = option, shop.duration[option]

    first = last = signed(graph.rank[operation])
    if before != none and graph.rank[before] > last:
        last = signed(graph.rank[before])
        _reorder(graph, first, last, 1, graph.job_before, graph.before)
    elif after != none and graph.rank[after] < first:
        first = signed(graph.rank[after])
        _reorder(graph, last, first, -1, graph.job_after, graph.after)
    return first, last


@inner
def _unlink(graph: Graph, machine: int, operation: int) -> None:
    before, after = graph.before[operation], graph.after[operation]
    graph.after[before], graph.before[after] = after, before
    end = signed(graph.queue_end[machine]) - 1
    for place in range(signed(graph.slot[operation]), end):
        other = graph.queue[np.uint32(place + 1)]
        graph.queue[np.uint32(place)], graph.slot[other] = other, place
    graph.queue_end[machine] = end


@inner
def _reorder(graph: Graph, start: int, stop: int, step: int, by_job: Array, by_machine: Array) -> None:
    """Carry the operation at `start` past `stop`, with all in between that must stay on its far side."""
    carried, free = 0, start
    for place in range(start, stop + step, step):
        operation = graph.order[np.uint32(place)]
        if place == start or graph.marked[by_job[operation]] or graph.marked[by_machine[operation]]:
            graph.marked[operation], graph.held[carried] = True, operation
            carried += 1
        else:
            graph.order[np.uint32(free)], graph.rank[operation] = operation, free
            free += step
    for operation in graph.held[:carried]:
        graph.order[np.uint32(free)], graph.rank[operation], graph.marked[operation] = operation, free, False
        free += step


@inner
def may_reach(graph: Graph, source: int, target: int) -> bool:
    """False only if no path leads from source to target. Ranks keep this true for operations of length 0."""
    none = len(graph.order)
    if source == none or target == none or graph.rank[source] > graph.rank[target]:
        return False
    return source == target or (
        graph.end[source] <= graph.end[target] - graph.duration[target]
        and graph.tail[source] - graph.duration[source] >= graph.tail[target]
    )


@inner
def critical_path(graph: Graph, shop: Shop, makespan: int, path: Array, stream: Array) -> int:
    """A random one, from its end. Returns its length."""
    operation, ties = 0, 0
    for following in shop.first_operation[1:]:
        if graph.end[np.uint32(following - 1)] == makespan:
            ties += 1
            if ties == 1 or below(stream, ties) == 0:
                operation = following - 1
    length = 0
    while True:
        path[length] = operation
        length += 1
        head = graph.end[operation] - graph.duration[operation]
        if head == 0:
            return length
        by_job, by_machine = graph.job_before[operation], graph.before[operation]
        follows_job = graph.end[by_machine] != head or (graph.end[by_job] == head and below(stream, 2) == 0)
        operation = by_job if follows_job else by_machine
