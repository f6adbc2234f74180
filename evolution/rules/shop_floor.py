"""The state of the shop floor while the dispatcher builds a schedule."""

from typing import NamedTuple

import numpy as np

from evolution.kernels.calendar import after_working
from evolution.kernels.compiled import NEVER, Array, inlined, padded_zeros, unsigned
from evolution.kernels.extras import Extras, arcs_of
from evolution.kernels.shop import Shop
from evolution.kernels.timing import run_from, setup_time
from evolution.rules.program import MOST_CONSTANTS, MOST_STEPS
from evolution.rules.simd import WIDTH
from evolution.rules.static_features import StaticFeatures

MOST_CANDIDATES = 2048
_MOST_REGISTERS = 32 + MOST_CONSTANTS + MOST_STEPS  # the first are features


class ShopFloor(NamedTuple):
    """The queues, the machines and the jobs' remaining work. Each thread has its own."""

    missing: Array  # by operation: predecessors that are not yet placed
    ready: Array
    end: Array
    factory: Array  # by job
    work_left: Array
    cost_left: Array
    operations_left: Array
    job_end: Array
    free: Array  # by machine
    last: Array
    decides_at: Array  # no later than its next decision
    queue_end: Array
    backlog: Array  # the work that it can expect from its queue
    demand: Array  # and from all that is not yet placed; the last entry is the sum
    queue: Array  # by slot: the options that wait
    slot: Array  # by option, or -1
    portion: Array  # its part in the backlog
    detour: Array
    option: Array  # by candidate
    operation: Array
    setup: Array
    start: Array
    family_size: Array  # by family, among the candidates
    family_weight: Array
    arrived: Array  # the operations that are to be routed
    # The next seven have entries only in a shop with resources.
    waiting: Array  # the operations that have been routed
    waiting_count: Array
    favourite: Array  # by operation: its most promising option
    begins: Array  # and about when that could begin
    station_free: Array  # by station
    station_opens: Array  # its first working moment from then on
    finish: Array  # by candidate
    dispatch_registers: Array
    machine_registers: Array


def new_shop_floor(shop: Shop, extras: Extras) -> ShopFloor:
    def arrays(size: int, kind: type, *names: str) -> dict[str, Array]:
        return {name: padded_zeros(size, kind) for name in names}

    longest_queue = min(int(np.diff(shop.first_slot).max()), MOST_CANDIDATES)
    most_options = int(np.diff(shop.first_option).max())
    operations, stations = (shop.operation_count, len(shop.modes.mask)) if shop.modes else (0, 0)
    candidates = max(longest_queue, most_options, min(operations, MOST_CANDIDATES))
    return ShopFloor(
        **arrays(shop.operation_count + 1, np.int64, "missing", "ready", "end", "arrived"),
        **arrays(shop.job_count, np.int64, "factory", "work_left", "operations_left", "job_end"),
        **arrays(shop.job_count, float, "cost_left"),
        **arrays(shop.machine_count, np.int64, "free", "last", "decides_at", "queue_end"),
        **arrays(shop.machine_count, float, "backlog"),
        **arrays(shop.machine_count + 1, float, "demand"),
        **arrays(len(shop.machine), np.uint32, "queue"),
        **arrays(len(shop.machine), np.int64, "slot"),
        **arrays(len(shop.machine), float, "portion", "detour"),
        **arrays(candidates, np.uint32, "option", "operation"),
        **arrays(candidates, np.int64, "setup", "start"),
        **arrays(int(extras.setups.distinct_family.max()) + 1, float, "family_size", "family_weight"),
        **arrays(operations, np.uint32, "waiting"),
        **arrays(1, np.int64, "waiting_count"),
        **arrays(operations, np.int64, "favourite", "begins"),
        **arrays(stations, np.int64, "station_free", "station_opens"),
        **arrays(candidates if shop.modes else 0, np.int64, "finish"),
        dispatch_registers=_registers(candidates),
        machine_registers=_registers(most_options),
    )


def _registers(candidates: int) -> Array:
    memory = np.zeros((candidates // WIDTH + 2) * WIDTH * _MOST_REGISTERS)
    skip = -memory.ctypes.data // 8 % WIDTH  # so that a block of numbers is one cache line
    return memory[skip:]


@inlined
def clear(floor: ShopFloor, shop: Shop, extras: Extras, static: StaticFeatures) -> None:
    for machine in range(len(floor.free)):
        floor.free[machine] = floor.backlog[machine] = floor.demand[machine] = 0
        floor.last[machine] = len(shop.job)
        floor.decides_at[machine] = NEVER
        floor.queue_end[machine] = shop.first_slot[machine]
    for job in range(len(floor.job_end)):
        floor.factory[job] = extras.factory[job] if len(extras.factory) else -1
        floor.work_left[job] = floor.cost_left[job] = floor.job_end[job] = 0
        floor.operations_left[job] = shop.first_operation[job + 1] - shop.first_operation[job]
    for operation in range(len(shop.job)):
        floor.missing[operation] = len(arcs_of(extras.before, operation))
        owner = unsigned(shop.job[operation])
        floor.work_left[owner] += shop.min_duration[operation]
        floor.cost_left[owner] += static.least_cost[operation]
    floor.demand[-1] = floor.waiting_count[0] = 0
    floor.station_free[:] = -1
    for option in range(len(shop.machine)):
        floor.demand[-1] += static.share[option]
        floor.slot[option] = -1
        floor.demand[unsigned(shop.machine[option])] += static.share[option]


@inlined
def setup_and_start(floor: ShopFloor, extras: Extras, machine: int, operation: int, duration: int) -> tuple[int, int]:
    """The operation's setup and start, were it next on the machine."""
    setup = setup_time(extras, machine, floor.last[machine], operation)
    time = max(floor.ready[operation], after_working(extras.calendar, machine, floor.free[machine], setup))
    return setup, run_from(extras, machine, operation, time, duration)[0]


@inlined
def join_queue(floor: ShopFloor, shop: Shop, operation: int, option: int, portion: float) -> None:
    machine = unsigned(shop.machine[option])
    slot = floor.queue_end[machine]
    floor.queue[unsigned(slot)], floor.slot[option] = option, slot
    floor.queue_end[machine] = slot + 1
    floor.portion[option] = portion
    floor.backlog[machine] += portion
    floor.decides_at[machine] = min(floor.decides_at[machine], max(floor.free[machine], floor.ready[operation]))


@inlined
def leave_queues(floor: ShopFloor, shop: Shop, static: StaticFeatures, operation: int) -> None:
    for each in range(shop.first_option[operation], shop.first_option[unsigned(operation + 1)]):
        option = unsigned(each)
        machine, slot = unsigned(shop.machine[option]), floor.slot[option]
        floor.demand[machine] -= static.share[option]
        floor.demand[len(floor.free)] -= static.share[option]
        if slot >= 0:
            floor.queue_end[machine] -= 1
            last = floor.queue[unsigned(floor.queue_end[machine])]
            floor.queue[unsigned(slot)], floor.slot[last] = last, slot
            floor.slot[option] = -1
            floor.backlog[machine] -= floor.portion[option]
