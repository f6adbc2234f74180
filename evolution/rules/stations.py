"""Choose a rule's candidates in a shop with resources, where machines compete for the same people and tools."""

from evolution.kernels.calendar import after_working
from evolution.kernels.compiled import NEVER, inlined, signed, unsigned
from evolution.kernels.extras import Extras
from evolution.kernels.lanes import Lanes, all_free, run_next
from evolution.kernels.modes import Modes
from evolution.kernels.shop import Shop
from evolution.kernels.timing import setup_time
from evolution.rules.shop_floor import ShopFloor
from evolution.rules.static_features import StaticFeatures


@inlined
def next_station(
    floor: ShopFloor, shop: Shop, extras: Extras, modes: Modes, lanes: Lanes, static: StaticFeatures
) -> tuple[int, int]:
    """The station that can start something first, and when. Each waiting operation notes its most promising mode."""
    for station in range(len(modes.mask)):
        machine = static.station_machine[station]
        free = all_free(modes, lanes, machine, station, static.always_sets_up[station])[0]
        if free != floor.station_free[station]:
            floor.station_free[station] = free
            hours = modes.setup_hours[station] if static.always_sets_up[station] else modes.hours[station]
            floor.station_opens[station] = after_working(modes.calendar, hours, free, 1) - 1
    first, now = 0, NEVER
    for operation in floor.waiting[: floor.waiting_count[0]]:
        ready, least, best, begins = floor.ready[operation], NEVER, 0, 0
        known, changeover = -1, 0
        for each in range(shop.first_option[operation], shop.first_option[unsigned(operation + 1)]):
            option = unsigned(each)
            if floor.slot[option] >= 0:
                machine = shop.machine[option]
                if machine != known:
                    known, changeover = machine, setup_time(extras, machine, floor.last[unsigned(machine)], operation)
                time = max(ready, floor.station_opens[modes.station[option]])
                if time + 2 * (changeover + shop.duration[option]) < least:
                    least, best, begins = time + 2 * (changeover + shop.duration[option]), each, time
        floor.favourite[operation], floor.begins[operation] = best, begins
        if begins < now:
            first, now = signed(modes.station[unsigned(best)]), begins
    return first, now


@inlined
def gather_rivals(
    floor: ShopFloor, shop: Shop, extras: Extras, modes: Modes, lanes: Lanes, station: int, latest: int
) -> int:
    """Collect what could begin by then on the station's machine or with one of its resources. Returns their number."""
    count = 0
    for operation in floor.waiting[: floor.waiting_count[0]]:
        option = unsigned(floor.favourite[operation])
        is_rival = modes.mask[modes.station[option]] & modes.mask[station] != 0
        if is_rival and floor.begins[operation] <= latest and count < len(floor.option):
            run = run_next(shop, extras, modes, lanes, floor.end, operation, option)
            floor.option[count], floor.operation[count] = option, operation
            floor.setup[count], floor.start[count], floor.finish[count] = run.changeover, run.start, run.end
            count += 1
    return count


@inlined
def stop_waiting(floor: ShopFloor, operation: int) -> None:
    for index in range(floor.waiting_count[0]):
        if floor.waiting[index] == operation:
            floor.waiting_count[0] -= 1
            floor.waiting[index] = floor.waiting[floor.waiting_count[0]]
            return
