"""The first population, by the rules of Pezzella, Morganti and Ciaschetti (2008)."""

import heapq

import numpy as np

from evolution.kernels.compiled import Array, inlined, kernel
from evolution.kernels.decoder import decode_rows
from evolution.kernels.random_streams import below, child_streams
from evolution.kernels.scratch import Scratch
from evolution.kernels.shop import Shop, first_option_in, left_in_job
from evolution.kernels.solutions import Solutions, blank_solutions
from evolution.kernels.threads import KernelThreads

GLOBAL_MINIMUM_SHARE = 0.1  # the others get machines by shuffled least load
RANDOM, MOST_WORK_LEFT, MOST_OPERATIONS_LEFT = range(3)
ORDER_SHARES = (0.2, 0.4, 0.4)


def first_population(shop: Shop, size: int, random: np.random.Generator, threads: KernelThreads) -> Solutions:
    population = blank_solutions(shop, size)
    by_global_minimum = max(1, round(size * GLOBAL_MINIMUM_SHARE))
    factories = np.array([_deal_jobs(shop, random) for _ in range(size)])
    population.choice[:by_global_minimum] = global_minimum(shop, factories[0])
    for row in range(by_global_minimum, size):
        population.sequence[row] = np.argsort(random.permutation(shop.job_count)[shop.job], kind="stable")
    streams = child_streams(random, size)
    threads.run(_least_load_rows, np.arange(by_global_minimum, size), population, factories, streams, bare=True)
    for row, rule in enumerate(random.choice(3, size, p=ORDER_SHARES)):
        population.sequence[row] = order_by_rule(shop, population.choice[row], rule, random)
    threads.run(decode_rows, np.arange(size), population)
    return population


def _deal_jobs(shop: Shop, random: np.random.Generator) -> Array:
    """A factory for each job, with about as many jobs in each."""
    return random.permutation(shop.job_count) % shop.factories


def global_minimum(shop: Shop, factories: Array) -> Array:
    """Again and again, fix the option whose time plus its machine's load is least of all."""
    owner = np.repeat(np.arange(shop.operation_count), np.diff(shop.first_option))
    is_open = shop.machine * shop.factories // shop.machine_count == factories[shop.job[owner]]
    operation, duration = owner.tolist(), shop.duration.tolist()
    parts = np.split(np.lexsort((shop.duration, shop.machine)), shop.first_slot[1:-1])
    queues = [iter(part[is_open[part]].tolist()) for part in parts]
    choice, load = [-1] * shop.operation_count, [0] * shop.machine_count
    offers: list[tuple[int, int, int]] = []  # each machine's shortest open option

    def offer(machine: int) -> None:
        option = next((option for option in queues[machine] if choice[operation[option]] < 0), None)
        if option is not None:
            heapq.heappush(offers, (load[machine] + duration[option], machine, option))

    for machine in range(shop.machine_count):
        offer(machine)
    while offers:
        finish, machine, option = heapq.heappop(offers)
        if choice[operation[option]] < 0:
            choice[operation[option]], load[machine] = option, finish
        offer(machine)
    return np.array(choice)


@kernel
def _least_load_rows(
    rows: Array, scratch: Scratch, shop: Shop, solutions: Solutions, factories: Array, streams: Array
) -> None:
    load = scratch.queue_length
    for row in rows:
        load[:] = 0
        for operation in solutions.sequence[row]:
            first = first_option_in(shop, operation, factories[row, shop.job[operation]])
            option = _least_loaded(shop, first, shop.flexibility[operation], load, streams[row])
            solutions.choice[row, operation] = option
            load[shop.machine[option]] += shop.duration[option]


@inlined
def _least_loaded(shop: Shop, first: int, count: int, load: Array, stream: Array) -> int:
    offset = below(stream, count)  # breaks ties
    best = first + offset
    for step in range(1, count):
        option = first + (offset + step) % count
        if load[shop.machine[option]] + shop.duration[option] < load[shop.machine[best]] + shop.duration[best]:
            best = option
    return best


def order_by_rule(shop: Shop, choice: Array, rule: int, random: np.random.Generator) -> Array:
    """An order of the operations by one of the three rules. What is left of a job only shrinks, so it is one sort."""
    if rule == RANDOM:
        return random.permutation(shop.operation_count)
    weight = shop.duration[choice] if rule == MOST_WORK_LEFT else np.ones(shop.operation_count, np.int64)
    return np.lexsort((random.random(shop.operation_count), -left_in_job(shop, weight)))
