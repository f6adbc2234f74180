"""Draw a move for one operation: along its machine, or to another. Only moves that can make no cycle are drawn."""

import math

from evolution.anneal.forest import Forest
from evolution.anneal.trial import Position
from evolution.kernels.compiled import Array, inlined, signed, unsigned
from evolution.kernels.disjunctive_graph import Graph, first_to_end_after
from evolution.kernels.extras import Extras, arcs_of
from evolution.kernels.random_streams import below, uniform
from evolution.kernels.shop import Shop, factory_of, first_option_in
from evolution.kernels.timing import job_ready

_OFF_THE_PATHS = 0.15  # how much less often an operation is drawn if no costly job waits for it
_OTHER_MACHINE = 0.4  # the share of a flexible operation's moves
_GO_ON = 0.5  # the chance that a shift passes one more operation
_UP_TO_SUCCESSOR = 0.3  # the chance that a new place may be as late as the job's next operation allows
_NEIGHBOURS_SEARCHED, _JOINS_FAMILY = 6, 0.8  # for one of the same family, and the chance of then going beside it


@inlined
def draw_operation(forest: Forest, chances: Array, stream: Array) -> int:
    """An operation to move, drawn by its chance. It is mostly one on the critical path of a costly job."""
    while True:
        operation = unsigned(below(stream, len(chances)))
        chance = chances[operation] * (1.0 if forest.delay_cost[operation] > 0 else _OFF_THE_PATHS)
        if uniform(stream) < chance:
            return operation


@inlined
def draw_move(
    graph: Graph, shop: Shop, extras: Extras, forest: Forest, operation: int, stream: Array
) -> tuple[Position, int]:
    """The new place and its slot, which is -1 if the move that was drawn is not possible."""
    if shop.flexibility[operation] > 1 and uniform(stream) < _OTHER_MACHINE:
        return _draw_slot(graph, shop, extras, operation, _draw_option(graph, shop, operation, stream), stream)
    none, before, after = len(graph.order), graph.before[operation], graph.after[operation]
    waits_for_previous = before != none and forest.parent[operation] == before
    delays_next = after != none and forest.parent[after] == operation
    if waits_for_previous == delays_next:
        way = 2 * below(stream, 2) - 1
    elif waits_for_previous:
        way = -1
    else:
        way = 1
    return _draw_shift(graph, extras, operation, way, stream)


@inlined
def _draw_shift(graph: Graph, extras: Extras, operation: int, way: int, stream: Array) -> tuple[Position, int]:
    """A place past one operation or a few, and never into the middle of another family's batch."""
    none, family = len(graph.order), extras.setups.batch
    neighbour = graph.after if way > 0 else graph.before
    passed, slot = operation, signed(graph.slot[operation])
    while neighbour[passed] != none and _may_pass(graph, extras, operation, neighbour[passed], way):
        passed, slot = neighbour[passed], slot + way
        splits_batch = family[passed] == family[neighbour[passed]] != family[operation]
        if not splits_batch and uniform(stream) > _GO_ON:
            break
    before, after = (passed, graph.after[passed]) if way > 0 else (graph.before[passed], passed)
    return Position(graph.choice[operation], signed(before), signed(after)), -1 if passed == operation else slot


@inlined
def _may_pass(graph: Graph, extras: Extras, operation: int, other: int, way: int) -> bool:
    if way > 0:
        return not _may_lead_out_to(graph, extras, operation, other)
    return not _may_lead_in_from(graph, extras, other, operation)


@inlined
def _draw_option(graph: Graph, shop: Shop, operation: int, stream: Array) -> int:
    present, count = graph.choice[operation], shop.flexibility[operation]
    first = first_option_in(shop, operation, factory_of(shop, present))
    option = present + 1 + below(stream, count - 1)
    return option - count if option >= first + count else option


@inlined
def _draw_slot(
    graph: Graph, shop: Shop, extras: Extras, operation: int, option: int, stream: Array
) -> tuple[Position, int]:
    """A place on another machine, at some time between when its job lets it start and when the job goes on."""
    machine, none = unsigned(shop.machine[unsigned(option)]), unsigned(len(graph.order))
    first, end = shop.first_slot[machine], signed(graph.queue_end[machine])
    earliest, latest = job_ready(extras, graph.end, operation)[0], graph.end[operation]
    if uniform(stream) < _UP_TO_SUCCESSOR:
        for arc in arcs_of(extras.after, operation):
            other = extras.after.other[unsigned(arc)]
            latest = max(latest, graph.end[other] - graph.duration[other])
    time = earliest + int(math.sqrt(uniform(stream)) * (latest - earliest + 1))
    slot = first_to_end_after(graph, first, end, time)
    if extras.setups.families > 1:
        slot = _beside_own_family(graph, extras, operation, slot, first, end, stream)
    before = graph.queue[unsigned(slot - 1)] if slot > first else none
    after = graph.queue[unsigned(slot)] if slot < end else none
    return Position(option, signed(before), signed(after)), slot if _fits(
        graph, extras, operation, before, after
    ) else -1


@inlined
def _beside_own_family(
    graph: Graph, extras: Extras, operation: int, slot: int, first: int, end: int, stream: Array
) -> int:
    """Mostly a slot next to the nearest operation of the same family, if one is near; or else `slot`."""
    family = extras.setups.batch
    for step in range(_NEIGHBOURS_SEARCHED):
        near = slot + (step // 2 if step % 2 else -1 - step // 2)
        if first <= near < end and family[graph.queue[unsigned(near)]] == family[operation]:
            if uniform(stream) >= _JOINS_FAMILY:
                return slot
            return near + 1 if near < slot else near
    return slot


@inlined
def _fits(graph: Graph, extras: Extras, operation: int, before: int, after: int) -> bool:
    none = len(graph.order)
    return (before == none or not _may_lead_out_to(graph, extras, operation, before)) and (
        after == none or not _may_lead_in_from(graph, extras, after, operation)
    )


@inlined
def _may_lead_out_to(graph: Graph, extras: Extras, operation: int, other: int) -> bool:
    """Whether a path may lead out of the operation's job to the other."""
    found = False
    for arc in arcs_of(extras.after, operation):
        found |= _may_reach(graph, extras.after.other[unsigned(arc)], other)
    return found


@inlined
def _may_lead_in_from(graph: Graph, extras: Extras, other: int, operation: int) -> bool:
    """Whether a path may lead from the other into the operation's job."""
    found = False
    for arc in arcs_of(extras.before, operation):
        found |= _may_reach(graph, other, extras.before.other[unsigned(arc)])
    return found


@inlined
def _may_reach(graph: Graph, source: int, target: int) -> bool:
    is_earlier = graph.end[source] <= graph.end[target] - graph.duration[target]
    return source == target or (is_earlier and graph.rank[source] < graph.rank[target])
