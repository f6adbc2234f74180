"""This module checks what a schedule does with people and tools. It shares no code with the search."""

from collections.abc import Iterator

from fjsp.holds import Staffing
from fjsp.instance import Instance, Mode
from fjsp.machine_queues import Queues
from fjsp.schedule import Placement, Schedule
from fjsp.times import to_text


def broken_resource_rules(schedule: Schedule, queues: Queues) -> Iterator[str]:
    """Yield what is wrong with needs, times, changeovers and counts. The past obeys no rule."""
    staffing = Staffing(schedule)
    for queue in queues.values():
        free = schedule.instance.now or 0
        for placed, changeover in queue:
            if not schedule.is_past(placed):
                for problem in _problems(staffing, placed, changeover, free):
                    yield f"{_name(schedule.instance, placed)} {problem}"
            free = max(free, placed.end)
    yield from _overuse(staffing)


def _name(shop: Instance, placed: Placement) -> str:
    return f"job {shop.jobs[placed.job].name} operation {shop.jobs[placed.job].operations[placed.operation].name}"


def _problems(staffing: Staffing, placed: Placement, changeover: int, free: int) -> Iterator[str]:
    shop = staffing.schedule.instance
    step = shop.jobs[placed.job].operations[placed.operation]
    resources, setup_start = staffing.schedule.assignment(placed)
    if placed.machine not in dict(step.remaining_part().options):
        yield f"cannot run on machine {shop.machines[placed.machine]}"
    elif (mode := staffing.mode_of(placed)) is None:
        timed = [resource for at, resource, _ in step.resource_times if at == placed.machine]
        wanted = [*([timed] if timed else []), *(need.any_of for need in step.needs)]
        needs = ", and ".join(shop.resource_names(each, " or ") for each in wanted)
        yield f"has {shop.resource_names(resources) or 'no resource'}, but needs {needs or 'none'}"
    else:
        yield from _times(staffing, placed, mode, step.pauses)
        room = staffing.stations.calendar(placed.machine, resources).working_time(setup_start, placed.start)
        if setup_start > placed.start:
            yield "has its setup_start after its start"
        elif setup_start < free <= placed.start:
            yield f"begins its changeover before machine {shop.machines[placed.machine]} is free"
        elif room < changeover and placed[:2] in staffing.schedule.assignments:
            needed, given = (to_text(ticks, shop.decimals) for ticks in (changeover, room))
            yield f"needs a changeover of {needed}, but from its setup_start there is time for {given}"
    if step.pin and not step.past and not set(step.pin.resources) <= set(resources):
        yield f"is pinned to {shop.resource_names(step.pin.resources)}"


def _times(staffing: Staffing, placed: Placement, mode: Mode, pauses: bool) -> Iterator[str]:
    shop, stations = staffing.schedule.instance, staffing.stations
    at_first = mode.resources if mode.setup else mode.held
    station = " with ".join(filter(None, (f"machine {shop.machines[mode.machine]}", shop.resource_names(at_first))))
    end = stations.times_from(mode, placed.start)[1]
    if not stations.can_work(mode.machine, at_first):
        yield f"cannot run on {station}, whose hours never meet"
    elif not stations.calendar(mode.machine, at_first).allows_start(placed.start, mode.duration):
        yield f"starts while {station} is unavailable"
    elif end != placed.end:
        yield f"ends at {to_text(placed.end, shop.decimals)}, but on {station} at {to_text(end, shop.decimals)}"
    elif not pauses and end - placed.start > mode.duration:
        yield f"may not pause, but {station} is unavailable while it runs"


def _overuse(staffing: Staffing) -> Iterator[str]:
    schedule, shop = staffing.schedule, staffing.schedule.instance
    for (_, resource), holds in staffing.by_resource().items():
        name, count, _ = shop.resources[resource]
        running = holds[:0]
        for hold in holds:
            running = [each for each in running if each.end > hold.start]
            if len(running) >= count and not schedule.is_past(hold.placed):
                pair = f"{_name(shop, running[-1].placed)} and {_name(shop, hold.placed)}"
                more = f", of which there are only {count}" if count > 1 else ""
                yield f"{pair} both hold {name} at {to_text(hold.start, shop.decimals)}{more}"
            running.append(hold)
