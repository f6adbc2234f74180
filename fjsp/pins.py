"""This module finds one way to keep all pinned starts, or says why a pin cannot hold.

That way places only the pinned operations and what they wait for. The search falls back on it whenever a schedule
would start one of them late.
"""

from bisect import insort
from collections.abc import Iterator
from random import Random
from typing import NamedTuple

from fjsp.errors import InputError
from fjsp.floor import Floor
from fjsp.instance import Instance
from fjsp.modes import modes_of
from fjsp.precedence import ancestors, in_order
from fjsp.stations import Stations
from fjsp.timing import Timing

_EFFORT = 40_000  # operations placed, over all tries


class Reservation(NamedTuple):
    """This is a place that is held for one operation, which is numbered job after job."""

    start: int
    end: int
    operation: int
    lane: int
    mode: int = 0  # among the operation's modes, in a shop with resources


class _Unplaced(Exception):
    """One try has failed. The message says on which pin, and why."""


def reservations_for(remainder: Instance) -> list[Reservation]:
    """Return the reservations machine by machine, each in time order. Raises InputError if a pin cannot hold.

    With resources they come in an order in which, each put last on all that it needs, they keep the pins.
    """
    starts = {
        at: step.pin.start for at, step in enumerate(remainder.operations) if step.pin and step.pin.start is not None
    }
    if not starts:
        return []
    planner = _Planner(Timing(remainder), starts)
    planner.check_each_alone()
    first_failure = None
    for seed in range(max(1, min(300, _EFFORT // len(planner.needed)))):
        try:
            return (planner.plan_with_resources if remainder.resources else planner.plan)(
                Random(seed) if seed else None
            )
        except _Unplaced as failure:
            first_failure = first_failure or failure
    raise InputError(str(first_failure))


class _Planner:
    """This places the pinned operations first, and then what they wait for, the most urgent first."""

    def __init__(self, timing: Timing, starts: dict[int, int]) -> None:
        self._timing, self._shop, self._starts = timing, timing.shop, starts
        self._stations = Stations(timing.shop)
        before = [[other for other, _ in each] for each in timing.before]
        wanted = ancestors(starts, before.__getitem__) | set(starts)
        self.needed = [at for at in in_order(before) if at in wanted]
        self._pin_of: dict[int, int] = {}  # the pin that makes each operation most urgent
        self._latest: dict[int, int] = {}  # its latest start, if machines were always free
        for at in reversed(self.needed):
            onward = [
                (self._latest[other] - lag, self._pin_of[other]) for other, lag in timing.after[at] if other in wanted
            ]
            end, pin = min(onward, default=(0, at))
            self._latest[at] = starts.get(at, end - self._shop.operations[at].min_duration)
            self._pin_of[at] = at if at in starts else pin

    def check_each_alone(self) -> None:
        """Refuse a pin that could not hold even in an empty shop."""
        shop, timing = self._shop, self._timing
        ends: dict[int, int] = {}
        for at in self.needed:
            ready = timing.ready(at, ends)
            if at in self._starts and (cause := self._obstacle(at, ready)):
                raise InputError(self._refusal(at, cause))
            ends[at] = min(timing.run_from(at, lane, ready)[1] for lane in timing.lanes_of(at, 0))
        if shop.factories > 1:
            raise InputError(self._refusal(min(self._starts), "a start can be pinned only in a shop with one factory"))

    def _obstacle(self, at: int, ready: int) -> str | None:
        shop, timing, start = self._shop, self._timing, self._starts[at]
        if start < (shop.now or 0):
            return f"it has not begun, and now is {shop.time_text(shop.now or 0)}"
        if start < ready:
            cause = "what it waits for cannot be done" if ready > timing.releases[at] else "it is not released or ready"
            return f"{cause} before {shop.time_text(ready)}"
        lane = timing.lanes_of(at, 0)[0]
        soonest = min(timing.run_from(at, each, start)[0] for each in timing.lanes_of(at, 0))
        if soonest == start:
            return None
        if shop.opening and start < (free := shop.opening.machines[lane].free):
            return f"{shop.machines[lane]} is busy with running work until {shop.time_text(free)}"
        cause = (
            "has no room for it without a pause"
            if timing.calendars[lane].is_available(start)
            else "is off shift or down"
        )
        return f"{shop.machines[lane]} {cause} then; it could start at {shop.time_text(soonest)}"

    def plan(self, random: Random | None) -> list[Reservation]:
        """Make one try, with some chance in it unless `random` is None. Raises _Unplaced."""
        queues: dict[int, list[Reservation]] = {}
        ends: dict[int, int] = {}
        for at in sorted(self._starts, key=self._starts.__getitem__):
            ends[at] = self._place_pinned(at, queues, random).end
        for at in self._by_urgency(random):
            ready = self._timing.ready(at, ends)
            if at not in self._starts:
                ends[at] = self._place_earliest(at, ready, queues, random).end
            elif ready > self._starts[at]:
                cause = (
                    f"beside the other work that must come first, it is not ready before {self._shop.time_text(ready)}"
                )
                raise _Unplaced(self._refusal(at, cause))
        for queue in queues.values():
            self._check_changeovers(queue)
        return [each for _, queue in sorted(queues.items()) for each in queue]

    def plan_with_resources(self, random: Random | None) -> list[Reservation]:
        """Make one try, in which each operation goes last on its machine and its resources. Raises _Unplaced."""
        floor, found = Floor(self._timing, self._stations), []
        for at in self._by_urgency(random):
            modes = modes_of(self._shop)[at]
            runs = [(floor.timed(at, mode), index) for index, mode in enumerate(modes)]
            if at in self._starts:
                soonest, index = min((run.start, index) for run, index in runs)
                if soonest > self._starts[at]:
                    names = [
                        self._shop.machines[modes[index].machine],
                        self._shop.resource_names(modes[index].resources),
                    ]
                    cause = (
                        f"{' with '.join(filter(None, names))} cannot start it before {self._shop.time_text(soonest)}"
                    )
                    raise _Unplaced(self._refusal(at, cause))
                runs = [each for each in runs if each[0].start == soonest]
            run, index = random.choice(runs) if random and random.random() < 0.3 else min(runs)
            floor.place(at, modes[index], run)
            found.append(Reservation(run.start, run.end, at, modes[index].machine, index))
        return found

    def _by_urgency(self, random: Random | None) -> Iterator[int]:
        """Yield the operations that are needed, each after its predecessors."""
        waiting = list(self.needed)
        done: set[int] = set()
        while waiting:
            free = [at for at in waiting if all(other in done for other, _ in self._timing.before[at])]
            at = random.choice(free) if random and random.random() < 0.3 else min(free, key=self._latest.__getitem__)
            waiting.remove(at)
            done.add(at)
            yield at

    def _place_pinned(self, at: int, queues: dict[int, list[Reservation]], random: Random | None) -> Reservation:
        lanes, start = self._timing.lanes_of(at, 0), self._starts[at]
        runs = [Reservation(*self._timing.run_from(at, lane, start), at, lane) for lane in lanes]
        possible = [run for run in runs if run.start == start]
        clear = [
            run
            for run in possible
            if all(other.end <= start or run.end <= other.start for other in queues.get(run.lane, ()))
        ]
        if not clear:
            other = queues[possible[0].lane][-1]
            until = f"{self._shop.machines[other.lane]} until {self._shop.time_text(other.end)}"
            raise _Unplaced(self._refusal(at, f"{self._label(other.operation)} is pinned to {until}"))
        chosen = random.choice(clear) if random else min(clear)
        insort(queues.setdefault(chosen.lane, []), chosen)
        return chosen

    def _place_earliest(
        self, at: int, ready: int, queues: dict[int, list[Reservation]], random: Random | None
    ) -> Reservation:
        fits = [self._first_gap(at, lane, ready, queues.setdefault(lane, [])) for lane in self._timing.lanes_of(at, 0)]
        place, chosen = (
            random.choice(fits) if random and random.random() < 0.3 else min(fits, key=lambda each: each[1].end)
        )
        queues[chosen.lane].insert(place, chosen)
        return chosen

    def _first_gap(self, at: int, lane: int, ready: int, queue: list[Reservation]) -> tuple[int, Reservation]:
        timing = self._timing
        for place, (previous, following) in enumerate(zip([None, *queue], [*queue, None], strict=True)):
            set_up = timing.set_up_by(
                lane, previous.operation if previous else None, previous.end if previous else 0, at
            )
            start, end = timing.run_from(at, lane, max(ready, set_up))
            if not following or timing.set_up_by(lane, at, end, following.operation) <= following.start:
                return place, Reservation(start, end, at, lane)
        raise AssertionError("the last gap has no end")

    def _check_changeovers(self, queue: list[Reservation]) -> None:
        for previous, each in zip([None, *queue], queue, strict=False):
            last, free = (previous.operation, previous.end) if previous else (None, 0)
            if (set_up := self._timing.set_up_by(each.lane, last, free, each.operation)) > each.start:
                cause = f"{self._shop.machines[each.lane]} cannot be changed over before {self._shop.time_text(set_up)}"
                raise _Unplaced(self._refusal(self._pin_of[each.operation], cause))

    def _label(self, at: int) -> str:
        return self._shop.label(*self._timing.keys[at])

    def _refusal(self, at: int, cause: str) -> str:
        return f"the pin of {self._label(at)} at {self._shop.time_text(self._starts[at])} cannot hold: {cause}"
