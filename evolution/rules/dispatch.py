"""Build a schedule by two rules: one sends each operation to machines' queues, and one picks from a queue."""

import math
from typing import Any, NamedTuple

from evolution.kernels.calendar import after_working
from evolution.kernels.compiled import NEVER, Array, inlined, kernel, only_if, signed, unsigned
from evolution.kernels.cost_function import total_cost
from evolution.kernels.earlier_plan import count_changes
from evolution.kernels.extras import Extras, arcs_of
from evolution.kernels.lanes import clear_lanes, occupy, run_next
from evolution.kernels.modes import Modes
from evolution.kernels.shop import Shop, factory_of, first_option_in
from evolution.kernels.timing import job_ready
from evolution.rules.feature_registers import (
    load_candidate_features,
    load_choice_features,
    load_machine_features,
    load_resource_features,
)
from evolution.rules.instructions import Code, cell, interpret
from evolution.rules.shop_floor import ShopFloor, clear, join_queue, leave_queues, setup_and_start
from evolution.rules.simd import WIDTH
from evolution.rules.static_features import StaticFeatures
from evolution.rules.stations import gather_rivals, next_station, stop_waiting

_HELD_BACK = 1 << 40  # added to `missing`, for an operation that is not to be routed


class Stretch(NamedTuple):
    """The places in a solution's sequence that the rules fill anew. The others stay as they are."""

    first: int
    end: int


@kernel
def dispatch(
    floor: ShopFloor,
    shop: Shop,
    extras: Extras,
    modes: Modes | None,
    lanes: Any,  # None if `modes` is
    static: StaticFeatures,
    picking: Code,
    routing: Code,
    stretch: Stretch,
    sequence: Array,
    choice: Array,
    halted: Array,
) -> float:
    """Fill a stretch of the solution by the rules. Returns the schedule's cost, or infinity after a halt."""
    if halted[0]:
        return math.inf
    clear(floor, shop, extras, static)
    if modes is not None:
        clear_lanes(lanes, modes)
    _load_constants(floor.dispatch_registers, picking, len(floor.option))
    _load_constants(floor.machine_registers, routing, len(floor.option))
    for operation in range(len(sequence)):
        floor.missing[operation] += _HELD_BACK
    for operation in sequence[stretch.end :]:
        floor.missing[operation] += _HELD_BACK
        floor.factory[shop.job[operation]] = factory_of(shop, choice[operation])
    place = setups = 0
    admitted = finished = 0  # jobs
    arrived = 0  # operations that are yet to be routed
    reach = int(static.unit)  # how far ahead a machine looks for candidates
    while place < len(sequence) and not halted[0]:
        option = choice[sequence[place]]
        if stretch.first <= place < stretch.end:
            for index in range(arrived):
                _route(floor, shop, extras, modes, lanes, static, routing, unsigned(floor.arrived[index]))
            machine, now = _next_to_decide(floor, shop, extras, modes, lanes, static)
            arrived = 0
            if admitted < len(static.arrivals):
                job = static.arrivals[admitted]
                has_room = admitted - finished < static.most_open
                if now == NEVER or (has_room and extras.objective.release[job] <= now + reach):
                    admitted += 1
                    arrived = _admit(floor, shop, job)
                    continue
            if modes is None:
                count = _gather(floor, shop, extras, static, machine, now, reach)
            else:
                count = gather_rivals(floor, shop, extras, modes, lanes, machine, now + reach)
            option = _pick(floor, shop, extras, modes, lanes, static, picking, machine, now, count)
        if option >= 0:
            operation = unsigned(static.owner[option])
            sequence[place], choice[operation] = operation, option
            setup, arrived = _place(floor, shop, extras, modes, lanes, static, operation, unsigned(option))
            place += 1
            setups += setup
            if floor.operations_left[shop.job[operation]] == 0:
                finished += 1
    changes = count_changes(extras.planned, choice, floor.end)
    return math.inf if halted[0] else total_cost(extras.objective, floor.job_end, setups, changes)[0]


@inlined
def _pick(
    floor: ShopFloor,
    shop: Shop,
    extras: Extras,
    modes: Modes | None,
    lanes: Any,
    static: StaticFeatures,
    picking: Code,
    machine: int,
    now: int,
    count: int,
) -> int:
    """The candidate's option, or -1 if there is none."""
    if count < 2:
        return signed(floor.option[0]) if count else -1
    load_candidate_features(floor, shop, extras, static, picking, machine if modes is None else 0, now, count)
    if modes is not None:
        load_resource_features(floor, shop, modes, lanes, static, picking, now, count)
    result = interpret(picking.steps, floor.dispatch_registers, picking.size, count)
    return signed(floor.option[_largest(floor.dispatch_registers, picking.size, result, floor.option, count)])


@inlined
def _load_constants(registers: Array, code: Code, candidates: int) -> None:
    for block in range(min(-(-candidates // WIDTH), len(registers) // (code.size * WIDTH))):
        for index in range(len(code.constants)):
            first = signed(cell(code.size, code.first_constant + index, block * WIDTH))
            registers[first : first + WIDTH] = code.constants[index]


@inlined
def _admit(floor: ShopFloor, shop: Shop, job: int) -> int:
    """Let a job into the shop. Returns how many of its operations are ready to be routed."""
    arrived = 0
    for operation in range(shop.first_operation[job], shop.first_operation[job + 1]):
        floor.missing[operation] -= _HELD_BACK
        if floor.missing[operation] == 0:
            floor.arrived[arrived] = operation
            arrived += 1
    return arrived


@inlined
def _next_to_decide(
    floor: ShopFloor, shop: Shop, extras: Extras, modes: Modes | None, lanes: Any, static: StaticFeatures
) -> tuple[int, int]:
    """The machine that decides next or, with resources, the station; and when."""
    if modes is not None:
        station, time = next_station(floor, shop, extras, modes, lanes, static)
        return unsigned(station), time
    now = NEVER
    for time in floor.decides_at:
        now = min(now, time)
    machine = 0
    while floor.decides_at[unsigned(machine)] != now:
        machine += 1
    return unsigned(machine), now


@inlined
def _gather(
    floor: ShopFloor, shop: Shop, extras: Extras, static: StaticFeatures, machine: int, now: int, reach: int
) -> int:
    """Collect what waits for the machine, or reaches it soon. Returns their number, which is 0 if it is too early."""
    count, earliest = 0, NEVER
    for slot in range(shop.first_slot[machine], floor.queue_end[machine]):
        option = floor.queue[unsigned(slot)]
        operation = unsigned(static.owner[option])
        earliest = min(earliest, floor.ready[operation])
        if count < len(floor.option):
            floor.option[unsigned(count)], floor.operation[unsigned(count)] = option, operation
            count += only_if(floor.ready[operation] <= now + reach, 1)
    if earliest < NEVER:  # a machine decides when it can work, not when its shift ends
        earliest = after_working(extras.calendar, machine, max(earliest, now), 1) - 1
    if earliest > now:
        floor.decides_at[machine] = earliest
        return 0
    for index in range(count):
        duration = shop.duration[floor.option[index]]
        floor.setup[index], floor.start[index] = setup_and_start(
            floor, extras, machine, floor.operation[index], duration
        )
    return count


@inlined
def _largest(registers: Array, size: int, result: int, option: Array, count: int) -> int:
    """The candidate with the largest priority. NaN counts as minus infinity, and of equals the first wins."""
    largest = -math.inf
    for index in range(count):
        value = registers[cell(size, result, index)]
        largest = value if value > largest else largest
    first = NEVER  # the option, and in the low bits its index
    for index in range(count):
        is_largest = (registers[cell(size, result, index)] == largest) | (largest == -math.inf)
        first = min(first, signed(option[index]) << 32 | index if is_largest else NEVER)
    return first & 0xFFFFFFFF


@inlined
def _route(
    floor: ShopFloor,
    shop: Shop,
    extras: Extras,
    modes: Modes | None,
    lanes: Any,
    static: StaticFeatures,
    routing: Code,
    operation: int,
) -> None:
    """Queue the operation at the machine with the largest priority, and at each whose priority is within 1 of that."""
    job, registers = unsigned(shop.job[operation]), floor.machine_registers
    floor.ready[operation] = job_ready(extras, floor.end, operation)[0]
    if modes is not None:
        floor.waiting[floor.waiting_count[0]] = operation
        floor.waiting_count[0] += 1
    first = first_option_in(shop, operation, max(floor.factory[job], 0))
    count = shop.flexibility[operation] * (shop.factories if floor.factory[job] < 0 else 1)
    if count == 1:
        floor.detour[first] = 0
        join_queue(floor, shop, operation, unsigned(first), float(shop.duration[first]))
        return
    for index in range(count):
        floor.option[index] = first + index
        option = floor.option[index]
        machine = unsigned(shop.machine[option])
        if modes is None:
            floor.setup[index], floor.start[index] = setup_and_start(
                floor, extras, machine, operation, shop.duration[option]
            )
        else:
            run = run_next(shop, extras, modes, lanes, floor.end, operation, option)
            floor.setup[index], floor.start[index] = run.changeover, run.start
    load_machine_features(floor, shop, extras, static, routing, operation, count)
    load_choice_features(floor, shop, modes, lanes, static, routing, count)
    result = interpret(routing.steps, registers, routing.size, count)
    best = _largest(registers, routing.size, result, floor.option, count)
    floor.factory[job] = factory_of(shop, first + best)
    shares = 0.0
    for index in range(count):
        detour = registers[cell(routing.size, result, best)] - registers[cell(routing.size, result, index)]
        is_open = detour < 1 and factory_of(shop, first + index) == floor.factory[job]
        if index == best:
            detour = 0.0
        elif not is_open:
            detour = 1.0
        floor.detour[unsigned(first + index)] = detour
    if modes is not None:
        _open_whole_machines(floor, shop, first, first + count)
    for index in range(count):
        shares += 1 - floor.detour[unsigned(first + index)]
    for index in range(count):
        option = floor.option[index]
        if floor.detour[option] < 1:
            join_queue(floor, shop, operation, option, shop.duration[option] * (1 - floor.detour[option]) / shares)


@inlined
def _open_whole_machines(floor: ShopFloor, shop: Shop, first: int, end: int) -> None:
    """Who does an operation is settled only when it is picked, so a machine's modes all get the least detour."""
    for start, stop, step in ((first + 1, end, 1), (end - 2, first - 1, -1)):
        for option in range(start, stop, step):
            if shop.machine[option] == shop.machine[option - step]:
                floor.detour[option] = min(floor.detour[option], floor.detour[option - step])


@inlined
def _place(
    floor: ShopFloor,
    shop: Shop,
    extras: Extras,
    modes: Modes | None,
    lanes: Any,
    static: StaticFeatures,
    operation: int,
    option: int,
) -> tuple[int, int]:
    """Schedule the operation next on its machine. Returns its setup, and how many successors are now ready."""
    machine, job, duration = unsigned(shop.machine[option]), unsigned(shop.job[operation]), shop.duration[option]
    floor.ready[operation] = job_ready(extras, floor.end, operation)[0]
    if modes is None:
        setup, start = setup_and_start(floor, extras, machine, operation, duration)
        end = after_working(extras.calendar, machine, start, duration)
    else:
        run = run_next(shop, extras, modes, lanes, floor.end, operation, option)
        occupy(shop, modes, lanes, operation, option, run)
        stop_waiting(floor, operation)
        setup, end = run.changeover, run.end
    floor.end[operation] = floor.free[machine] = end
    floor.last[machine] = operation
    floor.job_end[job] = max(floor.job_end[job], end)
    floor.factory[job] = factory_of(shop, option)
    floor.decides_at[machine] = max(floor.decides_at[machine], end)
    floor.work_left[job] -= shop.min_duration[operation]
    floor.cost_left[job] = max(0.0, floor.cost_left[job] - static.least_cost[operation])
    floor.operations_left[job] -= 1
    floor.missing[operation] += _HELD_BACK
    leave_queues(floor, shop, static, operation)
    arrived = 0
    for arc in arcs_of(extras.after, operation):
        other = extras.after.other[unsigned(arc)]
        floor.missing[other] -= 1
        if floor.missing[other] == 0:
            floor.arrived[unsigned(arrived)] = other
            arrived += 1
    return setup, arrived
