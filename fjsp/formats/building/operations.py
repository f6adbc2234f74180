"""This module turns an operation's keys from names and the user's unit into indices and ticks."""

from collections.abc import Mapping
from dataclasses import dataclass

from fjsp.errors import InputError, quoted
from fjsp.formats.building.keys import ActualKeys, EarlierKeys, OperationKeys, PinKeys, TimesByMachine
from fjsp.formats.building.references import indices_of
from fjsp.formats.numerals import Time
from fjsp.instance import Actual, EarlierPlacement, Lot, Operation, Option, Pin


@dataclass(frozen=True)
class OperationMaker:
    """This knows a shop's machines, and its ticks in one unit of time."""

    machines: Mapping[str, int]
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
        )

    def _ticks(self, time: Time) -> int:
        return round(time * self.scale)

    def _ticks_if_given(self, time: Time | None) -> int | None:
        return None if time is None else self._ticks(time)

    def _index(self, machine: str, place: str) -> int:
        return indices_of([machine], self.machines, "machine", place)[0]

    def _options(self, times: TimesByMachine, place: str) -> tuple[Option, ...]:
        return tuple(sorted(Option(self._index(machine, place), self._ticks(time)) for machine, time in times))

    def _earlier(self, row: EarlierKeys) -> EarlierPlacement:
        known = map(self._ticks_if_given, (row.left, row.set_up))
        return EarlierPlacement(
            row.machine, self._ticks(row.start), self._ticks(row.end), row.factory, row.share, *known
        )

    def _pin(self, pin: PinKeys, step: Operation, place: str) -> Pin:
        machine = None if pin.machine is None else self._index(pin.machine, place)
        if machine is not None and machine not in dict(step.options):
            able = [name for name, index in self.machines.items() if index in dict(step.options)]
            raise InputError(
                f"{place}: cannot hold, since it cannot run on {quoted(pin.machine)}, only on {', '.join(able[:10])}"
            )
        return Pin(machine, self._ticks_if_given(pin.start))

    def _actual(self, report: ActualKeys, place: str) -> Actual:
        if report.end is not None and report.end < report.start:
            raise InputError(f"{place}: it ends at {report.end}, before it starts at {report.start}")
        times = self._ticks(report.start), self._ticks_if_given(report.end)
        return Actual(self._index(report.machine, place), *times, self._options(report.left, place), report.factory)
