"""This module says why a job is late, by splitting the time from its release to its end along its critical path."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from fjsp.calendars import calendars, shared_downtime, shift_calendars
from fjsp.holds import Staffing
from fjsp.machine_queues import machine_queues
from fjsp.past import predecessors
from fjsp.precedence import ancestors
from fjsp.schedule import Placement, Schedule

_MOST_STEPS = 600_000  # along all paths together, so that a huge shop explains only its latest jobs
_MOST_NAMED = 3
_WORDS = {
    "queueing": "queueing behind {}",
    "breakdown": "breakdown or service of {}",
    "changeover": "changeover on {}",
    "resource": "waited for {}",
    "material": "waiting for material for {}",
    "parts": "making its parts, {}",
    "off_shift": "off shift",
    "pinned": "waiting for the pinned start of {}",
    "kept": "keeping to the earlier plan",
    "past": "not worked on before now",
    "work": "its own work",
}


class Cause(NamedTuple):
    """This is one share of a job's time, in ticks."""

    kind: str  # a key of _WORDS
    length: int
    names: tuple[str, ...] = ()  # of the orders, machines or steps behind it, the largest share first


class _Stretch(NamedTuple):
    """This is a span on a critical path, up to where the next begins."""

    start: int
    end: int
    kind: str
    name: str
    machine: int | None  # whose unavailable time is taken out of it first
    resources: tuple[int, ...] = ()  # and then theirs


def causes_of_lateness(schedule: Schedule) -> dict[int, list[Cause]]:
    """Return each late job's causes, the largest first. They add up to the time from its release to its end."""
    shop, ends = schedule.instance, schedule.job_ends()
    lateness = {
        at: ends[at] - job.due for at, job in enumerate(shop.jobs) if job.due is not None and ends[at] > job.due
    }
    if not lateness:
        return {}
    paths, found = _CriticalPaths(schedule), {}
    for job in sorted(lateness, key=lambda at: -lateness[at]):
        if paths.steps_taken < _MOST_STEPS:
            found[job] = paths.causes(job)
    return found


def causes_text(schedule: Schedule, causes: list[Cause]) -> str:
    """Write the causes as a phrase such as "9 h breakdown or service of Saw; 3 h queueing behind A-7, A-2"."""
    length = schedule.instance.length_text

    def names(cause: Cause) -> str:
        more = len(cause.names) - _MOST_NAMED
        return ", ".join(cause.names[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")

    # Nights and the work itself come last, since nobody can do much about them.
    ordered = sorted(causes, key=lambda cause: cause.kind in ("off_shift", "work"))
    return "; ".join(f"{length(cause.length)} {_WORDS[cause.kind].format(names(cause))}" for cause in ordered)


class _CriticalPaths:
    """This follows each operation back to whatever decided its start."""

    def __init__(self, schedule: Schedule) -> None:
        shop = self._shop = schedule.instance
        self._schedule = schedule
        self._calendars, self._shifts = calendars(shop), shift_calendars(shop)
        self._holidays = shared_downtime(shop)
        self._placed = {(each.job, each.operation): each for each in schedule.placements}
        self._last_of = {each.job: each for each in sorted(schedule.placements, key=lambda each: each.end)}
        self._in_queue = {
            entry.placed: (queue[at - 1].placed if at else None, entry.setup)
            for queue in machine_queues(schedule).values()
            for at, entry in enumerate(queue)
        }
        self._staffing = Staffing(schedule)
        self._holders = self._staffing.previous_holders()
        self._links: dict[Placement, tuple[list[_Stretch], Placement | None]] = {}
        self._shares: dict[_Stretch, list[tuple[str, str, int]]] = {}
        self.steps_taken = 0

    def causes(self, job: int) -> list[Cause]:
        shop = self._shop
        own = shop.jobs[job]
        since = min([own.release, *(step.past.start for step in own.operations if step.past)])
        parts = {shop.jobs[each].name for each in ancestors([job], lambda at: shop.jobs[at].after)}
        lengths: dict[str, Counter[str]] = {kind: Counter() for kind in _WORDS}
        for stretch in self._path(self._last_of[job], since):
            for kind, name, length in self._split(stretch if stretch.start >= since else stretch._replace(start=since)):
                if kind == "queueing" and (name == own.name or name in parts):
                    kind, name = ("work", "") if name == own.name else ("parts", name)
                lengths[kind][name] += length
        causes = (
            Cause(kind, by_name.total(), tuple(name for name, _ in (+by_name).most_common() if name))
            for kind, by_name in lengths.items()
        )
        return sorted((cause for cause in causes if cause.length), key=lambda cause: -cause.length)

    def _path(self, last: Placement, since: int) -> Iterator[_Stretch]:
        """Yield the stretches from the last operation's end back to that moment."""
        placed: Placement | None = last
        seen = set()
        until = last.end
        while placed and placed not in seen and until > since:
            seen.add(placed)
            self.steps_taken += 1
            if placed not in self._links:
                self._links[placed] = self._link(placed)
            stretches, placed = self._links[placed]
            for stretch in stretches:
                if since < min(stretch.end, until) > stretch.start:  # reported work may overlap
                    yield stretch if stretch.end <= until else stretch._replace(end=until)
                until = min(until, stretch.start)
        if until > since:
            yield _Stretch(since, until, "past", "", last.machine)

    def _link(self, placed: Placement) -> tuple[list[_Stretch], Placement | None]:
        """Return the stretches from the operation's end back to that of the one which held it up, and that one."""
        shop, machine, is_past = self._shop, placed.machine, self._schedule.is_past(placed)
        job = shop.jobs[placed.job]
        step, label = job.operations[placed.operation], shop.label(placed.job, placed.operation)
        long_ago = -(2**62)
        now = long_ago if is_past else shop.now or 0
        # Each limit is the moment that it allows, the stretches before that, and the operation that they lead back to.
        limits: list[tuple[int, list[_Stretch], Placement | None]] = []
        earlier = [(self._placed[key], lag) for key, lag in predecessors(shop, (placed.job, placed.operation))]
        for other, lag in earlier:
            wait = _Stretch(other.end, other.end + lag, "queueing", shop.jobs[other.job].name, None)
            limits.append((other.end + lag, [wait], other))
        previous, setup = self._in_queue[placed]
        last = max(
            [*(other for other, _ in earlier), *filter(None, [previous])], key=lambda each: each.end, default=None
        )
        free = max(previous.end if previous else min(0, placed.start), now)
        set_up = self._calendars[machine].end_of(free, setup)
        stretches = [_Stretch(free, set_up, "changeover", shop.machines[machine], machine)]
        if previous is None or free > previous.end:
            previous = last if last and last.end <= free else previous
            stretches.append(_Stretch(previous.end if previous else long_ago, free, "past", "", machine))
        limits.append((set_up, stretches, previous))
        if release := max(job.release, step.release):
            own = max((other for other, _ in earlier if other.end <= release), key=lambda each: each.end, default=None)
            limits.append((release, [_Stretch(own.end if own else long_ago, release, "material", label, None)], own))
        ready, stretches, cause = max(limits, key=lambda limit: min(limit[0], placed.start))
        ready = min(ready, placed.start)
        work = _Stretch(placed.start, placed.end, "queueing", job.name, *self._staffing.station_of(placed))
        return [work, _Stretch(ready, placed.start, *self._why_idle(placed, ready), machine), *stretches], cause

    def _why_idle(self, placed: Placement, ready: int) -> tuple[str, str]:
        """Name the cause of any working time that passes between the operation's being ready and its start."""
        shop, machine = self._shop, placed.machine
        step = shop.jobs[placed.job].operations[placed.operation]
        if self._schedule.is_past(placed):
            return "past", ""
        if step.pin and step.pin.start is not None:
            return "pinned", shop.label(placed.job, placed.operation)
        if awaited := self._awaited_resources(placed, ready):
            return "resource", shop.resource_names(awaited)
        if step.pauses or self._calendars[machine].earliest_start(ready, placed.end - placed.start) < placed.start:
            return "kept", ""
        is_down = self._shifts[machine].earliest_start(ready, placed.end - placed.start) < placed.start
        return ("breakdown", shop.machines[machine]) if is_down else ("off_shift", "")

    def _awaited_resources(self, placed: Placement, ready: int) -> list[int]:
        """Return the resource that was busy longest after that moment, or else those that were away meanwhile."""
        resources, since = self._schedule.assignment(placed)
        last = max(self._holders.get(placed, ()), key=lambda hold: hold.end, default=None)
        if last and last.end > min(ready, since) - (placed.start - since):
            return [last.resource]
        return self._away(placed.machine, resources, ready, placed.start)

    def _away(self, machine: int, resources: tuple[int, ...], start: int, end: int) -> list[int]:
        """Return those of the resources that miss some of the machine's working time between the two moments."""
        calendar, whole = self._staffing.stations.calendar, self._calendars[machine].worked_since(start, end)
        return [
            each for each in dict.fromkeys(resources) if calendar(machine, (each,)).worked_since(start, end) < whole
        ]

    def _split(self, stretch: _Stretch) -> list[tuple[str, str, int]]:
        """Return the stretch's own share, and those of the shifts and of downtime."""
        if stretch not in self._shares:
            start, end, kind, name, machine, resources = stretch
            if machine is None:
                return [(kind, name, end - start)]
            working = self._calendars[machine].worked_since(start, end)
            down = self._shifts[machine].worked_since(start, end) - working
            if down and self._holidays:
                down -= sum(
                    max(0, self._shifts[machine].working_time(max(start, a), min(end, b))) for a, b in self._holidays
                )
            staffed = (
                self._staffing.stations.calendar(machine, resources).worked_since(start, end) if resources else working
            )
            shares = [
                (kind, name, staffed),
                ("resource", self._shop.resource_names(self._away(machine, resources, start, end)), working - staffed),
                ("breakdown", self._shop.machines[machine], down),
                ("off_shift", "", end - start - working - down),
            ]
            self._shares[stretch] = [share for share in shares if share[2]]
        return self._shares[stretch]
