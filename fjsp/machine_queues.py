"""The order in which each machine runs its operations in a finished schedule, and the setup that each one needs.

Times give that order, but for operations of length 0 that start together. Those get an order whose setups fit,
if there is one, and of these the one with the least setup time.
"""

from collections import defaultdict
from itertools import groupby
from math import prod
from operator import attrgetter
from typing import NamedTuple

from fjsp.calendars import Calendar, calendars
from fjsp.schedule import Placement, Schedule
from fjsp.setups import SetupTimes

# Ordering a tie is a travelling salesman's problem. Beyond these efforts its setups are waived, so a check stays quick.
_EFFORT_PER_OPERATION = 32
_SPARE_EFFORT = 300_000  # for a whole schedule
_TIMES = attrgetter("start", "end")


class Turn(NamedTuple):
    """An operation in its machine's queue, and the setup that it needs there, in ticks."""

    placed: Placement
    setup: int


Queues = dict[tuple[int, int], list[Turn]]
"""By factory and machine."""


class _Order(NamedTuple):
    """A machine's queue so far, as a list that is linked backwards."""

    cost: tuple[int, int] = (0, 0)  # the setups that do not fit, and the setup time
    last: Turn | None = None
    earlier: "_Order | None" = None

    def then(self, placed: Placement, setup: int, room: int) -> "_Order":
        return _Order((self.cost[0] + (setup > room), self.cost[1] + setup), Turn(placed, setup), self)

    def turns(self) -> list[Turn]:
        order, turns = self, []
        while order.last and order.earlier:
            turns.append(order.last)
            order = order.earlier
        return turns[::-1]


_Orders = dict[str | None, _Order]  # the best one that leaves the machine with each family
_Tie = dict[str | None, list[Placement]]  # by family


def machine_queues(schedule: Schedule) -> Queues:
    by_machine = defaultdict(list)
    for placed in schedule.placements:
        by_machine[placed.factory, placed.machine].append(placed)
    ordering = _Ordering(schedule)
    return {key: ordering.queue(key[1], sorted(queue, key=_TIMES)) for key, queue in by_machine.items()}


class _Ordering:
    """Finds the queues of one schedule."""

    def __init__(self, schedule: Schedule) -> None:
        self._shop, self._setups = schedule.instance, SetupTimes(schedule.instance)
        self._calendars: list[Calendar] = []
        self._spare_effort = _SPARE_EFFORT

    def queue(self, machine: int, by_time: list[Placement]) -> list[Turn]:
        if not self._shop.setups:
            return [Turn(placed, 0) for placed in by_time]
        instants = [placed.start for placed in by_time if placed.start == placed.end]
        if len(set(instants)) < len(instants):
            return self._queue_with_ties(machine, by_time)
        families = [self._family(placed) for placed in by_time]
        changes = zip(by_time, [None, *families], families, strict=False)
        return [Turn(placed, self._setups.between(machine, source, target)) for placed, source, target in changes]

    def _family(self, placed: Placement) -> str | None:
        return self._shop.jobs[placed.job].operations[placed.operation].family

    def _queue_with_ties(self, machine: int, by_time: list[Placement]) -> list[Turn]:
        self._calendars = self._calendars or calendars(self._shop)
        orders: _Orders = {None: _Order()}
        free = 0
        for (start, end), together in groupby(by_time, _TIMES):
            tie: _Tie = defaultdict(list)
            for placed in together:
                tie[self._family(placed)].append(placed)
            room = max(0, self._calendars[machine].working_time(free, start))
            orders = self._searched(machine, orders, tie, room) if self._affords(tie) else _waived(orders, tie)
            free = end
        return min(orders.values(), key=attrgetter("cost")).turns()

    def _affords(self, tie: _Tie) -> bool:
        if len(tie) == 1:
            return True
        sizes = [len(alike) for alike in tie.values()]
        effort = prod(size + 1 for size in sizes[:20]) * len(tie) ** 2 - _EFFORT_PER_OPERATION * sum(sizes)
        if effort > self._spare_effort:
            return False
        self._spare_effort -= max(0, effort)
        return True

    def _searched(self, machine: int, orders: _Orders, tie: _Tie, room: int) -> _Orders:
        """Operations of one family are alike, so a state is how many of each are left, and the last family."""
        states = {(tuple(map(len, tie.values())), last): order for last, order in orders.items()}
        for _ in range(sum(map(len, tie.values()))):
            reached: dict[tuple[tuple[int, ...], str | None], _Order] = {}
            for (left, last), order in states.items():
                for index, (family, alike) in enumerate(tie.items()):
                    if left[index]:
                        longer = order.then(alike[-left[index]], self._setups.between(machine, last, family), room)
                        state = (*left[:index], left[index] - 1, *left[index + 1 :]), family
                        if state not in reached or longer.cost < reached[state].cost:
                            reached[state] = longer
            states, room = reached, 0
        return {last: order for (_, last), order in states.items()}


def _waived(orders: _Orders, tie: _Tie) -> _Orders:
    """The tie needs no setup, and may leave the machine with any of its families."""
    order = min(orders.values(), key=attrgetter("cost"))
    for alike in tie.values():
        for placed in alike:
            order = order.then(placed, 0, 0)
    return dict.fromkeys(tie, order)
