"""This module says what has happened to each operation by `now`: by a planner's reports, or else by the earlier plan.

The past is input. Today's times, shifts and machines decide only how running work goes on from now.
"""

from collections import Counter
from dataclasses import replace
from decimal import Decimal

from fjsp.calendars import Calendar
from fjsp.holds import readings
from fjsp.instance import EarlierPlacement, Instance, Mode, Operation, Option, Past
from fjsp.modes import ModeFinder
from fjsp.stations import Stations

Key = tuple[int, int]
"""This is a job, and an operation within it."""


def with_past(shop: Instance) -> Instance:
    """Fill in each operation's `past`, in a shop that has a `now`."""
    found = _Reports(shop).read() if shop.has_reports else _EarlierPlan(shop).read()
    jobs = (
        job._replace(
            operations=tuple(step._replace(past=found.get((at, index))) for index, step in enumerate(job.operations))
        )
        for at, job in enumerate(shop.jobs)
    )
    return replace(shop, jobs=tuple(jobs)) if found else shop


def predecessors(shop: Instance, key: Key) -> list[tuple[Key, int]]:
    """List the operations that this one directly waits for, also in other jobs, each with its lag."""
    job = shop.jobs[key[0]]
    own = [((key[0], index), job.operations[index].lag) for index in job.before(key[1])]
    return own or [((other, index), 0) for other in job.after for index in shop.jobs[other].lasts()]


def part_of(duration: int, share: int | Decimal) -> int:
    return max(round(duration * share), 1) if duration and share else 0


class _RunningWork:
    """This works out how an operation that is running at `now` goes on."""

    def __init__(self, shop: Instance) -> None:
        self.shop, self.now = shop, shop.now or 0
        self.stations, self._shifts = Stations(shop), Stations(shop, with_downtime=False)
        self._modes = ModeFinder(shop)
        self._in_use: Counter[tuple[int, int]] = Counter()  # by factory and resource: the units of running work

    def calendar(self, mode: Mode) -> Calendar:
        return self.stations.calendar(mode.machine, mode.held)

    def shifts(self, mode: Mode) -> Calendar:
        return self._shifts.calendar(mode.machine, mode.held)

    def mode_of(self, step: Operation, machine: int, named: tuple[int, ...], whole: int) -> Mode:
        """Return how the operation ran. `whole` is its time if today's shop does not have it on that machine."""
        as_named = Mode(machine, dict(step.options).get(machine, whole), 0, named)
        return next(readings(step, machine, named), as_named)

    def staffed(self, step: Operation, mode: Mode, factory: int) -> Mode:
        """Running work holds all that it needs. Where nobody is named, those are taken who are free and at work."""

        def doubts(each: Mode) -> tuple[int, bool]:
            busy = sum(self._in_use[factory, at] >= self.shop.resources[at].units for at in each.held)
            return busy, not self.calendar(each).is_available(self.now)

        if step.needs or step.resource_times:
            fitting = (each for each in self._modes.staffed(step) if each.machine == mode.machine)
            named = Counter(mode.resources)
            if next(readings(step, mode.machine, mode.resources), None) is None:
                mode = min((each for each in fitting if named <= Counter(each.resources)), key=doubts, default=mode)
        self._in_use.update((factory, each) for each in mode.held)
        return mode

    def is_down(self, mode: Mode, moment: int) -> bool:
        """Say whether downtime takes this moment from the shift of its machine, or of a resource that it holds."""
        is_on_shift = moment >= 0 and self.shifts(mode).is_available(moment)
        return is_on_shift and not self.calendar(mode).is_available(moment)

    def is_stopped(self, mode: Mode) -> bool:
        """Say whether the machine is gone, or something is down when the work should next go on."""
        return mode.machine in self.shop.retired or self.is_down(mode, self.shifts(mode).end_of(self.now, 1) - 1)

    def remainder(self, step: Operation, mode: Mode, left: int, given: dict[int, int]) -> tuple[Option, ...]:
        """Return the time left on each machine, or () if the operation has nowhere and nobody else to go to."""
        machine, share = mode.machine, min(Decimal(left) / max(mode.duration, 1), Decimal(1))
        pinned = step.pin.machine if step.pin else None
        times = {
            other: given.get(other, part_of(duration, share))
            for other, duration in step.options
            if other != machine and pinned in (None, other)
        }
        fitting = {other: time for other, time in times.items() if step.pauses or self._fits_a_shift(other, time)}
        if not (left and (fitting or mode.held)):
            return ()
        shortest = dict(step.options).get(machine)
        if machine not in self.shop.retired and (step.pauses or self._fits_a_shift(machine, left)):
            fitting[machine] = part_of(shortest, share) if shortest and shortest < mode.duration else left
        options = tuple(Option(*each) for each in sorted(fitting.items()))
        rest = step._replace(past=Past(machine, 0, 0, 0, options, set_up=0)).remaining_part()
        return options if not self.shop.resources or next(self._modes.usable(rest), None) else ()

    def _fits_a_shift(self, machine: int, time: int) -> bool:
        return time <= max(self.stations.calendar(machine).shifts, default=time)


class _Reports(_RunningWork):
    """This takes the past from the operations' `actual`."""

    def read(self) -> dict[Key, Past]:
        reports = [
            (step.actual, (job, index), step)
            for job, each in enumerate(self.shop.jobs)
            for index, step in enumerate(each.operations)
            if step.actual
        ]
        found: dict[Key, Past] = {}
        busy_until: dict[tuple[int, int], int] = {}  # if two are said to run on one machine, one ends after the other
        for (machine, start, end, left_on, factory, named), key, step in sorted(
            reports, key=lambda each: (each[0].start, each[1])
        ):
            if end is not None:
                found[key] = Past(machine, start, end, factory, resources=named)
                continue
            mode = self.staffed(step, self.mode_of(step, machine, named, step.min_duration), factory)
            given, worked = dict(left_on), max(0, self.calendar(mode).worked_since(start, self.now))
            left = given.get(machine, max(0, mode.duration - worked))
            rest = mode._replace(duration=left, setup=min(left, max(0, mode.setup - (mode.duration - left))))
            set_up, end = self.stations.times_from(rest, max(self.now, start, busy_until.get((factory, machine), 0)))
            remainder = self.remainder(step, mode, left, given) if start <= self.now and self.is_stopped(mode) else ()
            found[key] = Past(machine, start, end, factory, remainder, mode.resources, set_up if rest.setup else None)
            if not remainder:
                busy_until[factory, machine] = end
        return found


class _EarlierPlan(_RunningWork):
    """This takes the earlier plan as the record of what happened, but for rows that cannot be true."""

    def __init__(self, shop: Instance) -> None:
        super().__init__(shop)
        self._machines = {name: index for index, name in enumerate(shop.machines)}
        self._resources = {each.name: index for index, each in enumerate(shop.resources)}
        self._found: dict[Key, Past] = {}
        self._delayed: set[Key] = set()  # those that a breakdown has made end later than their rows say
        self._last_on: dict[tuple[int, int], Key] = {}  # by factory and machine
        self._factories: dict[int, int] = {}  # by job

    def read(self) -> dict[Key, Past]:
        due = {
            (job, index): step.earlier
            for job, each in enumerate(self.shop.jobs)
            for index, step in enumerate(each.operations)
            if step.earlier and step.earlier.start < self.now
        }
        for key, row in sorted(due.items(), key=lambda item: (item[1].start, item[1].end)):
            machine = self._machines[row.machine]
            step = self.shop.jobs[key[0]].operations[key[1]]
            named = tuple(self._resources[name] for name in row.resources if name in self._resources)
            mode = self.mode_of(step, machine, named, row.end - row.start)
            if self._can_have_begun(key, row, mode):
                self._found[key] = past = self._past_of(step, row, mode)
                self._factories[key[0]] = row.factory
                self._last_on[row.factory, machine] = key
                if past.end > row.end or past.remainder:
                    self._delayed.add(key)
        return self._found

    def _can_have_begun(self, key: Key, row: EarlierPlacement, mode: Mode) -> bool:
        if self.is_down(mode, row.start) or self._factories.get(key[0], row.factory) != row.factory:
            return False
        earlier = [other for other, _ in predecessors(self.shop, key)]
        if last := self._last_on.get((row.factory, mode.machine)):
            earlier.append(last)
        return not any(self._rules_out(other, row) for other in earlier)

    def _rules_out(self, other: Key, row: EarlierPlacement) -> bool:
        """Say whether an operation that had to come first was not over in time."""
        past = self._found.get(other)
        if past is None:
            # One that is new in today's routing cannot have held anything up, and nor can a tie of length 0.
            planned = self.shop.jobs[other[0]].operations[other[1]].earlier
            return planned is not None and (planned.start, planned.end) != (row.start, row.end)
        if other in self._delayed:
            return past.end > row.start or bool(past.remainder)
        # A corrected end may overlap a row that was left as it was. If there has been time for both, both are done.
        return past.end > row.start and past.end + row.end - row.start > self.now

    def _past_of(self, step: Operation, row: EarlierPlacement, mode: Mode) -> Past:
        if row.end <= self.now and not (row.start < row.end and self.is_down(mode, row.end - 1)):
            return Past(mode.machine, row.start, row.end, row.factory, resources=mode.resources)
        mode = self.staffed(step, mode, row.factory)
        calendar = self.calendar(mode)
        if row.end <= self.now:  # it was to end during a breakdown
            lost = max(1, mode.duration - calendar.worked_since(row.start, row.end))
            end = calendar.end_of(row.end, lost)
        else:
            end = calendar.end_of(self.now, self._left_of(row, mode))
        is_held_up = (end > row.end and self.is_stopped(mode)) or mode.machine in self.shop.retired
        remainder = self.remainder(step, mode, max(0, calendar.working_time(self.now, end)), {}) if is_held_up else ()
        set_up = min(self.stations.times_from(mode, row.start)[0], end)
        ahead = set_up if set_up > self.now else None
        return Past(mode.machine, row.start, end, row.factory, remainder, mode.resources, ahead)

    def _left_of(self, row: EarlierPlacement, mode: Mode) -> int:
        """Return the working time that a running operation still needs. Its row's end stands if today's shop allows."""
        if row.left is not None:
            return row.left
        calendar, whole = self.calendar(mode), mode.duration
        done, ahead = calendar.worked_since(row.start, self.now), calendar.working_time(self.now, row.end)
        if not calendar.is_available(row.end - 1):
            return max(whole - done, self.shifts(mode).working_time(self.now, row.end))
        return ahead if done + ahead == row.end - row.start else max(whole - done, ahead)
