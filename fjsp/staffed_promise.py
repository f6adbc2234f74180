"""This module fits a new order into the plan of a shop with resources, where each step joins several queues."""

from bisect import bisect_left

from fjsp.floor import Floor
from fjsp.instance import Instance, Mode
from fjsp.modes import modes_of
from fjsp.precedence import in_order
from fjsp.remainder import with_the_past
from fjsp.schedule import Assignment, Placement, Schedule
from fjsp.stations import Stations
from fjsp.timing import Timing


class StaffedInsertion:
    """This times the plan anew in its order. From some place in that on, the new order's steps go first."""

    def __init__(self, whole: Instance, timing: Timing) -> None:
        self._whole, self._timing, shop = whole, timing, timing.shop
        self._stations, self._modes = Stations(shop), modes_of(shop)
        self._new = [at for at, (job, _) in enumerate(timing.keys) if job == len(shop.jobs) - 1]
        rank = {at: place for place, at in enumerate(in_order([[each for each, _ in own] for own in timing.before]))}
        rows = [(step.earlier, at) for at, step in enumerate(shop.operations) if step.earlier]
        rows.sort(key=lambda each: (each[0].start, each[0].end, rank[each[1]]))
        self._planned = [
            (at, self._mode_of(at, row.machine, row.resources), row.factory, row.start) for row, at in rows
        ]
        self.unchanged = self._timed(len(self._planned), 0)

    def soonest(self, limits: list[int] | None, factory: int) -> Schedule:
        """Return a plan that keeps the pins, and ends no other job after its limit. The last place always does."""
        found = {}

        def is_allowed(place: int) -> bool:
            found[place] = plan = self._timed(place, factory)
            pairs = zip(self._whole.operations, plan.placements, self.unchanged.placements, strict=True)
            if any(step.pin and step.pin.start is not None and new.start != old.start for step, new, old in pairs):
                return False
            return limits is None or all(end <= limit for end, limit in zip(plan.job_ends()[:-1], limits, strict=False))

        last = len(self._planned)
        place = 0 if is_allowed(0) else bisect_left(range(last), True, key=is_allowed)
        return found.get(place) or self._timed(last, factory)

    def _mode_of(self, at: int, machine: str, names: tuple[str, ...]) -> Mode:
        shop = self._timing.shop

        def distance(mode: Mode) -> tuple[bool, bool, int]:
            own = tuple(shop.resources[each].name for each in mode.resources)
            return shop.machines[mode.machine] != machine, sorted(own) != sorted(names), own != names

        return min(self._modes[at], key=distance)

    def _timed(self, first_place: int, factory: int) -> Schedule:
        floor, waiting = Floor(self._timing, self._stations), self._new[::-1]
        chosen: dict[int, tuple[Mode, int]] = {}

        def add_steps(ready_by: float) -> None:
            while waiting and floor.ready(waiting[-1]) <= ready_by:
                step = waiting.pop()
                run, mode = min((floor.timed(step, each, factory), each) for each in self._modes[step])
                floor.place(step, mode, run, factory)
                chosen[step] = mode, factory

        for place, (at, mode, own_factory, start) in enumerate(self._planned):
            if place >= first_place:
                add_steps(start)
            floor.place(at, mode, floor.timed(at, mode, own_factory, earliest=start), own_factory)
            chosen[at] = mode, own_factory
        add_steps(float("inf"))
        placements, assignments = [], {}
        for at, key in enumerate(self._timing.keys):
            (mode, own_factory), run = chosen[at], floor.runs[at]
            placements.append(Placement(*key, mode.machine, run.start, run.end, own_factory))
            assignments[key] = Assignment(mode.resources, run.setup_start)
        return with_the_past(self._whole, Schedule(self._timing.shop, tuple(placements), assignments))
