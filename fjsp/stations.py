"""A station is a machine with the resources that an operation holds there. It works only while all of them do."""

from collections.abc import Sequence
from itertools import takewhile
from math import lcm

from fjsp.calendars import Calendar, merged
from fjsp.errors import InputError
from fjsp.instance import Availability, Instance, Mode
from fjsp.limits import MOST

_NEVER_WORKS = Availability(((0, 1),), 1)


def joint_availability(parts: Sequence[Availability]) -> Availability:
    """Return when any of the parts is unavailable. Raises InputError if their periods hardly ever line up."""
    once = tuple(merged(span for each in parts for span in (each.downtime if each.period else each.spans)))
    patterns = sorted({(each.spans, each.period) for each in parts if each.period})
    if len(patterns) < 2:
        return Availability(*patterns[0], once) if patterns else Availability(once)
    periods = [period for _, period in patterns]
    period = lcm(*periods)
    if period > MOST["periods"] * min(periods):
        raise InputError(f"their calendars line up only after more than {MOST['periods']:,} repeats")
    settled = max(spans[-1][1] for spans, _ in patterns)
    if not all(Calendar(*pattern).work_per_period for pattern in patterns):
        return _NEVER_WORKS
    spans = merged(
        span
        for pattern in patterns
        for span in takewhile(lambda each: each[0] < settled + 4 * period, Calendar(*pattern).spans_from(0))
    )
    kept = tuple(span for span in spans if span[0] < settled + 2 * period)
    return _NEVER_WORKS if kept[-1][1] >= settled + 3 * period else Availability(kept, period, once)


class Stations:
    """This holds the calendars of a shop's stations. Those that work alike share one number."""

    def __init__(self, shop: Instance, with_downtime: bool = True) -> None:
        self._shop, self._with_downtime = shop, with_downtime
        self.availabilities: list[Availability] = []  # by number
        self._calendars: list[Calendar] = []
        self._by_station: dict[tuple[int, ...], int] = {}
        self._by_parts: dict[frozenset[Availability], int] = {}

    def number_of(self, machine: int, resources: Sequence[int] = ()) -> int:
        station = machine, *resources
        if station not in self._by_station:
            parts = [self._shop.availability(machine), *(self._shop.resources[each].availability for each in resources)]
            if not self._with_downtime:
                parts = [Availability(each.spans, each.period) for each in parts if each.period]
            distinct = frozenset(each for each in parts if each.spans)
            if distinct not in self._by_parts:
                self.availabilities.append(joint_availability(sorted(distinct)))
                self._calendars.append(Calendar(*self.availabilities[-1]))
                self._by_parts[distinct] = len(self._calendars) - 1
            self._by_station[station] = self._by_parts[distinct]
        return self._by_station[station]

    def can_work(self, machine: int, resources: Sequence[int]) -> bool:
        """Say whether their hours meet."""
        calendar = self._calendars[self.number_of(machine, resources)]
        return not calendar.period or calendar.work_per_period > 0

    def calendar(self, machine: int, resources: Sequence[int] = ()) -> Calendar:
        """Return the station's calendar. If its hours never meet, as may be so in the past, it is the machine's."""
        return self._calendars[self.number_of(machine, resources if self.can_work(machine, resources) else ())]

    def times_from(self, mode: Mode, start: int) -> tuple[int, int]:
        """Return when the setup is done, and the end, of an operation that starts then."""
        set_up = self.calendar(mode.machine, mode.resources).end_of(start, mode.setup)
        return set_up, self.calendar(mode.machine, mode.held).end_of(set_up, mode.duration - mode.setup)

    def earliest_start(self, mode: Mode, ready: int, pauses: bool, sets_up: bool, latest: int = 2**62) -> int | None:
        """Return the first start from `ready` on, or None if there is none up to `latest`."""
        first = self.calendar(mode.machine, mode.resources if sets_up else mode.held)
        if mode.duration == 0 and ready <= latest and first.allows_start(ready, 0):
            return ready
        while (start := first.end_of(ready, 1) - 1) <= latest:
            set_up, end = self.times_from(mode, start)
            if pauses or end - start == mode.duration:
                return start
            stopped = first if set_up - start > mode.setup else self.calendar(mode.machine, mode.held)
            ready = next(stopped.spans_from(start))[1]
        return None

    def has_room_for(self, mode: Mode, pauses: bool) -> bool:
        """Say whether the mode fits into the shifts that repeat. Without that, timing it might never end."""
        if not self.can_work(mode.machine, mode.resources):
            return False
        spans, period, _ = self.availabilities[self.number_of(mode.machine, mode.resources)]
        if not period:
            return True
        for resources, work in ((mode.resources, mode.setup), (mode.held, mode.duration)):
            calendar = self.calendar(mode.machine, resources)
            if calendar.period and work > MOST["periods"] * calendar.work_per_period:
                return False
        return pauses or self.earliest_start(mode, spans[-1][1], False, True, spans[-1][1] + 2 * period) is not None
