"""This module lists the modes of an operation: each machine with each choice of the resources that it needs."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import product

from fjsp.instance import Instance, Mode, Need, Operation
from fjsp.limits import check_limit
from fjsp.stations import Stations

_Choice = tuple[tuple[int, ...], tuple[int, ...]]  # those that are held to the end, and those for the setup


class ModeFinder:
    """This leaves out the modes that cannot run: for too few units, for hours that do not meet, or for a pin."""

    def __init__(self, shop: Instance) -> None:
        self._shop, self._shifts = shop, Stations(shop, with_downtime=False)
        self._has_shifts = any(shop.periods) or any(each.availability.period for each in shop.resources)
        self._longest_fit: dict[tuple[object, ...], int] = {}  # what is shorter fits too
        self._choices: dict[tuple[int | None, tuple[Need, ...]], list[_Choice]] = {}

    def staffed(self, step: Operation) -> Iterator[Mode]:
        """Yield the modes for which the shop has the units, machine by machine."""
        setups = dict(step.setups)
        timed: dict[int, list[tuple[int | None, int]]] = {}
        for machine, resource, duration in step.resource_times:
            timed.setdefault(machine, []).append((resource, duration))
        for machine, shortest in step.options:
            for first, duration in timed.get(machine) or [(None, shortest)]:
                setup = min(setups.get(machine, 0), duration)
                for held, for_setup in self._chosen(first, step.needs):
                    yield Mode(machine, duration, setup, held, for_setup)

    def fits(self, step: Operation, mode: Mode) -> bool:
        if not self._has_shifts:
            return True
        kind = mode.machine, mode.setup, mode.held, mode.for_setup, step.pauses
        if mode.duration > self._longest_fit.get(kind, -1):
            if not self._shifts.has_room_for(mode, step.pauses):
                return False
            self._longest_fit[kind] = mode.duration
        return True

    def usable(self, step: Operation) -> Iterator[Mode]:
        modes = self.staffed(step)
        if (pin := step.pin) and not step.past:
            modes = (each for each in modes if pin.machine in (None, each.machine))
            modes = (each for each in modes if set(pin.resources) <= set(each.resources))
        return filter(partial(self.fits, step), modes) if self._has_shifts else modes

    def _chosen(self, first: int | None, needs: tuple[Need, ...]) -> list[_Choice]:
        if (first, needs) not in self._choices:
            found: dict[_Choice, _Choice] = {}
            whole = [*([] if first is None else [(first,)]), *(each.any_of for each in needs if not each.is_for_setup)]
            brief = [each.any_of for each in needs if each.is_for_setup]
            for count, chosen in enumerate(product(*whole, *brief)):
                check_limit("ways to staff one operation", count, self._shop.name)
                if all(units <= self._shop.resources[each].units for each, units in Counter(chosen).items()):
                    held, for_setup = chosen[: len(whole)], chosen[len(whole) :]
                    found.setdefault((tuple(sorted(held)), tuple(sorted(for_setup))), (held, for_setup))
            self._choices[first, needs] = list(found.values())
        return self._choices[first, needs]


def modes_of(shop: Instance) -> list[list[Mode]]:
    """Return the usable modes of each operation, job after job."""
    known = vars(shop)  # an instance is too large to hash, so the result is kept on it
    if "_modes" not in known:
        finder, found, count = ModeFinder(shop), [], 0
        for step in shop.operations:
            found.append(list(finder.usable(step)))
            count += len(found[-1])
            check_limit("options", count, f"{shop.name}, with each choice of resources counted")
        known["_modes"] = found
    modes: list[list[Mode]] = known["_modes"]
    return modes
