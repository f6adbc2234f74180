"""This is the model of a shop: its jobs, operations, machines, setups and calendars."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from fjsp.dates import Clock, date_text
from fjsp.times import to_number, to_text


class Option(NamedTuple):
    """An option is one way to run an operation: a machine's index and the time there, in ticks."""

    machine: int
    duration: int


class Need(NamedTuple):
    """A need takes one unit of any one of these resources."""

    any_of: tuple[int, ...]
    is_for_setup: bool = False  # then it is free again once the changeover and the setup are done


class Mode(NamedTuple):
    """A mode is one way to run an operation in a shop with resources: a machine, and who and what works there."""

    machine: int
    duration: int
    setup: int = 0  # the first part of its duration
    held: tuple[int, ...] = ()  # to its end
    for_setup: tuple[int, ...] = ()

    @property
    def resources(self) -> tuple[int, ...]:
        return self.held + self.for_setup


class EarlierPlacement(NamedTuple):
    """This is where an earlier plan had an operation, in ticks. The machine is named, since it may be gone."""

    machine: str
    start: int
    end: int
    factory: int = 0
    share: int | Decimal = 1  # of the whole operation; less if that plan had only the rest of an interrupted one
    # These two are known only with that plan's own shop: the working time that it still needed from now, if it was
    # running, and the part of its changeover that was done by now, if it was next on its machine.
    left: int | None = None
    set_up: int | None = None
    resources: tuple[str, ...] = ()


class Actual(NamedTuple):
    """This is a planner's report of an operation, in ticks. With no `end` it is running."""

    machine: int
    start: int
    end: int | None = None
    left: tuple[Option, ...] = ()  # the working time that it still needs: on its machine, and perhaps on others
    factory: int = 0
    resources: tuple[int, ...] = ()


class Past(NamedTuple):
    """This is what has happened to an operation that has begun, by a report or by the earlier plan."""

    machine: int
    start: int
    end: int  # which lies ahead if it is running
    factory: int = 0
    remainder: tuple[Option, ...] = ()  # if a breakdown has stopped it and it may move: the time left on each machine
    resources: tuple[int, ...] = ()
    set_up: int | None = None  # when its setup is done, if that lies ahead


class Pin(NamedTuple):
    """A pin is a planner's decision on an operation's machine, start or resources."""

    machine: int | None = None
    start: int | None = None
    resources: tuple[int, ...] = ()


class Lot(NamedTuple):
    """This marks an operation as one lot of a step. Lots of one step that follow each other share its setup."""

    step: str
    setups: tuple[Option, ...] = ()  # the setup on each machine that needs one


class Operation(NamedTuple):
    """An operation is one step of a job, and runs on one of the machines in its options."""

    name: str
    options: tuple[Option, ...]
    after: tuple[int, ...] | None = None  # indices within its job; None means the one listed before it
    lag: int = 0  # until the operations of its job that follow it may start
    family: str | None = None  # its own, else its job's
    pauses: bool = True  # whether it may stop for an unavailable span and go on afterwards
    earlier: EarlierPlacement | None = None
    release: int = 0
    pin: Pin | None = None
    lot: Lot | None = None
    actual: Actual | None = None
    past: Past | None = None  # worked out from `actual`, or else from `earlier` and the shop's `now`
    note: str = ""  # for people
    needs: tuple[Need, ...] = ()
    resource_times: tuple[tuple[int, int, int], ...] = ()  # machine, resource, time; `options` has the shortest
    setups: tuple[Option, ...] = ()  # how much of its time on each machine, at its start, is setting up

    @property
    def has_begun(self) -> bool:
        return self.past is not None

    @property
    def is_fixed(self) -> bool:
        """Say whether it is done, or is running where it must stay."""
        return self.past is not None and not self.past.remainder

    @property
    def min_duration(self) -> int:
        return min(option.duration for option in self.options)

    def remaining_part(self) -> "Operation":
        """Return what a breakdown has left of it, or else all of it. Its own machine needs no second setup."""
        past = self.past
        if not (past and past.remainder):
            return self
        left, whole = dict(past.remainder), dict(self.options)
        times = tuple(
            (machine, resource, left[machine] * duration // whole[machine] if whole[machine] else left[machine])
            for machine, resource, duration in self.resource_times
            if machine in left
        )
        setups = tuple(each for each in self.setups if each.machine != past.machine or past.set_up is not None)
        return self._replace(options=past.remainder, resource_times=times, setups=setups)


class Job(NamedTuple):
    """A job is one order. It ends when the last of its operations does."""

    name: str
    operations: tuple[Operation, ...]
    release: int = 0
    due: int | None = None
    weight: int | Decimal = 1
    after: tuple[int, ...] = ()  # the jobs that must have ended before it starts
    note: str = ""  # for people, such as what it makes
    columns: tuple[tuple[str, str], ...] = ()  # for people: further cells of its order, each with its header

    def before(self, operation: int) -> tuple[int, ...]:
        """Return the operations of this job that directly precede the given one."""
        given = self.operations[operation].after
        if given is not None:
            return given
        return (operation - 1,) if operation else ()

    def firsts(self) -> list[int]:
        """Return the operations that have no predecessor in this job."""
        return [index for index in range(len(self.operations)) if not self.before(index)]

    def lasts(self) -> list[int]:
        """Return the operations that have no successor in this job."""
        followed = {earlier for index in range(len(self.operations)) for earlier in self.before(index)}
        return [index for index in range(len(self.operations)) if index not in followed]


class Setup(NamedTuple):
    """A setup is the time that a machine needs to change from the family `source` to the family `target`.

    Where several fit, one with a `source` wins over one without, and then one with `machines`.
    """

    target: str
    time: int
    source: str | None = None  # None: after any other family, and on an empty machine
    machines: tuple[int, ...] | None = None  # None: all


Span = tuple[int, int]
"""A span of time runs from its first tick up to, but not including, its second."""


class Availability(NamedTuple):
    """This says when one resource, such as a machine, does no work. Each list is in order and does not touch.

    With a `period`, that much time up to the end of the last of `spans` repeats for ever, as a week of shifts does.
    `downtime` holds the one-off spans on top of such a pattern. Without a period they are all in `spans`.
    """

    spans: tuple[Span, ...] = ()
    period: int = 0
    downtime: tuple[Span, ...] = ()


class Resource(NamedTuple):
    """A resource is a person or a tool, or several that are alike. Each factory has its own."""

    name: str
    units: int = 1
    availability: Availability = Availability()


class ProductStep(NamedTuple):
    """This is one step of a product's routing, in the user's unit. A new order is made from such steps."""

    name: str
    times: tuple[tuple[int, int | Decimal, int | Decimal], ...]  # a machine, the time for an order, and for each piece
    lag: int | Decimal = 0
    family: str | None = None
    pauses: bool = True
    needs: tuple[Need, ...] = ()
    setups: tuple[tuple[int, int | Decimal], ...] = ()  # by machine: the part of the time for an order


class LastWork(NamedTuple):
    """This is work of an order that has left the shop. The machine may still be set up for its family."""

    machine: int
    family: str | None
    end: int


class Tooling(NamedTuple):
    """This is all of an operation that decides a setup before it, or after it."""

    family: str | None = None
    job: str | None = None  # only for a lot
    lot: Lot | None = None


class MachineState(NamedTuple):
    """This is how the past leaves a machine."""

    free: int = 0  # from when it can take on new work, changeovers included
    tooling: Tooling = Tooling()
    prepared: tuple[str, str] | None = None  # the job and the operation whose changeover has begun
    set_up: int = 0  # how much of that changeover is done


class Opening(NamedTuple):
    """This is what a shop of the remaining work knows of the whole shop that it was cut from."""

    origins: tuple[tuple[int, int], ...]  # by operation: its job and its index there; () if no work remains
    machines: tuple[MachineState, ...]  # factory after factory
    availabilities: tuple[Availability, ...]  # the same, closed until each is free; () if releases say as much
    least_ends: tuple[int | None, ...]  # by job: the last end of its fixed operations
    factories: tuple[int | None, ...]  # by job: where it has begun
    finished: tuple[tuple[Job, int], ...]  # each job that is wholly fixed, with its end
    setup_time: int
    kept_ends: tuple[int | None, ...]  # by operation: its end today if it stays as in the earlier plan, if it can
    units: tuple[tuple[int, ...], ...] = ()  # by factory and resource: when each unit is free, the soonest first

    @property
    def makespan(self) -> int:
        """Return the last end of all that is fixed, and at least 0."""
        return max([0, *filter(None, self.least_ends), *(end for _, end in self.finished)])


@dataclass(frozen=True, repr=False)
class Instance:
    """An instance is a shop to schedule: jobs made of operations, each of which runs on one eligible machine.

    Everything but families is addressed by index. Names are only for reading and writing.
    All times are ticks, and a tick is 10 ** -decimals of the user's time unit.
    """

    name: str
    jobs: tuple[Job, ...]
    machines: tuple[str, ...]
    decimals: int = 0
    factories: int = 1
    setups: tuple[Setup, ...] = ()
    # These three hold the fields of each machine's Availability. Each is () if no machine needs it.
    unavailable: tuple[tuple[Span, ...], ...] = ()
    periods: tuple[int, ...] = ()
    downtime: tuple[tuple[Span, ...], ...] = ()
    clock: Clock | None = None
    now: int | None = None  # nothing starts earlier, but for what has begun
    retired: tuple[int, ...] = ()  # machines that only the past knows
    last_work: tuple[LastWork, ...] = ()
    resources: tuple[Resource, ...] = ()
    opening: Opening | None = None  # only in a shop of the remaining work
    products: tuple[tuple[str, tuple[ProductStep, ...]], ...] = field(default=(), compare=False)
    layout: str = field(default="", compare=False)  # what a reader took its file for, such as "a long table"
    as_read: tuple[str, ...] = field(default=(), compare=False)  # and how it understood the columns

    @cached_property
    def operations(self) -> tuple[Operation, ...]:
        """List all operations, job after job."""
        return tuple(operation for job in self.jobs for operation in job.operations)

    @cached_property
    def families(self) -> tuple[str, ...]:
        """List the operations' families, in the order in which they first appear."""
        return tuple(dict.fromkeys(step.family for step in self.operations if step.family is not None))

    @cached_property
    def has_due_dates(self) -> bool:
        return any(job.due is not None for job in self.jobs)

    @cached_property
    def has_earlier_plan(self) -> bool:
        return any(step.earlier for step in self.operations)

    @cached_property
    def has_reports(self) -> bool:
        return any(step.actual for step in self.operations)

    @cached_property
    def has_lots(self) -> bool:
        return any(step.lot for step in self.operations)

    @property
    def may_need_setups(self) -> bool:
        """Say whether an operation may need a setup, for its family or as a lot."""
        return bool(self.setups) or self.has_lots

    @cached_property
    def is_plain(self) -> bool:
        """Say whether the shop holds nothing but chains of operations and their times."""
        return (
            not (self.setups or any(self.unavailable) or self.now or self.resources)
            and all(job == Job(job.name, job.operations) for job in self.jobs)
            and all(step == Operation(step.name, step.options) for step in self.operations)
        )

    def spans(self, machine: int) -> tuple[Span, ...]:
        """Return the machine's unavailable spans as written, without their repeats and its `downtime`."""
        return self.unavailable[machine] if self.unavailable else ()

    def period(self, machine: int) -> int:
        """Return the time after which the machine's spans repeat, or 0 if they do not."""
        return self.periods[machine] if self.periods else 0

    def availability(self, machine: int) -> Availability:
        """Return all that limits the machine's working time, which is the same in every factory."""
        return Availability(self.spans(machine), self.period(machine), self.downtime[machine] if self.downtime else ())

    def availabilities(self) -> tuple[Availability, ...]:
        """Return when each machine can do new work, factory after factory."""
        if self.opening and self.opening.availabilities:
            return self.opening.availabilities
        return tuple(map(self.availability, range(len(self.machines)))) * self.factories

    def units_free_from(self) -> tuple[tuple[int, ...], ...]:
        """Return when the units of each resource can take on new work, factory after factory."""
        return (
            self.opening.units if self.opening else tuple((0,) * each.units for each in self.resources) * self.factories
        )

    def resource_names(self, resources: Iterable[int], between: str = " and ") -> str:
        return between.join(self.resources[each].name for each in resources)

    def unit_name(self, factory: int, resource: int, unit: int) -> str:
        """Name one unit of a resource for a planner."""
        name, units, _ = self.resources[resource]
        return name + f" #{unit + 1}" * (units > 1) + f" in factory {factory + 1}" * (self.factories > 1)

    def tooling(self, job: int, operation: int) -> Tooling:
        step = self.jobs[job].operations[operation]
        return Tooling(step.family, self.jobs[job].name, step.lot) if step.lot else Tooling(step.family)

    def label(self, job: int, operation: int) -> str:
        """Name an operation for a planner."""
        return f"{self.jobs[job].name} step {self.jobs[job].operations[operation].name}"

    def time_text(self, ticks: int) -> str:
        """Write a moment as a date or, if the shop has none, as a number."""
        return date_text(self.clock.date_of(ticks, self.decimals)) if self.clock else to_text(ticks, self.decimals)

    def length_text(self, ticks: int) -> str:
        """Write a length of time in hours or minutes or, if the shop has no dates, as a number."""
        if self.clock is None:
            return to_text(ticks, self.decimals)
        hours = self.clock.hours(ticks, self.decimals)
        return f"{hours:,.1f}".removesuffix(".0") + " h" if abs(hours) >= 1 else f"{60 * hours:.3g} min"

    @property
    def min_work(self) -> int | float:
        """Sum each operation's shortest time, in the user's time unit."""
        return to_number(sum(operation.min_duration for operation in self.operations), self.decimals)

    def __repr__(self) -> str:
        size = f"{len(self.jobs)} jobs, {len(self.machines)} machines, {len(self.operations)} operations"
        return f"<Instance {self.name!r}: {size}>"
