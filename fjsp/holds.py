"""This module says, for a finished schedule, which resource each operation holds, and from when to when."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice, pairwise, permutations
from typing import NamedTuple

from fjsp.instance import Mode, Operation
from fjsp.schedule import Placement, Schedule
from fjsp.stations import Stations

_MOST_ORDERS = 5040  # of the resources that one row names


class Hold(NamedTuple):
    """This is the time for which an operation has one unit of a resource, with its changeover and its pauses."""

    start: int
    end: int
    resource: int
    placed: Placement
    is_for_setup: bool


def readings(step: Operation, machine: int, resources: tuple[int, ...]) -> Iterator[Mode]:
    """Yield each way in which exactly these resources meet the operation's needs on that machine."""
    timed = {resource: duration for at, resource, duration in step.resource_times if at == machine}
    wanted = [*([tuple(timed)] if timed else []), *(need.any_of for need in step.needs if not need.is_for_setup)]
    held = len(wanted)
    wanted += [need.any_of for need in step.needs if need.is_for_setup]
    if len(resources) != len(wanted) or machine not in dict(step.options):
        return
    for order in islice(permutations(resources), _MOST_ORDERS):
        if all(resource in allowed for resource, allowed in zip(order, wanted, strict=True)):
            duration = timed[order[0]] if timed else dict(step.options)[machine]
            yield Mode(machine, duration, min(dict(step.setups).get(machine, 0), duration), order[:held], order[held:])


class Staffing:
    """This reads the mode of each operation from a schedule's machines and resources."""

    def __init__(self, schedule: Schedule) -> None:
        self.schedule, self.stations = schedule, Stations(schedule.instance)
        self._modes: dict[Placement, Mode | None] = {}

    def mode_of(self, placed: Placement) -> Mode | None:
        """Return the reading that has the placement's end, or else the first, or None if its needs are not met."""
        if placed not in self._modes:
            self._modes[placed] = self._best_reading(placed)
        return self._modes[placed]

    def _best_reading(self, placed: Placement) -> Mode | None:
        step = self.schedule.instance.jobs[placed.job].operations[placed.operation]
        step = step if self.schedule.is_past(placed) else step.remaining_part()
        first = None
        for mode in readings(step, placed.machine, self.schedule.assignment(placed).resources):
            if self.stations.times_from(mode, placed.start)[1] == placed.end:
                return mode
            first = first or mode
        return first

    def station_of(self, placed: Placement) -> tuple[int, tuple[int, ...]]:
        """Return its machine, and the resources that it holds to its end."""
        resources = self.schedule.assignment(placed).resources
        mode = self.mode_of(placed) if resources else None
        return placed.machine, mode.held if mode else resources

    def holds_of(self, placed: Placement) -> list[Hold]:
        """List those that take any time."""
        resources, since = self.schedule.assignment(placed)
        if not resources:
            return []
        mode = self.mode_of(placed) or Mode(placed.machine, 0, 0, resources)
        set_up = min(self.stations.times_from(mode, placed.start)[0], placed.end)
        past = self.schedule.instance.jobs[placed.job].operations[placed.operation].past
        if past and self.schedule.is_past(placed):
            set_up = min(set_up, self.schedule.instance.now or 0) if past.set_up is None else past.set_up
        holds = [Hold(since, placed.end, each, placed, False) for each in mode.held]
        holds += [Hold(since, set_up, each, placed, True) for each in mode.for_setup]
        return [each for each in holds if each.start < each.end]

    def by_resource(self) -> dict[tuple[int, int], list[Hold]]:
        """Return the holds in time order, by factory and resource."""
        found = defaultdict(list)
        for placed in self.schedule.placements if self.schedule.assignments else ():
            for hold in self.holds_of(placed):
                found[placed.factory, hold.resource].append(hold)
        return {key: sorted(holds) for key, holds in sorted(found.items())}

    def by_unit(self) -> dict[tuple[int, int, int], list[Hold]]:
        """Deal each resource's holds out to its units. Each goes to the one that became free last."""
        found: dict[tuple[int, int, int], list[Hold]] = {}
        for (factory, resource), holds in self.by_resource().items():
            units: list[list[Hold]] = []
            for hold in holds:
                if free := [queue for queue in units if queue[-1].end <= hold.start]:
                    max(free, key=lambda queue: queue[-1].end).append(hold)
                else:
                    units.append([hold])
            found |= {(factory, resource, unit): queue for unit, queue in enumerate(units)}
        return found

    def previous_holders(self) -> dict[Placement, list[Hold]]:
        """Return, for each operation, the holds that end last before its own, on resources with no unit to spare."""
        found = defaultdict(list)
        units, resources = self.by_unit(), self.schedule.instance.resources
        for (factory, resource, _), queue in units.items():
            if (factory, resource, resources[resource].units - 1) in units:
                for earlier, later in pairwise(queue):
                    found[later.placed].append(earlier)
        return found
