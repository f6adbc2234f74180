"""This module turns an operation's keys from names and the user's unit into indices and ticks."""

from collections.abc import Mapping
from dataclasses import dataclass

from fjsp.errors import InputError, quoted
from fjsp.formats.building.keys import ActualKeys, EarlierKeys, NeedKeys, OperationKeys, PinKeys, TimesByMachine
from fjsp.formats.building.references import indices_of
from fjsp.formats.numerals import Time
from fjsp.instance import Actual, EarlierPlacement, Lot, Need, Operation, Option, Pin


@dataclass(frozen=True)
class OperationMaker:
    """This knows a shop's machines and resources, and its ticks in one unit of time."""

    machines: Mapping[str, int]
    resources: Mapping[str, int]
    scale: int

    def with_keys(self, step: Operation, keys: OperationKeys, steps: Mapping[str, int], place: str) -> Operation:
        """Return the operation with its keys. `steps` has the index of each operation of its job."""
        after = None
        if keys.after is not None:
            given = indices_of(keys.after, steps, "operation of this job", f"{place}, after")
            after = None if given == ((steps[step.name] - 1,) if steps[step.name] else ()) else given
        return step._replace(
            after=after,
            lag=self._ticks(keys.lag),
            family=keys.family,
            pauses=keys.pauses,
            earlier=self._earlier(keys.earlier) if keys.earlier else None,
            release=self._ticks(keys.release),
            pin=self._pin(keys.pin, step, f"{place}, pin") if keys.pin else None,
            lot=Lot(keys.lot.step, self._options(keys.lot.setups, f"{place}, lot")) if keys.lot else None,
            actual=self._actual(keys.actual, f"{place}, actual") if keys.actual else None,
            note=keys.note,
            needs=self.needs(keys.needs, place),
            resource_times=self._resource_times(keys, place),
            setups=self._setups(keys.setups, step, f"{place}, setup"),
        )

    def needs(self, given: tuple[NeedKeys, ...], place: str) -> tuple[Need, ...]:
        return tuple(
            Need(indices_of(each.any_of, self.resources, "resource", f"{place}, needs"), each.is_for_setup)
            for each in given
        )

    def _resources(self, names: tuple[str, ...], place: str) -> tuple[int, ...]:
        return tuple(indices_of([name], self.resources, "resource", place)[0] for name in names)

    def _resource_times(self, keys: OperationKeys, place: str) -> tuple[tuple[int, int, int], ...]:
        times: dict[tuple[int, int], Time] = {}
        for machine, resource, time in keys.resource_times:
            if times.setdefault((self.machines[machine], self._resources((resource,), place)[0]), time) != time:
                raise InputError(f"{place}: has two times on machine {machine} with {resource}")
        return tuple((*station, self._ticks(time)) for station, time in sorted(times.items()))

    def _setups(self, given: TimesByMachine, step: Operation, place: str) -> tuple[Option, ...]:
        times = dict(step.options)
        setups = tuple(each for each in self._options(given, place) if each.duration and each.machine in times)
        if any(setup > times[machine] for machine, setup in setups):
            raise InputError(f"{place}: is longer than the operation's time, of which it is the first part")
        return setups

    def _ticks(self, time: Time) -> int:
        return round(time * self.scale)

    def _ticks_if_given(self, time: Time | None) -> int | None:
        return None if time is None else self._ticks(time)

    def _index(self, machine: str, place: str) -> int:
        return indices_of([machine], self.machines, "machine", place)[0]

    def _options(self, times: TimesByMachine, place: str) -> tuple[Option, ...]:
        return tuple(sorted(Option(self._index(machine, place), self._ticks(time)) for machine, time in times))

    def _earlier(self, row: EarlierKeys) -> EarlierPlacement:
        left, set_up = map(self._ticks_if_given, (row.left, row.set_up))
        return EarlierPlacement(
            row.machine,
            self._ticks(row.start),
            self._ticks(row.end),
            row.factory,
            row.share,
            left,
            set_up,
            row.resources,
        )

    def _pin(self, pin: PinKeys, step: Operation, place: str) -> Pin:
        machine = None if pin.machine is None else self._index(pin.machine, place)
        if machine is not None and machine not in dict(step.options):
            able = [name for name, index in self.machines.items() if index in dict(step.options)]
            raise InputError(
                f"{place}: cannot hold, since it cannot run on {quoted(pin.machine)}, only on {', '.join(able[:10])}"
            )
        return Pin(machine, self._ticks_if_given(pin.start), self._resources(pin.resources, place))

    def _actual(self, report: ActualKeys, place: str) -> Actual:
        if report.end is not None and report.end < report.start:
            raise InputError(f"{place}: it ends at {report.end}, before it starts at {report.start}")
        times = self._ticks(report.start), self._ticks_if_given(report.end)
        left, resources = self._options(report.left, place), self._resources(report.resources, place)
        return Actual(self._index(report.machine, place), *times, left, report.factory, resources)
