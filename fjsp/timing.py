"""This module times the remaining work of a shop in plain Python, for the few questions that need no search."""

from collections.abc import Mapping

from fjsp.calendars import Calendar
from fjsp.instance import Instance, MachineState, Span
from fjsp.machine_states import first_setup
from fjsp.past import Key, predecessors
from fjsp.setups import SetupTimes


class Timing:
    """This numbers a remainder's operations job after job, and its machines factory after factory, as lanes."""

    def __init__(self, shop: Instance) -> None:
        self.shop = shop
        self.keys: list[Key] = [(at, index) for at, job in enumerate(shop.jobs) for index in range(len(job.operations))]
        number = {key: at for at, key in enumerate(self.keys)}
        self.before = [[(number[other], lag) for other, lag in predecessors(shop, key)] for key in self.keys]
        self.after: list[list[tuple[int, int]]] = [[] for _ in self.keys]
        for operation, earlier in enumerate(self.before):
            for other, lag in earlier:
                self.after[other].append((operation, lag))
        self.releases = [max(job.release, step.release) for job in shop.jobs for step in job.operations]
        self.calendars = [Calendar(*each) for each in shop.availabilities()]
        self._toolings = [shop.tooling(*key) for key in self.keys]
        self._setups = SetupTimes(shop)

    def lanes_of(self, operation: int, factory: int) -> list[int]:
        return [
            factory * len(self.shop.machines) + option.machine for option in self.shop.operations[operation].options
        ]

    def duration(self, operation: int, lane: int) -> int:
        return dict(self.shop.operations[operation].options)[lane % len(self.shop.machines)]

    def setup(self, lane: int, previous: int | None, operation: int) -> int:
        """Return the setup before an operation. `previous` is None if it is the lane's first."""
        machine = lane % len(self.shop.machines)
        if previous is not None:
            return self._setups.change(machine, self._toolings[previous], self._toolings[operation])
        state = self.shop.opening.machines[lane] if self.shop.opening else MachineState()
        return first_setup(self.shop, self._setups, machine, state, *self.keys[operation])

    def set_up_by(self, lane: int, previous: int | None, free: int, operation: int) -> int:
        """Return when a lane that is free after `previous` has been set up for the operation."""
        return self.calendars[lane].end_of(free, self.setup(lane, previous, operation))

    def run_from(self, operation: int, lane: int, ready: int) -> Span:
        return self.calendars[lane].run_from(
            ready, self.duration(operation, lane), self.shop.operations[operation].pauses
        )

    def ready(self, operation: int, ends: Mapping[int, int]) -> int:
        """Return when its release and its job let an operation start, given the ends of what it waits for."""
        return max([self.releases[operation], *(ends[other] + lag for other, lag in self.before[operation])])
