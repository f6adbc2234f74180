"""This module says what has happened to each operation by `now`: by a planner's reports, or else by the earlier plan.

The past is input. Today's times, shifts and machines decide only how running work goes on from now.
"""

from dataclasses import replace
from decimal import Decimal

from fjsp.calendars import calendars, shift_calendars
from fjsp.instance import EarlierPlacement, Instance, Operation, Option, Past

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
        self.calendars, self.shifts = calendars(shop), shift_calendars(shop)

    def is_down(self, machine: int, moment: int) -> bool:
        """Say whether downtime takes this moment from the machine's shift."""
        is_on_shift = moment >= 0 and self.shifts[machine].is_available(moment)
        return is_on_shift and not self.calendars[machine].is_available(moment)

    def is_stopped(self, machine: int) -> bool:
        """Say whether the machine is gone, or is down when it should next be working."""
        next_on_shift = self.shifts[machine].end_of(self.now, 1) - 1
        return machine in self.shop.retired or self.is_down(machine, next_on_shift)

    def remainder(
        self, step: Operation, machine: int, left: int, whole: int, given: dict[int, int]
    ) -> tuple[Option, ...]:
        """Return the time left on each machine, or () if the operation has nowhere else to go."""
        share = min(Decimal(left) / max(dict(step.options).get(machine, whole), 1), Decimal(1))
        pinned = step.pin.machine if step.pin else None
        times = {
            other: given.get(other, part_of(duration, share))
            for other, duration in step.options
            if other != machine and pinned in (None, other)
        }
        fitting = {other: time for other, time in times.items() if step.pauses or self._fits_a_shift(other, time)}
        if not (fitting and left):
            return ()
        if machine not in self.shop.retired and (step.pauses or self._fits_a_shift(machine, left)):
            fitting[machine] = left
        return tuple(Option(*each) for each in sorted(fitting.items()))

    def _fits_a_shift(self, machine: int, time: int) -> bool:
        return time <= max(self.calendars[machine].shifts, default=time)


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
        for (machine, start, end, left_on, factory), key, step in sorted(
            reports, key=lambda each: (each[0].start, each[1])
        ):
            if end is not None:
                found[key] = Past(machine, start, end, factory)
                continue
            calendar, given = self.calendars[machine], dict(left_on)
            whole = dict(step.options).get(machine, step.min_duration)
            left = given.get(machine, max(0, whole - max(0, calendar.worked_since(start, self.now))))
            end = calendar.end_of(max(self.now, start, busy_until.get((factory, machine), 0)), left)
            may_move = start <= self.now and self.is_stopped(machine)
            remainder = self.remainder(step, machine, left, whole, given) if may_move else ()
            found[key] = Past(machine, start, end, factory, remainder)
            if not remainder:
                busy_until[factory, machine] = end
        return found


class _EarlierPlan(_RunningWork):
    """This takes the earlier plan as the record of what happened, but for rows that cannot be true."""

    def __init__(self, shop: Instance) -> None:
        super().__init__(shop)
        self._machines = {name: index for index, name in enumerate(shop.machines)}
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
            if self._can_have_begun(key, row, machine):
                self._found[key] = past = self._past_of(self.shop.jobs[key[0]].operations[key[1]], row, machine)
                self._factories[key[0]] = row.factory
                self._last_on[row.factory, machine] = key
                if past.end > row.end or past.remainder:
                    self._delayed.add(key)
        return self._found

    def _can_have_begun(self, key: Key, row: EarlierPlacement, machine: int) -> bool:
        if self.is_down(machine, row.start) or self._factories.get(key[0], row.factory) != row.factory:
            return False
        earlier = [other for other, _ in predecessors(self.shop, key)]
        if last := self._last_on.get((row.factory, machine)):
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

    def _past_of(self, step: Operation, row: EarlierPlacement, machine: int) -> Past:
        calendar = self.calendars[machine]
        whole = dict(step.options).get(machine, row.end - row.start)
        if row.end <= self.now and not (row.start < row.end and self.is_down(machine, row.end - 1)):
            return Past(machine, row.start, row.end, row.factory)
        if row.end <= self.now:  # it was to end during a breakdown
            lost = max(1, whole - calendar.worked_since(row.start, row.end))
            end = calendar.end_of(row.end, lost)
        else:
            end = calendar.end_of(self.now, self._left_of(row, machine, whole))
        is_held_up = (end > row.end and self.is_stopped(machine)) or machine in self.shop.retired
        left = max(0, calendar.working_time(self.now, end))
        return Past(
            machine, row.start, end, row.factory, self.remainder(step, machine, left, whole, {}) if is_held_up else ()
        )

    def _left_of(self, row: EarlierPlacement, machine: int, whole: int) -> int:
        """Return the working time that a running operation still needs. Its row's end stands if today's shop allows."""
        if row.left is not None:
            return row.left
        calendar = self.calendars[machine]
        done, ahead = calendar.worked_since(row.start, self.now), calendar.working_time(self.now, row.end)
        if not calendar.is_available(row.end - 1):
            return max(whole - done, self.shifts[machine].working_time(self.now, row.end))
        return ahead if done + ahead == row.end - row.start else max(whole - done, ahead)
