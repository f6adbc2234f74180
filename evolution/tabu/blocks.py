"""Moves within a critical block, a run of critical operations on one machine: the N7 neighbourhood."""

import numpy as np

from evolution.kernels.compiled import inner, signed
from evolution.tabu.graph import Graph, may_reach
from evolution.tabu.memory import Memory, Step, arc, offer


@inner
def offer_block_moves(graph: Graph, memory: Memory, length: int, step: Step) -> None:
    """An inner operation goes to either end of its block, or an end goes inside.

    The front of the path's first block and the back of its last cannot shorten it. Such moves would
    still score well, and hold the walk on a plateau.
    """
    path, last = memory.path, 0  # the path runs backwards
    while last < length:
        first = last
        while first + 1 < length and graph.before[path[first]] == path[first + 1]:
            first += 1
        front_matters, back_matters = first + 1 < length, last > 0
        front, back = signed(graph.slot[path[first]]), signed(graph.slot[path[last]])
        for index in range(last, first + 1):
            operation = signed(path[index])
            leaves_front, leaves_back = index == first and front_matters, index == last and back_matters
            if index > last and (back_matters or leaves_front):
                _offer_shifts(graph, memory, operation, back, 1, leaves_front, step)
            if index < first and first > last + 1 and (front_matters or leaves_back):  # a pair swaps only once
                _offer_shifts(graph, memory, operation, front, -1, leaves_back, step)
        last = first + 1


@inner
def _offer_shifts(
    graph: Graph, memory: Memory, operation: int, edge: int, way: int, anywhere: bool, step: Step
) -> None:
    """Slide the operation towards the slot `edge`, keeping the longest path through all that it has passed.

    Sliding backwards is the mirror image, with heads and tails exchanged.
    """
    if way > 0:
        behind, ahead, job_behind, job_ahead = graph.end, graph.tail, graph.job_before, graph.job_after
        machine_behind, machine_ahead = graph.before, graph.after
    else:
        behind, ahead, job_behind, job_ahead = graph.tail, graph.end, graph.job_after, graph.job_before
        machine_behind, machine_ahead = graph.after, graph.before
    own_next, time, longest = job_ahead[operation], behind[machine_behind[operation]], 0
    is_tabu = memory.operation_until[operation] > step.number
    for slot in range(signed(graph.slot[operation]) + way, edge + way, way):
        passed = graph.queue[np.uint32(slot)]
        entry = job_behind[passed]
        # A cycle would have to lead from the operation's own job into the passed one's.
        if passed == own_next or (may_reach(graph, own_next, entry) if way > 0 else may_reach(graph, entry, own_next)):
            return
        time = max(time, behind[entry]) + graph.duration[passed]
        longest = max(longest, time + ahead[job_ahead[passed]])
        if longest > memory.score[0]:
            return
        is_tabu |= memory.arc_until[arc(passed, operation) if way > 0 else arc(operation, passed)] > step.number
        if anywhere or slot == edge:
            through = max(time, behind[job_behind[operation]]) + graph.duration[operation]
            estimate = max(longest, through + max(ahead[own_next], ahead[machine_ahead[passed]]))
            if estimate <= memory.score[0]:
                is_barred = is_tabu and estimate >= step.aspiration
                offer(memory, operation, graph.choice[operation], slot, float(estimate), is_barred, step.stream)
