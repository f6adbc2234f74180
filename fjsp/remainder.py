"""This module takes the past out of a shop before the search, and puts it back into the schedule afterwards.

What is done or running leaves only releases behind, and the state of each machine. So no engine knows of it.
"""

from dataclasses import replace

from fjsp.calendars import calendars, merged
from fjsp.holds import readings
from fjsp.instance import Availability, EarlierPlacement, Instance, Job, MachineState, Opening, Operation, Option, Pin
from fjsp.machine_states import MachineStates
from fjsp.precedence import in_order
from fjsp.schedule import Assignment, Placement, Schedule

# A search needs something to schedule, even when all is done.
_NOTHING = Job("nothing", (Operation("1", (Option(0, 0),)),), weight=0)


def remainder_of(shop: Instance) -> Instance:
    """Return the shop of the work that remains, with each pin as a single option and a release.

    A shop with no past, no earlier plan and no pin is its own remainder.
    """
    known = vars(shop)  # an instance is too large to hash, so the result is kept on it
    if "_remainder" not in known:
        is_cut = shop.now or shop.last_work or any(step.past or step.earlier or step.pin for step in shop.operations)
        known["_remainder"] = _Cutter(shop).remainder() if is_cut and not shop.opening else None
    remainder: Instance | None = known["_remainder"]
    return remainder or shop


def with_the_past(shop: Instance, remaining: Schedule) -> Schedule:
    """Return the whole shop's schedule, from one of its remainder."""
    opening = remaining.instance.opening
    if opening is None or remaining.instance is shop:
        return remaining
    placed = {
        (job, index): Placement(job, index, past.machine, past.start, past.end, past.factory)
        for job, each in enumerate(shop.jobs)
        for index, step in enumerate(each.operations)
        if (past := step.past)
    }
    assignments = {
        key: Assignment(past.resources, past.start)
        for key in (placed if shop.resources else ())
        if (past := shop.jobs[key[0]].operations[key[1]].past)
    }
    for (job, index), new, step in zip(
        opening.origins, sorted(remaining.placements), remaining.instance.operations, strict=False
    ):
        if shop.resources:
            assignments[job, index] = remaining.assignment(new)
        new = new._replace(job=job, operation=index)
        begun = placed.get((job, index))
        goes_on = begun and step.earlier and (begun.machine, step.earlier.start) == (new.machine, new.start)
        placed[job, index] = new._replace(start=begun.start) if begun and goes_on else new
    return Schedule(shop, tuple(each for _, each in sorted(placed.items())), assignments)


class _Cutter:
    """This makes the remainder of one shop."""

    def __init__(self, shop: Instance) -> None:
        self._shop, self._now = shop, shop.now or 0
        self._calendars = calendars(shop)
        self._machines = {name: index for index, name in enumerate(shop.machines)}
        self._fixed_ends = [
            max((step.past.end for step in job.operations if step.past and step.is_fixed), default=None)
            for job in shop.jobs
        ]
        open_jobs = [at for at, job in enumerate(shop.jobs) if not all(step.is_fixed for step in job.operations)]
        self._numbers = {job: number for number, job in enumerate(open_jobs)}

    def remainder(self) -> Instance:
        shop = self._shop
        jobs = tuple(self._job(shop.jobs[at]) for at in self._numbers)
        states = MachineStates(shop)
        machines = tuple(states[factory, at] for factory in range(shop.factories) for at in range(len(shop.machines)))
        opening = Opening(
            origins=tuple(
                (at, index)
                for at in self._numbers
                for index, step in enumerate(shop.jobs[at].operations)
                if not step.is_fixed
            ),
            machines=machines,
            availabilities=self._availabilities(machines) if jobs else (),
            least_ends=tuple(self._fixed_ends[at] for at in self._numbers) or (None,),
            factories=tuple(_factory_of(shop.jobs[at]) for at in self._numbers) or (None,),
            finished=tuple(
                (job, self._fixed_ends[at] or 0) for at, job in enumerate(shop.jobs) if at not in self._numbers
            ),
            setup_time=states.setup_time,
            kept_ends=tuple(self._kept_end(step) for job in jobs for step in job.operations) or (None,),
            units=self._units(),
        )
        if not jobs:
            bare = replace(shop, setups=(), unavailable=(), periods=(), downtime=(), resources=())
            return replace(bare, jobs=(_NOTHING,), opening=opening)
        return replace(shop, jobs=jobs, opening=opening)

    def _job(self, job: Job) -> Job:
        steps = job.operations
        numbers = {at: number for number, at in enumerate(at for at, step in enumerate(steps) if not step.is_fixed)}
        parts_end = max([self._now, *(self._fixed_ends[part] or 0 for part in job.after)])
        # Waiting passes through what is fixed, since a step may be reported before the one that it follows.
        waits: dict[int, set[int]] = {}
        ready: dict[int, int] = {}
        for at in in_order([job.before(index) for index in range(len(steps))]):
            waits[at], ready[at] = set(), parts_end
            for earlier in job.before(at):
                if earlier in numbers:
                    waits[at].add(numbers[earlier])
                elif past := steps[earlier].past:
                    waits[at] |= waits[earlier]
                    ready[at] = max(ready[at], ready[earlier], past.end + steps[earlier].lag)
        remaining = []
        for at, number in numbers.items():
            step = self._interrupted(steps[at]) if steps[at].past else self._to_come(steps[at], ready[at])
            after = () if steps[at].past else tuple(sorted(waits[at]))
            remaining.append(step._replace(after=None if after == ((number - 1,) if number else ()) else after))
        after = tuple(self._numbers[part] for part in job.after if part in self._numbers)
        return job._replace(operations=tuple(remaining), after=after)

    def _to_come(self, step: Operation, ready: int) -> Operation:
        machine, start, _ = step.pin or Pin()
        options = step.options if machine is None else tuple(each for each in step.options if each.machine == machine)
        return step._replace(options=options, release=max(ready, step.release, start or 0))

    def _interrupted(self, step: Operation) -> Operation:
        """Its remainder counts as planned for the moment at which its machine is back."""
        past = step.past
        assert past
        left = dict(past.remainder).get(past.machine, 0)
        start, end = self._calendars[past.machine].run_from(self._now, left, pauses=True)
        if self._shop.resources:  # it lets go of them meanwhile, so its row is a new one wherever it goes on
            start = end = -1
        earlier = EarlierPlacement(self._shop.machines[past.machine], start, end, past.factory)
        return step.remaining_part()._replace(release=self._now, earlier=earlier, pin=None, actual=None, past=None)

    def _units(self) -> tuple[tuple[int, ...], ...]:
        shop = self._shop
        counts = [each.units for each in shop.resources] * shop.factories
        free = [[self._now] * count for count in counts]
        for step in shop.operations if shop.resources else ():
            if (past := step.past) and step.is_fixed and past.end > self._now:
                mode = next(readings(step, past.machine, past.resources), None)
                for_setup = mode.for_setup if mode else ()
                ends = [(each, past.end) for each in (mode.held if mode else past.resources)]
                for resource, end in (*ends, *((each, past.set_up or self._now) for each in for_setup)):
                    if past.factory < shop.factories:
                        free[past.factory * len(shop.resources) + resource].append(end)
        return tuple(tuple(sorted(each)[-count:]) for each, count in zip(free, counts, strict=True))

    def _kept_end(self, step: Operation) -> int | None:
        machine = self._machines.get(step.earlier.machine, -1) if step.earlier else -1
        duration = dict(step.options).get(machine)
        if step.earlier is None or duration is None or step.earlier.start < max(self._now, 0):
            return None
        start, end = self._calendars[machine].run_from(step.earlier.start, duration, step.pauses)
        return end if start == step.earlier.start else None

    def _availabilities(self, machines: tuple[MachineState, ...]) -> tuple[Availability, ...]:
        """Close each machine until it is free. Releases do as much if nothing is running and nothing is set up."""
        shop = self._shop
        if not any(state.free > (0 if shop.may_need_setups else self._now) for state in machines):
            return ()
        return tuple(
            _closed_until(each, state.free) for each, state in zip(shop.availabilities(), machines, strict=True)
        )


def _closed_until(availability: Availability, free: int) -> Availability:
    spans, period, downtime = availability
    if period:
        return Availability(spans, period, tuple(merged([(0, free), *downtime])))
    return Availability(tuple(merged([(0, free), *spans])))


def _factory_of(job: Job) -> int | None:
    return next((step.past.factory for step in job.operations if step.past), None)
