"""A schedule as two chains through each operation, its job's and its machine's, which can be read either way.

Index n, one past the last operation, stands for "nothing in its job". Index n + 1 + m closes machine m's chain into a
ring. Neither has a length. Times are scaled to fit 32 bits, so that a large shop stays in the cache.
"""

from typing import NamedTuple

import numpy as np

from evolution.kernels.compiled import Array, apart, inner, signed, unsigned
from evolution.kernels.shop import Shop

FORWARDS, BACKWARDS = 0, 1
_ALL_WORK = 2**28  # leaves room for the sum of two paths, and for what a soft maximum adds to them
_USUAL_MEAN = 2**14


class Chains(NamedTuple):
    """One thread's schedule. The first three have a row for each way."""

    job_before: Array
    machine_before: Array
    reach: Array  # the soft length of the longest path that ends with the operation, coming from that way's start
    scaled: Array  # by option: its duration
    choice: Array
    machine: Array
    duration: Array
    placed_in: Array  # the number of the last sweep that has placed it
    last_placed: Array  # by machine
    agenda: Array  # the operations in an order that the coming sweep can take
    placed: Array  # and in the order in which the last one took them
    buckets: Array


def scale_of(shop: Shop) -> float:
    """A tick in the chains' unit."""
    longest = np.maximum.reduceat(shop.duration, shop.first_option[:-1])
    return min(_ALL_WORK / max(float(longest.sum()), 1), _USUAL_MEAN / max(float(longest.mean()), 1))


def new_chains(shop: Shop) -> Chains:
    count, nodes = shop.operation_count, shop.operation_count + 1 + shop.machine_count
    job_before = np.array([np.arange(count) - 1, np.arange(count) + 1]).astype(np.uint32)
    job_before[FORWARDS, shop.first_operation[:-1]] = job_before[BACKWARDS, shop.first_operation[1:] - 1] = count
    return Chains(
        job_before=job_before,
        machine_before=apart(2 * nodes, np.uint32).reshape(2, nodes),
        reach=apart(2 * nodes, np.int32).reshape(2, nodes),
        scaled=np.round(shop.duration * scale_of(shop)).astype(np.int32),
        choice=apart(count, np.uint32),
        machine=apart(count, np.uint32),
        duration=apart(count, np.int32),
        placed_in=apart(nodes, np.int32),
        last_placed=apart(shop.machine_count, np.uint32),
        agenda=apart(count, np.uint32),
        placed=apart(count, np.uint32),
        buckets=apart(count + 2, np.uint32),
    )


@inner
def ring_of(chains: Chains, machine: int) -> int:
    return unsigned(len(chains.agenda) + 1 + signed(machine))


@inner
def link(chains: Chains, way: int, first: int, second: int) -> None:
    chains.machine_before[way, second], chains.machine_before[way ^ 1, first] = first, second


@inner
def assign(chains: Chains, shop: Shop, operation: int, option: int) -> None:
    chains.choice[operation], chains.machine[operation] = option, shop.machine[option]
    chains.duration[operation] = chains.scaled[option]


@inner
def load(chains: Chains, shop: Shop, sequence: Array, choice: Array) -> None:
    """Ready for a sweep backwards."""
    chains.placed_in[:] = -1
    for machine in range(len(chains.last_placed)):
        link(chains, FORWARDS, ring_of(chains, machine), ring_of(chains, machine))
    for place in range(len(sequence)):
        operation = unsigned(sequence[place])
        assign(chains, shop, operation, choice[operation])
        ring = ring_of(chains, chains.machine[operation])
        link(chains, FORWARDS, chains.machine_before[FORWARDS, ring], operation)
        link(chains, FORWARDS, operation, ring)
        chains.agenda[len(sequence) - 1 - place] = operation


@inner
def turn_round(chains: Chains, way: int) -> None:
    """Make the agenda for the other way: by falling start, which is by rising end from there.

    So whatever reaches a machine before its next operation ends has been placed by then, and can overtake it. A
    counting sort is stable, which keeps the order valid where starts are alike.
    """
    reach, buckets, count, shift = chains.reach[way], chains.buckets, len(chains.agenda), 0
    longest = 0
    for machine in range(len(chains.last_placed)):
        longest = max(longest, reach[chains.machine_before[way, ring_of(chains, machine)]])
    while longest >> shift > count // 2:
        shift += 1
    used = (longest >> shift) + 2
    buckets[:used] = 0
    for operation in range(count):
        buckets[unsigned(((reach[operation] - chains.duration[operation]) >> shift) + 1)] += 1
    total = 0
    for bucket in range(used):
        total += signed(buckets[bucket])
        buckets[bucket] = total
    for operation in chains.placed:
        bucket = unsigned((reach[operation] - chains.duration[operation]) >> shift)
        chains.agenda[unsigned(count - 1 - signed(buckets[bucket]))] = operation
        buckets[bucket] += 1
