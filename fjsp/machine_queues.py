"""This module finds the order in which each machine runs a finished schedule's operations, and each one's setup.

Times give that order, but for operations of length 0 that start together. Those get an order whose setups fit,
if there is one, and of these the one with the least setup time.
"""

from collections import defaultdict
from functools import partial
from itertools import groupby
from math import prod
from operator import attrgetter
from typing import NamedTuple

from fjsp.calendars import Calendar, calendars
from fjsp.instance import Tooling
from fjsp.machine_states import Lane, MachineStates
from fjsp.schedule import Placement, Schedule
from fjsp.setups import SetupTimes

# Ordering a tie is a travelling salesman's problem. Beyond these efforts its setups are waived, so a check stays quick.
_EFFORT_PER_OPERATION = 32
_SPARE_EFFORT = 300_000  # for a whole schedule
_TIMES = attrgetter("start", "end")


class QueueEntry(NamedTuple):
    """An entry is an operation in its machine's queue, with the setup that it needs there, in ticks.

    Of a changeover that is under way at `now`, that is only the rest.
    """

    placed: Placement
    setup: int


Queues = dict[tuple[int, int], list[QueueEntry]]
"""These are the queues by factory and machine."""


class _PartialQueue(NamedTuple):
    """This is a machine's queue so far, as a list that is linked backwards."""

    cost: tuple[int, int] = (0, 0)  # the setups that do not fit, and the setup time
    last: QueueEntry | None = None
    earlier: "_PartialQueue | None" = None

    def then(self, placed: Placement, setup: int, room: int) -> "_PartialQueue":
        """Return the queue with one more operation, which has `room` working time for its setup."""
        misfits, setup_time = self.cost
        if setup > room:
            misfits += 1
        return _PartialQueue((misfits, setup_time + setup), QueueEntry(placed, setup), self)

    def entries(self) -> list[QueueEntry]:
        order = self
        entries = []
        while order.last and order.earlier:
            entries.append(order.last)
            order = order.earlier
        return entries[::-1]


_BestByFamily = dict[Tooling | None, _PartialQueue]  # the best one that leaves the machine with each; None: as at `now`
_Tie = dict[Tooling, list[Placement]]


def machine_queues(schedule: Schedule) -> Queues:
    """Return the queue of each machine that runs something."""
    by_machine = defaultdict(list)
    for placed in schedule.placements:
        by_machine[placed.factory, placed.machine].append(placed)
    finder = _QueueFinder(schedule)
    return {key: finder.queue(key, sorted(queue, key=_TIMES)) for key, queue in by_machine.items()}


class _QueueFinder:
    """This finds the queues of one schedule, within one budget of effort for its ties."""

    def __init__(self, schedule: Schedule) -> None:
        self._schedule, self._shop = schedule, schedule.instance
        self._setups, self._states = SetupTimes(self._shop), MachineStates(self._shop)
        self._calendars: list[Calendar] = []
        self._spare_effort = _SPARE_EFFORT

    def queue(self, lane: Lane, by_time: list[Placement]) -> list[QueueEntry]:
        if not self._shop.may_need_setups:
            return [QueueEntry(placed, 0) for placed in by_time]
        past = [each for each in by_time if self._schedule.is_past(each)]
        entries = [QueueEntry(each, self._states.past_setups[each.job, each.operation]) for each in past]
        coming = [each for each in by_time if not self._schedule.is_past(each)]
        instants = [placed.start for placed in coming if placed.start == placed.end]
        if len(set(instants)) < len(instants):
            return entries + self._queue_with_ties(lane, coming)
        lasts = [None, *map(self._tooling, coming)]
        return entries + [
            QueueEntry(each, self._setup(lane, last, each)) for each, last in zip(coming, lasts, strict=False)
        ]

    def _tooling(self, placed: Placement) -> Tooling:
        return self._shop.tooling(placed.job, placed.operation)

    def _setup(self, lane: Lane, last: Tooling | None, placed: Placement) -> int:
        if last is None:
            return self._states.first_setup(lane, placed.job, placed.operation)
        return self._setups.change(lane[1], last, self._tooling(placed))

    def _queue_with_ties(self, lane: Lane, by_time: list[Placement]) -> list[QueueEntry]:
        self._calendars = self._calendars or calendars(self._shop)
        orders: _BestByFamily = {None: _PartialQueue()}
        free = self._states[lane].free
        for (start, end), together in groupby(by_time, _TIMES):
            tie: _Tie = defaultdict(list)
            for placed in sorted(together, key=partial(self._precedence_in_tie, lane)):
                tie[self._tooling(placed)].append(placed)
            room = max(0, self._calendars[lane[1]].working_time(free, start))
            if self._spend_effort_on(tie):
                orders = self._with_tie_ordered(lane, orders, tie, room)
            else:
                orders = _with_setups_waived(orders, tie)
            free = end
        return min(orders.values(), key=attrgetter("cost")).entries()

    def _precedence_in_tie(self, lane: Lane, placed: Placement) -> tuple[int, int]:
        """One whose changeover is stated comes first, and then one whose changeover has begun."""
        return self._schedule.assignment(placed).setup_start, self._setup(lane, None, placed)

    def _spend_effort_on(self, tie: _Tie) -> bool:
        """Take the effort of ordering the tie from the budget. Return False, and take none, if it is too much."""
        if len(tie) == 1:
            return True
        sizes = [len(alike) for alike in tie.values()]
        effort = prod(size + 1 for size in sizes[:20]) * len(tie) ** 2 - _EFFORT_PER_OPERATION * sum(sizes)
        if effort > self._spare_effort:
            return False
        self._spare_effort -= max(0, effort)
        return True

    def _with_tie_ordered(self, lane: Lane, orders: _BestByFamily, tie: _Tie, room: int) -> _BestByFamily:
        """Extend the queues by the tie in its best orders, by dynamic programming.

        Operations of one family are alike, so a state is how many of each are left, and the last family.
        """
        states = {(tuple(map(len, tie.values())), last): order for last, order in orders.items()}
        for place in range(sum(map(len, tie.values()))):
            reached: dict[tuple[tuple[int, ...], Tooling | None], _PartialQueue] = {}
            for (left, last), order in states.items():
                for index, (family, alike) in enumerate(tie.items()):
                    if left[index]:
                        placed = alike[-left[index]]
                        own_room = self._room_as_stated(placed, room, is_first=place == 0)
                        longer = order.then(placed, self._setup(lane, last, placed), own_room)
                        state = (*left[:index], left[index] - 1, *left[index + 1 :]), family
                        if state not in reached or longer.cost < reached[state].cost:
                            reached[state] = longer
            states, room = reached, 0
        return {last: order for (_, last), order in states.items()}

    def _room_as_stated(self, placed: Placement, room: int, is_first: bool) -> int:
        """Only the first of a tie can have begun a changeover before it. For another that says so, nothing fits."""
        if not (stated := self._schedule.assignments.get((placed.job, placed.operation))):
            return room
        lead = placed.start - stated.setup_start
        return -1 if lead > 0 and not is_first else min(room, lead)


def _with_setups_waived(orders: _BestByFamily, tie: _Tie) -> _BestByFamily:
    """Extend the best queue by the tie without setups. It may leave the machine with any of its families."""
    order = min(orders.values(), key=attrgetter("cost"))
    for alike in tie.values():
        for placed in alike:
            order = order.then(placed, 0, 0)
    return dict.fromkeys(tie, order)
