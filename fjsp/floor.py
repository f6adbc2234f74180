"""This module times operations with resources one after another in plain Python, for pins and promises."""

from bisect import insort
from collections import Counter
from typing import NamedTuple

from fjsp.instance import Mode
from fjsp.stations import Stations
from fjsp.timing import Timing


class Run(NamedTuple):
    """These are the times of one operation in one mode."""

    end: int
    start: int
    setup_start: int
    set_up: int  # when its setup is done
    sets_up: bool  # whether it has any changeover or setup


class Floor:
    """This puts each operation last on its machine and on its resources, as the search's decoder does."""

    def __init__(self, timing: Timing, stations: Stations) -> None:
        self._timing, self._stations, shop = timing, stations, timing.shop
        self._last: dict[int, int] = {}
        self._free = [each.free for each in shop.opening.machines] if shop.opening else [0] * len(timing.calendars)
        self._units = [list(each) for each in shop.units_free_from()]
        self.runs: dict[int, Run] = {}

    def ready(self, operation: int) -> int:
        ends = (self.runs[other].end + lag for other, lag in self._timing.before[operation])
        return max([self._timing.releases[operation], *ends])

    def timed(self, operation: int, mode: Mode, factory: int = 0, earliest: int = 0) -> Run:
        shop = self._timing.shop
        lane = factory * len(shop.machines) + mode.machine
        changeover = self._timing.setup(lane, self._last.get(lane), operation)
        sets_up = changeover + mode.setup > 0
        taken = mode.resources if sets_up else mode.held
        units = (self._units_of(factory, each)[count - 1] for each, count in Counter(taken).items())
        calendar = self._stations.calendar(mode.machine, taken)
        ready = max(self.ready(operation), earliest, calendar.end_of(max([self._free[lane], *units]), changeover))
        start = self._stations.earliest_start(mode, ready, shop.operations[operation].pauses, sets_up)
        assert start is not None
        set_up, end = self._stations.times_from(mode, start)
        return Run(end, start, calendar.latest_start(start, changeover), set_up, sets_up)

    def place(self, operation: int, mode: Mode, run: Run, factory: int = 0) -> None:
        """Of a resource's units that are free in time, it takes the one that became free last."""
        lane = factory * len(self._timing.shop.machines) + mode.machine
        self.runs[operation], self._last[lane], self._free[lane] = run, operation, run.end
        for_setup = mode.for_setup if run.sets_up else ()
        for resource, until in (*((each, run.end) for each in mode.held), *((each, run.set_up) for each in for_setup)):
            units = self._units_of(factory, resource)
            units.remove(max(free for free in units if free <= run.setup_start))
            insort(units, until)

    def _units_of(self, factory: int, resource: int) -> list[int]:
        return self._units[factory * len(self._timing.shop.resources) + resource]
