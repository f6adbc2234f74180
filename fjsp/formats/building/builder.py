"""The builder collects a shop option by option. Every reader ends here, so every format gets the same checks."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain
from math import ceil
from typing import TypeVar

from fjsp.calendars import merged, repeating_shifts
from fjsp.dates import Clock
from fjsp.errors import InputError, quoted, suggestion, warn
from fjsp.formats.building.calendar_checks import unfit_options
from fjsp.formats.building.keys import JobKeys, OperationKeys, ResourceKeys, SetupRow, StepKeys
from fjsp.formats.building.operations import OperationMaker
from fjsp.formats.building.references import check_arcs, check_no_cycle, indices_of
from fjsp.formats.building.resources import check_modes, moments_of, resource_of, tidied
from fjsp.formats.building.setup_checks import check_setups
from fjsp.formats.building.ticks import Horizon, choose_decimals
from fjsp.formats.numerals import Time
from fjsp.instance import Availability, Instance, Job, LastWork, Operation, Option, ProductStep, Setup, Span
from fjsp.limits import check_limit
from fjsp.past import with_past

_Value = TypeVar("_Value")
_SpansByMachine = dict[int, list[tuple[Time, Time]]]


class ShopBuilder:
    """A builder gathers a shop by name, then checks it and turns it into indices and ticks."""

    def __init__(self, origin: object, machines: Iterable[str] = ()) -> None:
        self.origin = origin
        self.machines = {name: index for index, name in enumerate(dict.fromkeys(machines))}
        self.jobs: dict[str, dict[str, dict[int, Time]]] = {}
        self.job_keys: dict[str, JobKeys] = {}
        self.operation_keys: dict[tuple[str, str], OperationKeys] = {}
        self.periods: dict[str, Time] = {}  # by machine
        self.resources: dict[str, ResourceKeys] = {}
        self.clock: Clock | None = None
        self.now: Time | None = None
        self.retired: set[str] = set()
        self.last_work: dict[str, tuple[str | None, Time]] = {}  # by machine: a family, and when its work ended
        self.products: dict[str, list[StepKeys]] = {}
        self.idle_families: set[str | None] = set()  # which are no misspelling, though no operation may have them
        self._setups: list[SetupRow] = []
        self._spans: _SpansByMachine = defaultdict(list)
        self._downtime: _SpansByMachine = defaultdict(list)
        self._operations = self._options = self._span_count = 0

    def add_operation(self, job: str, operation: str, times: Iterable[tuple[str, Time]], place: object) -> None:
        """Add an operation with its time on each machine. A second call for it adds more machines."""
        steps = self.jobs.setdefault(job, {})
        if operation not in steps:
            self._operations += 1
        options = steps.setdefault(operation, {})
        for machine, time in times:
            known = options.setdefault(self.machines.setdefault(machine, len(self.machines)), time)
            self._options += 1
            if known != time:
                about = f"job {job} operation {operation} has two times on machine {machine}"
                raise InputError(f"{place}: {about}, {known} and {time}")
        if not options:
            raise InputError(f"{place}: job {job} operation {operation} has no machine")
        check_limit("operations", self._operations, place)
        check_limit("options", self._options, place)
        check_limit("machines", len(self.machines), place)

    def add_span(self, machine: str, start: Time, end: Time, place: object, repeats: bool = True) -> None:
        """Add a time in which the machine does no work. Without `repeats`, its period does not apply to it."""
        if end < start:
            raise InputError(f"{place}: the span ends at {end}, before it starts at {start}")
        spans = self._spans if repeats else self._downtime
        spans[self.machines.setdefault(machine, len(self.machines))].append((start, end))
        self._span_count += 1
        check_limit("unavailable spans", self._span_count, place)

    def add_setup(self, row: SetupRow) -> None:
        self._setups.append(row)
        check_limit("setup rows", len(self._setups), row.place)

    def build(self, name: str, quiet: bool = False) -> Instance:
        """Check the shop and return it. `quiet` is for a shop whose warnings were given when it was first read."""
        if not self.jobs:
            raise InputError(f"{self.origin}: there is no job")
        self._settle_the_past(quiet)
        self._tidy_calendars()
        decimals = choose_decimals(self._all_times(), self._horizon(), self.origin)
        scale = 10**decimals
        numbers = {job: index for index, job in enumerate(self.jobs)}
        maker = OperationMaker(self.machines, {each: index for index, each in enumerate(self.resources)}, scale)
        jobs = tuple(self._job(job, numbers, maker) for job in self.jobs)
        setups = tuple(self._setup(row, scale) for row in self._setups)
        availabilities = [self._availability(machine, scale) for machine in self.machines]
        shop = Instance(
            name,
            jobs,
            tuple(self.machines),
            decimals,
            setups=setups,
            unavailable=_unless_all_empty(each.spans for each in availabilities),
            periods=_unless_all_empty(each.period for each in availabilities),
            downtime=_unless_all_empty(each.downtime for each in availabilities),
            clock=self.clock,
            now=None if self.now is None else round(self.now * scale),
            retired=tuple(index for machine, index in self.machines.items() if machine in self.retired),
            last_work=tuple(
                sorted(
                    LastWork(self.machines[at], family, round(end * scale))
                    for at, (family, end) in self.last_work.items()
                )
            ),
            resources=tuple(resource_of(*each, scale, self.origin) for each in self.resources.items()),
            products=tuple(
                (product, tuple(self._product_step(step, maker) for step in steps))
                for product, steps in self.products.items()
            ),
        )
        if shop.periods and (unfit := list(unfit_options(shop, self.origin))):
            for job, operation, machine in unfit:
                del self.jobs[job][operation][machine]
                keys = self.operation_keys[job, operation]
                kept = tuple(each for each in keys.resource_times if self.machines[each[0]] != machine)
                self.operation_keys[job, operation] = keys._replace(resource_times=kept)
            return self.build(name, quiet)
        if self.job_keys or self.operation_keys:
            check_no_cycle([job.after for job in jobs], list(self.jobs), self.origin)
            check_arcs(jobs, self.origin)
            check_limit("families", len(shop.families), self.origin)
        if setups:
            check_setups(shop, [row.place for row in self._setups], self.origin, quiet, self.idle_families)
        shop = shop if shop.now is None else with_past(shop)
        if shop.resources:
            check_modes(shop, self.origin)
        return shop

    def _job(self, name: str, numbers: dict[str, int], maker: OperationMaker) -> Job:
        steps, scale = {step: index for index, step in enumerate(self.jobs[name])}, maker.scale
        job = Job(name, tuple(self._operation(name, step, steps, maker) for step in steps))
        if any(step.after for step in job.operations):
            check_no_cycle([job.before(index) for index in steps.values()], list(steps), f"{self.origin}, job {name}")
        if (keys := self.job_keys.get(name)) is None:
            return job
        after = indices_of(keys.after, numbers, "job", f"{self.origin}, job {name}, after")
        due = None if keys.due is None else round(keys.due * scale)
        return Job(name, job.operations, round(keys.release * scale), due, keys.weight, after, keys.note, keys.columns)

    def _operation(self, job: str, name: str, steps: dict[str, int], maker: OperationMaker) -> Operation:
        # In machine order, so that one shop gives one run whatever file it came from.
        times = self.jobs[job][name]
        options = tuple(Option(machine, round(times[machine] * maker.scale)) for machine in sorted(times))
        if (keys := self.operation_keys.get((job, name))) is None:
            return Operation(name, options)
        place = f"{self.origin}, job {job}, operation {name}"
        return maker.with_keys(Operation(name, options), keys, steps, place)

    def _product_step(self, step: StepKeys, maker: OperationMaker) -> ProductStep:
        place = f"{self.origin}, step {step.name} of a product"
        names = [machine for machine, _, _ in step.times] + [machine for machine, _ in step.setups]
        index = {name: indices_of([name], self.machines, "machine", place)[0] for name in names}
        times = tuple(sorted((index[machine], once, each) for machine, once, each in step.times))
        setups = tuple(sorted((index[machine], time) for machine, time in step.setups))
        return ProductStep(step.name, times, step.lag, step.family, step.pauses, maker.needs(step.needs, place), setups)

    def _settle_the_past(self, quiet: bool) -> None:
        """Give `now` its default, and add the machines that only the past knows."""
        reports = [keys.actual for keys in self.operation_keys.values() if keys.actual]
        if reports and self.now is None:
            self.now = max(0, *(each.start if each.end is None else each.end for each in reports))
        rows = (keys.earlier for keys in self.operation_keys.values() if keys.earlier and not reports)
        used = [each.machine for each in reports]
        used += [row.machine for row in rows if self.now is not None and row.start < self.now]
        for name in dict.fromkeys(name for name in used if name not in self.machines):
            if reports and not quiet:
                hint = suggestion(name, self.machines)
                warn(f"{self.origin}: work is reported on {quoted(name)}{hint}, which is no machine of today's shop")
            self.machines[name] = len(self.machines)
            self.retired.add(name)

    def _setup(self, row: SetupRow, scale: int) -> Setup:
        machines = None if row.machines is None else indices_of(row.machines, self.machines, "machine", row.place)
        return Setup(row.target, round(row.time * scale), row.source, machines)

    def _availability(self, name: str, scale: int) -> Availability:
        spans = _in_ticks(self._spans[self.machines[name]], scale)
        downtime = _in_ticks(self._downtime[self.machines[name]], scale)
        period = round(self.periods.get(name, 0) * scale)
        if spans and period:
            return Availability(spans, period, downtime)
        return Availability(tuple(merged([*spans, *downtime])))

    def _tidy_calendars(self) -> None:
        """Merge the spans. A bound that vanishes here is not in the saved copy, so it must not decide the tick."""
        self.resources = {name: tidied(keys) for name, keys in self.resources.items()}
        for name, machine in self.machines.items():
            self._spans[machine] = merged(self._spans[machine])
            self._downtime[machine] = merged(self._downtime[machine])
            if not (self._spans[machine] and self.periods.get(name)):
                self.periods.pop(name, None)
                self._spans[machine] = merged(self._spans[machine] + self._downtime.pop(machine))

    def _option_times(self) -> Iterator[dict[int, Time]]:
        """Yield each operation's times, by machine."""
        return (times for steps in self.jobs.values() for times in steps.values())

    def _moments(self) -> Iterator[Time]:
        """Yield every moment until which work may have to wait."""
        yield self.now or 0
        yield from (keys.release for keys in self.job_keys.values())
        for spans in (*self._spans.values(), *self._downtime.values()):
            yield from chain.from_iterable(spans)
        for keys in self.operation_keys.values():
            yield from keys.moments()
        yield from (end for _, end in self.last_work.values())
        yield from (moment for each in self.resources.values() for moment in moments_of(each))

    def _periods(self) -> list[Time]:
        return [*self.periods.values(), *(each.period for each in self.resources.values())]

    def _due_dates(self) -> Iterator[Time]:
        return (keys.due for keys in self.job_keys.values() if keys.due is not None)

    def _all_times(self) -> Iterator[Time]:
        return chain(
            (time for times in self._option_times() for time in times.values()),
            (time for keys in self.operation_keys.values() for time in keys.lengths()),
            (row.time for row in self._setups),
            self._periods(),
            self._moments(),
            self._due_dates(),
        )

    def _horizon(self) -> Horizon:
        """Work out the time for one operation after another, from the last release or downtime on."""
        slowdown = [self._slowdown(machine) for machine in self.machines]
        setup = max((row.time for row in self._setups), default=0)
        work = sum(
            max((time + setup) * slowdown[machine] for machine, time in times.items()) for times in self._option_times()
        )
        lags = sum(sum(keys.lengths()) for keys in self.operation_keys.values())
        length = _furthest(self._moments()) + work + lags + _furthest(self._due_dates())
        return Horizon(length, self._operations, max(self._periods(), default=0))

    def _slowdown(self, name: str) -> int:
        """Return how many times as long work takes on the machine because of its shifts, rounded up."""
        period = self.periods.get(name, 0)
        working = sum(repeating_shifts(self._spans[self.machines[name]], period))
        return ceil(period / working) if working else 1


def _in_ticks(spans: Iterable[tuple[Time, Time]], scale: int) -> tuple[Span, ...]:
    return tuple(merged((round(start * scale), round(end * scale)) for start, end in spans))


def _unless_all_empty(by_machine: Iterable[_Value]) -> tuple[_Value, ...]:
    values = tuple(by_machine)
    return values if any(values) else ()


def _furthest(moments: Iterable[Time]) -> Time:
    """Return the largest distance from time 0, in either direction."""
    return max((max(moment, -moment) for moment in moments), default=0)
