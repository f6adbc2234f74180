"""This module finds when a new order could be done, by fitting its steps into a finished plan.

Other work keeps its machine and its order, and only ever moves later. So the dates are ones that can be kept, and a
full replan may beat them.
"""

from collections.abc import Iterator
from graphlib import CycleError
from itertools import pairwise
from typing import NamedTuple

from fjsp.errors import InputError
from fjsp.instance import Instance
from fjsp.precedence import ancestors, in_order
from fjsp.remainder import remainder_of, with_the_past
from fjsp.schedule import Placement, Schedule
from fjsp.staffed_promise import StaffedInsertion
from fjsp.timing import Timing

_NEVER = 2**62


class Promise(NamedTuple):
    """This is one way to make the new order, with the plan that results. The new order is its last job."""

    schedule: Schedule
    end: int
    made_late: list[int]  # the jobs that were on time, and are not any more
    made_later: list[int]  # and those that were late already


def promises(shop: Instance) -> tuple[Promise, Promise]:
    """Return the promise that harms no other order, and the earliest.

    The shop's last job is the new order, and every other operation has its place in the plan as `earlier`.
    """
    timing = Timing(remainder_of(shop))
    if shop.resources:
        return _staffed_promises(shop, timing)
    safe, earliest = (
        min((_Insertion(shop, timing, spares_others).promise(factory) for factory in range(shop.factories)), key=_end)
        for spares_others in (True, False)
    )
    return safe, min(safe, earliest, key=_end)


def _staffed_promises(shop: Instance, timing: Timing) -> tuple[Promise, Promise]:
    insertion = StaffedInsertion(shop, timing)
    before = insertion.unchanged.job_ends()
    limits = [max(end, job.due or 0) for job, end in zip(shop.jobs, before, strict=True)]
    safe, earliest = (
        min((_promise_of(insertion.soonest(each, factory), before) for factory in range(shop.factories)), key=_end)
        for each in (limits, None)
    )
    return safe, min(safe, earliest, key=_end)


def _promise_of(schedule: Schedule, ends_before: list[int]) -> Promise:
    *ends, end = schedule.job_ends()
    dues = [_NEVER if job.due is None else job.due for job in schedule.instance.jobs]
    worse = [job for job, new in enumerate(ends) if new > max(dues[job], ends_before[job])]
    late = [job for job in worse if ends_before[job] <= dues[job]]
    return Promise(schedule, end, late, [job for job in worse if job not in late])


def _end(promise: Promise) -> int:
    return promise.end


class _Insertion:
    """This puts the new order's steps into the machines' queues, one after another, each where it ends soonest."""

    def __init__(self, whole: Instance, timing: Timing, spares_others: bool) -> None:
        self._whole, self._timing, shop = whole, timing, timing.shop
        machines = {name: index for index, name in enumerate(shop.machines)}
        self._new = [at for at, (job, _) in enumerate(timing.keys) if job == len(shop.jobs) - 1]
        self._queues: dict[int, list[int]] = {lane: [] for lane in range(len(timing.calendars))}
        self._lane: dict[int, int] = {}
        self._planned: dict[int, int] = {}  # each start, which is never moved forward
        rows = sorted(
            (step.earlier.start, step.earlier.end, at) for at, step in enumerate(shop.operations) if step.earlier
        )
        for start, _, at in rows:
            step = shop.operations[at]
            assert step.earlier
            lane = step.earlier.factory * len(machines) + machines[step.earlier.machine]
            lanes = timing.lanes_of(at, step.earlier.factory)
            self._lane[at], self._planned[at] = lane if lane in lanes else lanes[0], start
            self._queues[self._lane[at]].append(at)
        self._retime()
        self._ends_before = self._schedule().job_ends()
        limits = {job.name: max(end, job.due or 0) for job, end in zip(whole.jobs, self._ends_before, strict=True)}
        self._latest_end = {
            at: limits[shop.jobs[timing.keys[at][0]].name] if spares_others else _NEVER for at in self._lane
        }
        for at in self._lane:
            if (pin := shop.operations[at].pin) and pin.start is not None:
                self._latest_end[at] = self._end[at]

    def promise(self, factory: int) -> Promise:
        for at in self._new:
            latest = self._latest_starts()
            tied = ancestors([at], self._waits.__getitem__)  # it cannot go in front of these
            places = (
                each for lane in self._timing.lanes_of(at, factory) for each in self._places(at, lane, latest, tied)
            )
            _, _, _, lane, place = min(places)
            self._queues[lane].insert(place, at)
            self._lane[at], self._planned[at], self._latest_end[at] = lane, 0, _NEVER
            self._retime()
        return _promise_of(self._schedule(), self._ends_before)

    def _places(
        self, at: int, lane: int, latest: dict[int, int], tied: set[int]
    ) -> Iterator[tuple[int, int, int, int, int]]:
        """Yield each place within all limits: its end, how far it pushes the next, how many follow, and where."""
        timing, queue = self._timing, self._queues[lane]
        ready = timing.ready(at, self._end)
        for place in range(len(queue), -1, -1):
            previous = queue[place - 1] if place else None
            set_up = timing.set_up_by(lane, previous, 0 if previous is None else self._end[previous], at)
            end = timing.run_from(at, lane, max(ready, set_up))[1]
            if place == len(queue):
                yield end, 0, 0, lane, place
            elif (free := timing.set_up_by(lane, at, end, queue[place])) <= latest[queue[place]]:
                yield end, max(0, free - self._start[queue[place]]), len(queue) - place, lane, place
            if previous in tied:
                break

    def _retime(self) -> None:
        timing = self._timing
        self._previous = {later: earlier for queue in self._queues.values() for earlier, later in pairwise(queue)}
        waits = [[other for other, _ in earlier] for earlier in timing.before]
        for later, earlier in self._previous.items():
            waits[later].append(earlier)
        self._waits = waits
        try:
            self._order = [at for at in in_order(waits) if at in self._lane]
        except CycleError:
            raise InputError("the plan's schedule.csv contradicts its shop; `llm4eo check` says where") from None
        self._start: dict[int, int] = {}
        self._end: dict[int, int] = {}
        for at in self._order:
            lane, previous = self._lane[at], self._previous.get(at)
            set_up = timing.set_up_by(lane, previous, 0 if previous is None else self._end[previous], at)
            earliest = max(timing.ready(at, self._end), set_up, self._planned[at])
            self._start[at], self._end[at] = timing.run_from(at, lane, earliest)

    def _latest_starts(self) -> dict[int, int]:
        """Return how late each operation may start, so that none ends after its limit."""
        timing, following = self._timing, {earlier: later for later, earlier in self._previous.items()}
        latest: dict[int, int] = {}
        for at in reversed(self._order):
            lane = self._lane[at]
            calendar = timing.calendars[lane]
            ends = [self._latest_end[at], *(latest[other] - lag for other, lag in timing.after[at] if other in latest)]
            if at in following:
                ends.append(calendar.latest_start(latest[following[at]], timing.setup(lane, at, following[at])))
            start = calendar.latest_start(min(ends), timing.duration(at, lane), timing.shop.operations[at].pauses)
            latest[at] = max(start, self._start[at])
        return latest

    def _schedule(self) -> Schedule:
        """Return the whole plan. A step of the new order that has no place yet is put at 0."""
        timing, placements = self._timing, []
        for at, key in enumerate(timing.keys):
            factory, machine = divmod(self._lane.get(at, 0), len(timing.shop.machines))
            placements.append(Placement(*key, machine, self._start.get(at, 0), self._end.get(at, 0), factory))
        return with_the_past(self._whole, Schedule(timing.shop, tuple(placements)))
