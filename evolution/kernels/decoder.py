"""From the two vectors to start times: each operation goes into the first gap that fits."""

from typing import NamedTuple

import numpy as np

from evolution.kernels.compiled import Array, inner, kernel
from evolution.kernels.shop import Shop
from evolution.kernels.solutions import Solutions
from evolution.kernels.timing import ready_time


class Scratch(NamedTuple):
    """One thread's working memory."""

    next_operation: Array  # by job
    job_time: Array
    queue_length: Array  # by machine
    busy_from: Array  # by slot: each machine's busy spans, in time order
    busy_until: Array
    keys: Array  # by operation
    spare: Array
    genes: Array
    positions: Array


def new_scratch(shop: Shop) -> Scratch:
    sizes = (*[shop.job_count] * 2, shop.machine_count, *[len(shop.machine)] * 2, *[shop.operation_count] * 4)
    return Scratch(*(np.zeros(size, np.int64) for size in sizes))


@kernel
def decode_rows(rows: Array, scratch: Scratch, shop: Shop, solutions: Solutions) -> None:
    """Set `start`, `makespan` and `cost`, then rewrite the sequence in start order.

    The k-th gene of a job stands for its k-th operation, so any permutation decodes.
    """
    for row in rows:
        sequence, choice, start = solutions.sequence[row], solutions.choice[row], solutions.start[row]
        for job in range(len(scratch.job_time)):
            scratch.next_operation[job] = shop.first_operation[job]
        scratch.queue_length[:] = 0
        count, makespan = len(sequence), 0
        for position in range(count):
            job = shop.job[sequence[position]]
            operation = scratch.next_operation[job]
            scratch.next_operation[job] += 1
            duration = shop.duration[choice[operation]]
            begin = _occupy(
                scratch, shop, shop.machine[choice[operation]], ready_time(shop, choice, start, operation), duration
            )
            start[operation] = begin
            makespan = max(makespan, begin + duration)
            # At one start time, operations of length 0 come first, as they do on their machine.
            scratch.keys[position] = 2 * begin + (duration > 0)
            sequence[position] = operation
        sort_by_key(scratch.keys, sequence, scratch.spare)
        solutions.makespan[row] = solutions.cost[row] = makespan


def price(shop: Shop, solutions: Solutions) -> None:
    """Set `makespan` and `cost` from the start times as they are."""
    solutions.makespan[:] = solutions.cost[:] = (solutions.start + shop.duration[solutions.choice]).max(axis=1)


@inner
def _occupy(scratch: Scratch, shop: Shop, machine: int, ready: int, duration: int) -> int:
    first = shop.first_slot[machine]
    end = first + scratch.queue_length[machine]
    slot = end
    while slot > first and scratch.busy_from[slot - 1] >= ready + duration:
        slot -= 1
    begin = max(ready, scratch.busy_until[slot - 1]) if slot > first else ready
    while slot < end and begin + duration > scratch.busy_from[slot]:
        begin = scratch.busy_until[slot]
        slot += 1
    for later in range(end, slot, -1):
        scratch.busy_from[later] = scratch.busy_from[later - 1]
        scratch.busy_until[later] = scratch.busy_until[later - 1]
    scratch.busy_from[slot] = begin
    scratch.busy_until[slot] = begin + duration
    scratch.queue_length[machine] += 1
    return begin


@inner
def sort_by_key(keys: Array, values: Array, ranks: Array) -> None:
    """A stable Shell sort. Sequences arrive almost sorted, so short ones get the last pass only."""
    count = len(values)
    for index in range(count):
        ranks[index] = values[index]
        keys[index] = keys[index] * count + index
    gap = 1
    while gap * 400 < count:
        gap = 3 * gap + 1
    while gap > 0:
        for index in range(gap, count):
            key, place = keys[index], index
            while place >= gap and keys[place - gap] > key:
                keys[place] = keys[place - gap]
                place -= gap
            keys[place] = key
        gap //= 3
    for index in range(count):
        values[index] = ranks[keys[index] % count]
