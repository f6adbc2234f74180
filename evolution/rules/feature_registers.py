"""Fill a rule's registers with its features, in the order of the tables in features.py."""

from typing import Any

from evolution.kernels.calendar import after_working
from evolution.kernels.compiled import inlined, only_if, unsigned
from evolution.kernels.extras import Extras, arcs_of
from evolution.kernels.lanes import Lanes, all_free
from evolution.kernels.modes import Modes
from evolution.kernels.shop import Shop
from evolution.rules.instructions import Code, cell
from evolution.rules.shop_floor import ShopFloor
from evolution.rules.static_features import StaticFeatures

_DURATION, _MIN_DURATION, _SETUP, _IDLE, _TIME_TO_DUE, _WEIGHT, _WORK_LEFT, _OPERATIONS_LEFT, _QUEUE = range(9)
_SAME_FAMILY, _FAMILY_WEIGHT, _ELSEWHERE, _PATH_LEFT, _WAITED, _NEXT_QUEUE, _DETOUR, _FLEXIBILITY, _LOAD = range(9, 18)
_PRICE, _SURCHARGE, _COST_LEFT, _PAUSE, _RESOURCE_WAIT, _RESOURCE_PRICE = range(18, 24)
_WAIT, _BACKLOG, _WORK_AHEAD, _MACHINE_QUEUE, _MACHINE_FAMILY, _MACHINE_LOAD, _JOB_DUE, _JOB_WEIGHT = range(3, 11)
_JOB_WORK, _MACHINE_PRICE, _JOB_COST, _CHOICE_WAIT, _CHOICE_PRICE = range(11, 16)


@inlined
def load_candidate_features(
    floor: ShopFloor, shop: Shop, extras: Extras, static: StaticFeatures, code: Code, machine: int, now: int, count: int
) -> None:
    """Fill in the features of a machine's candidates, but only those that the program reads."""
    registers, size, scale, used = floor.dispatch_registers, code.size, 1 / static.unit, code.used
    family, weight = extras.setups.distinct_family, extras.objective.weight
    load = _load(floor, machine) if _reads(used, _LOAD) else 0.0
    price = static.price[machine]
    if _reads(used, _SAME_FAMILY) or _reads(used, _FAMILY_WEIGHT):
        _count_families(floor, shop, extras, count)
    for index in range(count):
        option, operation = floor.option[index], floor.operation[index]
        job, start, duration = unsigned(shop.job[operation]), floor.start[index], shop.duration[option]
        registers[cell(size, _DURATION, index)] = duration * scale
        registers[cell(size, _MIN_DURATION, index)] = shop.min_duration[operation] * scale
        registers[cell(size, _SETUP, index)] = floor.setup[index] * scale
        registers[cell(size, _IDLE, index)] = (start - floor.free[machine] - floor.setup[index]) * scale
        registers[cell(size, _TIME_TO_DUE, index)] = (static.due[job] - now) * scale
        registers[cell(size, _WEIGHT, index)] = weight[job]
        registers[cell(size, _WORK_LEFT, index)] = floor.work_left[job] * scale
        if used >> _OPERATIONS_LEFT == 0:  # it reads none of the features from here on
            continue
        registers[cell(size, _OPERATIONS_LEFT, index)] = floor.operations_left[job]
        registers[cell(size, _QUEUE, index)] = count
        registers[cell(size, _SAME_FAMILY, index)] = floor.family_size[unsigned(family[operation])]
        registers[cell(size, _FAMILY_WEIGHT, index)] = floor.family_weight[unsigned(family[operation])]
        if _reads(used, _ELSEWHERE):
            registers[cell(size, _ELSEWHERE, index)] = _is_set_up_elsewhere(floor, shop, extras, operation, option)
        registers[cell(size, _PATH_LEFT, index)] = static.path[operation] * scale
        registers[cell(size, _WAITED, index)] = max(0, now - floor.ready[operation]) * scale
        if _reads(used, _NEXT_QUEUE):
            registers[cell(size, _NEXT_QUEUE, index)] = (
                _next_queue(floor, shop, extras, operation, start + duration) * scale
            )
        registers[cell(size, _DETOUR, index)] = floor.detour[option]
        registers[cell(size, _FLEXIBILITY, index)] = shop.flexibility[operation]
        registers[cell(size, _LOAD, index)] = load
        registers[cell(size, _PRICE, index)] = price
        registers[cell(size, _SURCHARGE, index)] = (price * duration - static.least_cost[operation]) * scale
        registers[cell(size, _COST_LEFT, index)] = floor.cost_left[job] * scale
        if _reads(used, _PAUSE):
            pause = after_working(extras.calendar, machine, start, duration) - start - duration
            registers[cell(size, _PAUSE, index)] = pause * scale
        if used >> _RESOURCE_WAIT:
            registers[cell(size, _RESOURCE_WAIT, index)] = registers[cell(size, _RESOURCE_PRICE, index)] = 0


@inlined
def load_resource_features(
    floor: ShopFloor, shop: Shop, modes: Modes, lanes: Lanes, static: StaticFeatures, code: Code, now: int, count: int
) -> None:
    """With resources, the candidates are for several machines. Overwrite what depends on that, and add the rest."""
    registers, size, scale = floor.dispatch_registers, code.size, 1 / static.unit
    for index in range(count):
        option, start = floor.option[index], floor.start[index]
        registers[cell(size, _IDLE, index)] = max(0, start - floor.setup[index] - now) * scale
        if code.used >> _LOAD == 0:
            continue
        machine, duration = unsigned(shop.machine[option]), shop.duration[option]
        cost = (static.price[machine] + static.resource_price[option]) * duration
        registers[cell(size, _LOAD, index)] = _load(floor, machine)
        registers[cell(size, _PRICE, index)] = static.price[machine]
        registers[cell(size, _SURCHARGE, index)] = (cost - static.least_cost[floor.operation[index]]) * scale
        registers[cell(size, _PAUSE, index)] = (floor.finish[index] - start - duration) * scale
        registers[cell(size, _RESOURCE_WAIT, index)] = _resource_wait(shop, modes, lanes, option) * scale
        registers[cell(size, _RESOURCE_PRICE, index)] = static.resource_price[option]


@inlined
def load_choice_features(
    floor: ShopFloor, shop: Shop, modes: Modes | None, lanes: Any, static: StaticFeatures, code: Code, count: int
) -> None:
    """Fill in what a routing rule sees of the resources that go with each machine."""
    for index in range(count if code.used >> _CHOICE_WAIT else 0):
        wait = price = 0.0
        if modes is not None:
            wait = _resource_wait(shop, modes, lanes, floor.option[index]) / static.unit
            price = static.resource_price[floor.option[index]]
        floor.machine_registers[cell(code.size, _CHOICE_WAIT, index)] = wait
        floor.machine_registers[cell(code.size, _CHOICE_PRICE, index)] = price


@inlined
def _resource_wait(shop: Shop, modes: Modes, lanes: Lanes, option: int) -> int:
    machine = shop.machine[option]
    return int(all_free(modes, lanes, machine, modes.station[option], modes.setup[option] > 0)[0] - lanes.free[machine])


@inlined
def load_machine_features(
    floor: ShopFloor, shop: Shop, extras: Extras, static: StaticFeatures, code: Code, operation: int, count: int
) -> None:
    """Fill in the features of an operation's machines."""
    registers, size, scale, used = floor.machine_registers, code.size, 1 / static.unit, code.used
    weight = extras.objective.weight
    job, ready = unsigned(shop.job[operation]), floor.ready[operation]
    for index in range(count):
        option = floor.option[index]
        machine = unsigned(shop.machine[option])
        ahead, alike = 0.0, 0
        if _reads(used, _WORK_AHEAD) or _reads(used, _MACHINE_FAMILY):
            ahead, alike = _compare_with_queue(floor, shop, extras, static, machine, operation)
        registers[cell(size, _DURATION, index)] = shop.duration[option] * scale
        registers[cell(size, _MIN_DURATION, index)] = shop.min_duration[operation] * scale
        registers[cell(size, _SETUP, index)] = floor.setup[index] * scale
        registers[cell(size, _WAIT, index)] = max(0, floor.start[index] - floor.setup[index] - ready) * scale
        registers[cell(size, _BACKLOG, index)] = max(0.0, floor.backlog[machine]) * scale
        registers[cell(size, _WORK_AHEAD, index)] = ahead * scale
        registers[cell(size, _MACHINE_QUEUE, index)] = floor.queue_end[machine] - shop.first_slot[machine]
        registers[cell(size, _MACHINE_FAMILY, index)] = alike
        registers[cell(size, _MACHINE_LOAD, index)] = _load(floor, machine) if _reads(used, _MACHINE_LOAD) else 0.0
        registers[cell(size, _JOB_DUE, index)] = (static.due[job] - ready) * scale
        registers[cell(size, _JOB_WEIGHT, index)] = weight[job]
        registers[cell(size, _JOB_WORK, index)] = floor.work_left[job] * scale
        registers[cell(size, _MACHINE_PRICE, index)] = static.price[machine]
        registers[cell(size, _JOB_COST, index)] = floor.cost_left[job] * scale


@inlined
def _reads(used: int, feature: int) -> bool:
    return used >> feature & 1 == 1


@inlined
def _compare_with_queue(
    floor: ShopFloor, shop: Shop, extras: Extras, static: StaticFeatures, machine: int, operation: int
) -> tuple[float, int]:
    """The work in the machine's queue that is more urgent than the operation, and how many there share its family."""
    family, weight = extras.setups.distinct_family, extras.objective.weight
    job = unsigned(shop.job[operation])
    ahead, alike = 0.0, 0
    for slot in range(shop.first_slot[machine], floor.queue_end[machine]):
        waiting = floor.queue[unsigned(slot)]
        other = unsigned(static.owner[waiting])
        rival = unsigned(shop.job[other])
        is_more_urgent = weight[rival] * floor.work_left[job] > weight[job] * floor.work_left[rival]
        ahead += only_if(is_more_urgent, floor.portion[waiting])
        alike += only_if(family[other] == family[operation], 1)
    return ahead, alike


@inlined
def _count_families(floor: ShopFloor, shop: Shop, extras: Extras, count: int) -> None:
    for index in range(count):
        family = unsigned(extras.setups.distinct_family[floor.operation[index]])
        floor.family_size[family] = floor.family_weight[family] = 0
    for index in range(count):
        operation = floor.operation[index]
        family = unsigned(extras.setups.distinct_family[operation])
        floor.family_size[family] += 1
        floor.family_weight[family] += extras.objective.weight[unsigned(shop.job[operation])]


@inlined
def _is_set_up_elsewhere(floor: ShopFloor, shop: Shop, extras: Extras, operation: int, here: int) -> bool:
    family, found = extras.setups.distinct_family, False
    for each in range(shop.first_option[operation], shop.first_option[unsigned(operation + 1)]):
        last = unsigned(floor.last[unsigned(shop.machine[unsigned(each)])])
        found |= (each != here) & (floor.slot[unsigned(each)] >= 0) & (family[last] == family[operation])
    return found


@inlined
def _load(floor: ShopFloor, machine: int) -> float:
    machines = len(floor.free)
    return max(0.0, floor.demand[machine] * machines / max(floor.demand[machines], 1e-6))


@inlined
def _next_queue(floor: ShopFloor, shop: Shop, extras: Extras, operation: int, end: int) -> float:
    longest = 0.0
    for arc in arcs_of(extras.after, operation):
        following, shortest = extras.after.other[unsigned(arc)], 1e300
        for option in range(shop.first_option[following], shop.first_option[unsigned(following + 1)]):
            machine = unsigned(shop.machine[unsigned(option)])
            shortest = min(shortest, floor.free[machine] + floor.backlog[machine] - end)
        longest = max(longest, shortest)
    return longest
