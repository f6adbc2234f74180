"""This module says how the past leaves each machine: when it is free, and what it is set up for."""

from collections import defaultdict

from fjsp.calendars import calendars
from fjsp.instance import Instance, MachineState, Tooling
from fjsp.setups import SetupTimes

Lane = tuple[int, int]
"""This is a factory, and a machine in it."""

_ALL_OF_IT = 2**50  # ticks of a changeover


class MachineStates:
    """This holds each machine's state at `now`, and the setups that the past has cost."""

    def __init__(self, shop: Instance) -> None:
        self._shop, self._setups, self._now = shop, SetupTimes(shop), shop.now or 0
        self._states: dict[Lane, MachineState] = {}
        self._idle_since: dict[Lane, int] = {}
        self.past_setups: dict[tuple[int, int], int] = {}  # by job and operation
        self._begun_setups = 0
        if shop.now is None and not shop.last_work:
            return
        self._follow_the_past()
        if shop.has_earlier_plan and not shop.has_reports and shop.may_need_setups:
            self._credit_begun_changeovers()

    def __getitem__(self, lane: Lane) -> MachineState:
        return self._states.get(lane) or MachineState(self._now)

    @property
    def setup_time(self) -> int:
        return sum(self.past_setups.values()) + self._begun_setups

    def first_setup(self, lane: Lane, job: int, operation: int) -> int:
        """Return the setup that an operation still needs, if it is the next on that machine."""
        return first_setup(self._shop, self._setups, lane[1], self[lane], job, operation)

    def _follow_the_past(self) -> None:
        shop = self._shop
        begun = defaultdict(list)
        for job, each in enumerate(shop.jobs):
            for index, step in enumerate(each.operations):
                if step.past:
                    begun[step.past.factory, step.past.machine].append((step.past, job, index))
        for lane, queue in begun.items():
            state = MachineState(self._now)
            for past, job, index in sorted(queue, key=lambda each: (each[0].start, each[0].end)):
                tooling = shop.tooling(job, index)
                self.past_setups[job, index] = self._setups.change(lane[1], state.tooling, tooling)
                self._idle_since[lane] = past.end
                if past.remainder:  # it is still on the machine, and can go on there with no changeover
                    state = MachineState(state.free, tooling, _names(shop, job, index), _ALL_OF_IT)
                else:
                    state = MachineState(max(state.free, past.end), tooling)
            self._states[lane] = state
        for machine, family, end in shop.last_work:
            if end > self._idle_since.get((0, machine), end - 1):
                self._states[0, machine] = self[0, machine]._replace(tooling=Tooling(family))
                self._idle_since[0, machine] = end

    def _credit_begun_changeovers(self) -> None:
        """A changeover that the earlier plan had to begin before now has happened, as far as it got."""
        shop, calendar_of = self._shop, calendars(self._shop)
        machines = {name: index for index, name in enumerate(shop.machines)}
        coming = [
            (step.earlier, job, index)
            for job, each in enumerate(shop.jobs)
            for index, step in enumerate(each.operations)
            if step.earlier and step.earlier.start >= self._now and step.earlier.machine in machines
        ]
        seen = set()
        for row, job, index in sorted(coming, key=lambda each: (each[0].start, each[0].end)):
            lane = row.factory, machines[row.machine]
            state, calendar = self[lane], calendar_of[lane[1]]
            if lane not in seen and state.free == self._now and not state.prepared:
                needed = self._setups.change(lane[1], state.tooling, shop.tooling(job, index))
                planned = needed - calendar.working_time(self._now, row.start) if row.set_up is None else row.set_up
                set_up = min(planned, needed, calendar.worked_since(self._idle_since.get(lane, 0), self._now))
                if set_up > 0:
                    self._states[lane] = state._replace(prepared=_names(shop, job, index), set_up=set_up)
                    self._begun_setups += set_up
            seen.add(lane)


def first_setup(shop: Instance, setups: SetupTimes, machine: int, state: MachineState, job: int, operation: int) -> int:
    needed = setups.change(machine, state.tooling, shop.tooling(job, operation))
    return max(0, needed - state.set_up) if state.prepared == _names(shop, job, operation) else needed


def _names(shop: Instance, job: int, operation: int) -> tuple[str, str]:
    return shop.jobs[job].name, shop.jobs[job].operations[operation].name
