"""These are the properties that a reader hands to the builder, all in the user's names and unit."""

from decimal import Decimal
from typing import NamedTuple

from fjsp.formats.numerals import Time

TimesByMachine = tuple[tuple[str, Time], ...]


class JobKeys(NamedTuple):
    """These are a job's properties besides its operations."""

    release: Time = 0
    due: Time | None = None
    weight: int | Decimal = 1
    after: tuple[str, ...] = ()
    note: str = ""
    columns: tuple[tuple[str, str], ...] = ()


class ResourceKeys(NamedTuple):
    """This is how many there are of one resource, and when they do no work."""

    units: int = 1
    spans: tuple[tuple[Time, Time], ...] = ()
    period: Time = 0
    downtime: tuple[tuple[Time, Time], ...] = ()


class NeedKeys(NamedTuple):
    """These are the resources of which an operation needs any one."""

    any_of: tuple[str, ...]
    is_for_setup: bool = False


class EarlierKeys(NamedTuple):
    """This is where an earlier plan had an operation."""

    machine: str
    start: Time
    end: Time
    factory: int = 0
    share: int | Decimal = 1
    left: Time | None = None
    set_up: Time | None = None
    resources: tuple[str, ...] = ()


class ActualKeys(NamedTuple):
    """This is a planner's report of an operation."""

    machine: str
    start: Time
    end: Time | None = None
    left: TimesByMachine = ()
    factory: int = 0
    resources: tuple[str, ...] = ()


class PinKeys(NamedTuple):
    """This is an operation's pinned machine, start or resources."""

    machine: str | None = None
    start: Time | None = None
    resources: tuple[str, ...] = ()


class LotKeys(NamedTuple):
    """This is the step that an operation is a lot of, and that step's setup."""

    step: str
    setups: TimesByMachine = ()


class OperationKeys(NamedTuple):
    """These are an operation's properties besides its times."""

    after: tuple[str, ...] | None = None
    lag: Time = 0
    family: str | None = None
    pauses: bool = True
    earlier: EarlierKeys | None = None
    release: Time = 0
    pin: PinKeys | None = None
    lot: LotKeys | None = None
    actual: ActualKeys | None = None
    note: str = ""
    needs: tuple[NeedKeys, ...] = ()
    resource_times: tuple[tuple[str, str, Time], ...] = ()  # a machine, a resource, and the time with both
    setups: TimesByMachine = ()

    def shortest_times(self) -> dict[str, Time]:
        """Return the shortest of `resource_times` on each machine."""
        shortest: dict[str, Time] = {}
        for machine, _, time in self.resource_times:
            shortest[machine] = min(time, shortest.get(machine, time))
        return shortest

    def moments(self) -> list[Time]:
        """List the points in time among these."""
        given: list[Time | None] = [self.release, self.pin.start if self.pin else None]
        for row in (self.earlier, self.actual):
            given += [row.start, row.end] if row else []
        return [each for each in given if each is not None]

    def lengths(self) -> list[Time]:
        """List the lengths of time among these."""
        by_machine = (*(self.lot.setups if self.lot else ()), *(self.actual.left if self.actual else ()))
        known = (self.earlier.left, self.earlier.set_up) if self.earlier else ()
        return [
            self.lag,
            *(time for _, time in (*by_machine, *self.setups)),
            *(time for _, _, time in self.resource_times),
            *filter(None, known),
        ]


class StepKeys(NamedTuple):
    """This is one step of a product."""

    name: str
    times: tuple[tuple[str, Time, Time], ...]  # a machine, the time for an order, and for each piece
    lag: Time = 0
    family: str | None = None
    pauses: bool = True
    needs: tuple[NeedKeys, ...] = ()
    setups: TimesByMachine = ()


class SetupRow(NamedTuple):
    """This is a row of `setups` with the place where it was read."""

    place: str
    target: str
    time: Time
    source: str | None = None
    machines: tuple[str, ...] | None = None
