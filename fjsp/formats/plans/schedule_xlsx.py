"""This module writes schedule.xlsx: a dated plan for people, with its orders, dispatch lists and machine load."""

from collections.abc import Callable, Iterator
from datetime import date, datetime
from functools import partial
from itertools import pairwise, product

from fjsp.analysis.changes import change_of
from fjsp.analysis.comparison import against_earlier_plan
from fjsp.analysis.delays import causes_of_lateness, causes_text
from fjsp.analysis.performance import job_ends, setup_runs
from fjsp.calendars import Calendar, calendars
from fjsp.dates import Clock, due_day
from fjsp.formats.plans.progress_form import progress_form
from fjsp.formats.tables.workbook_writing import Column, Listing, write_workbook
from fjsp.holds import Staffing
from fjsp.instance import Instance, Job
from fjsp.machine_queues import machine_queues
from fjsp.past import predecessors
from fjsp.schedule import Schedule

_HOURS = "#,##0.0"
_SIGNED_HOURS = f"+{_HOURS};-{_HOURS};0.0"


def format_workbook(schedule: Schedule, clock: Clock) -> bytes:
    """Return the bytes of schedule.xlsx."""
    sheets = _Sheets(schedule, clock)
    changes = [sheets.changes()] if schedule.instance.has_earlier_plan else []
    people = [sheets.resources()] if schedule.instance.resources else []
    return write_workbook(
        [sheets.orders(), *changes, sheets.dispatch(), *people, sheets.load(), progress_form(schedule)]
    )


class _Sheets:
    """This makes the sheets of one schedule. A column that is empty for this shop is left out."""

    def __init__(self, schedule: Schedule, clock: Clock) -> None:
        self._schedule, self._shop, self._queues = schedule, schedule.instance, machine_queues(schedule)
        self._date: Callable[[int], datetime] = partial(clock.date_of, decimals=self._shop.decimals)
        self._hours: Callable[[int], float] = partial(clock.hours, decimals=self._shop.decimals)
        self._calendars = calendars(self._shop)
        self._staffing = Staffing(schedule)
        self._carried = list(dict.fromkeys(header for job in self._shop.jobs for header, _ in job.columns))

    def orders(self) -> Listing:
        shop = self._shop
        causes = causes_of_lateness(self._schedule)
        starts: dict[int, int] = {}
        for placed in self._schedule.placements:
            starts[placed.job] = min(placed.start, starts.get(placed.job, placed.start))
        rows = []
        for each in sorted(job_ends(self._schedule), key=lambda e: (-max(e.lateness or 0, 0), e.end)):
            job = shop.jobs[each.job]
            status = None if each.due is None else "late" if each.is_late else "on time"
            lateness = None if each.lateness is None else round(self._hours(each.lateness), 3)
            dates = self._date(job.release), self._date(starts[each.job]), self._date(each.end), self._due(each.due)
            why = causes_text(self._schedule, causes.get(each.job, []))
            rows.append((job.name, job.note, float(job.weight), *dates, status, lateness, why, *self._carried_of(job)))
        columns = [*map(Column, ("Order", "Makes", "Weight")), *map(_dated, ("Release", "Start", "End", "Due"))]
        columns += [Column("Status"), Column("Lateness (h)", _SIGNED_HOURS), Column("Why late")]
        return Listing("Orders", [*columns, *map(Column, self._carried)], rows, alarm=("Status", "late"))

    def changes(self) -> Listing:
        rows = []
        for each in against_earlier_plan(self._schedule):
            before, after = (None if end is None else self._date(end) for end in (each.before, each.after))
            shift = None if each.later_by is None else round(self._hours(each.later_by), 3)
            rows.append((each.job, before, after, shift, self._due(each.due), each.verdict))
        columns = [Column("Order"), _dated("End before"), _dated("End now"), Column("Later by (h)", _SIGNED_HOURS)]
        return Listing("Changes", [*columns, _dated("Due"), Column("Change")], rows, alarm=("Change", "newly late"))

    def dispatch(self) -> Listing:
        """List what each machine has yet to do or to finish."""
        rows = list(self._dispatch_rows())
        columns = [
            *map(Column, ("Machine", "Order", "Makes", "Step", "Description", "Family", "Who")),
            _dated("Changeover starts"),
        ]
        columns += [Column("Changeover (min)"), _dated("Start"), _dated("End"), Column("Setup and run (min)")]
        columns += [Column("Paused (min)"), _dated("Due"), Column("Next machine"), Column("Change")]
        breaks = [at for at, (row, following) in enumerate(pairwise(rows), 1) if row[0] != following[0]]
        return Listing("Dispatch", columns, rows, breaks=breaks)

    def _dispatch_rows(self) -> Iterator[tuple[object, ...]]:
        schedule, shop = self._schedule, self._shop
        setups, next_machines = setup_runs(schedule), self._next_machines()
        for (factory, machine), queue in sorted(self._queues.items()):
            for placed, setup in queue:
                job = shop.jobs[placed.job]
                step = job.operations[placed.operation]
                if schedule.is_past(placed) and (
                    placed.end <= (shop.now or 0) or (step.actual and step.actual.end is not None)
                ):
                    continue
                mode = self._staffing.mode_of(placed) if shop.resources and not step.past else None
                work = mode.duration if mode else self._calendars[machine].worked_since(placed.start, placed.end)
                who = shop.resource_names(schedule.assignment(placed).resources, ", ")
                setup = 0 if schedule.is_past(placed) else setup
                changeover = self._date(setups[placed].stretches[0][0]) if setup else None, self._minutes(setup) or None
                description = step.note or next(
                    (text for header, text in job.columns if "descr" in header.casefold()), None
                )
                about = _machine_name(shop, factory, machine), job.name, job.note, step.name, description, step.family
                times = self._date(placed.start), self._date(placed.end), self._minutes(work)
                paused = self._minutes(placed.end - placed.start - work) or None
                change = change_of(schedule, placed).replace("_", " ") if shop.has_earlier_plan or step.past else None
                following = ", ".join(next_machines.get((placed.job, placed.operation), ()))
                yield *about, who, *changeover, *times, paused, self._due(job.due), following, change

    def resources(self) -> Listing:
        """List what each person and each tool has yet to do or to finish."""
        shop, rows = self._shop, []
        for (factory, resource, unit), holds in self._staffing.by_unit().items():
            for start, end, _, placed, is_for_setup in holds:
                if end > (shop.now or 0):
                    job = shop.jobs[placed.job]
                    step, machine = job.operations[placed.operation], shop.machines[placed.machine]
                    about = job.name, job.note, step.name, step.note, machine, "setup" if is_for_setup else "all of it"
                    rows.append(
                        (
                            shop.unit_name(factory, resource, unit),
                            *about,
                            self._date(start),
                            self._date(end),
                            self._due(job.due),
                        )
                    )
        columns = [*map(Column, ("Resource", "Order", "Makes", "Step", "Description", "Machine", "For"))]
        breaks = [at for at, (row, following) in enumerate(pairwise(rows), 1) if row[0] != following[0]]
        return Listing("People and tools", [*columns, *map(_dated, ("From", "To", "Due"))], [*rows], breaks=breaks)

    def _resource_loads(self, now: int, last: int) -> Iterator[tuple[object, ...]]:
        shop, by_resource = self._shop, self._staffing.by_resource()
        for factory, (resource, (name, units, availability)) in product(
            range(shop.factories), enumerate(shop.resources)
        ):
            calendar = Calendar(*availability)
            holds = [each for each in by_resource.get((factory, resource), ()) if each.end > now]
            held = sum(calendar.working_time(max(each.start, now), each.end) for each in holds)
            available = units * calendar.working_time(now, last)
            hours = [round(self._hours(ticks), 3) for ticks in (available, held, available - held)]
            done = self._date(max(each.end for each in holds)) if holds else None
            label = f"{name} in factory {factory + 1}" if shop.factories > 1 else name
            yield label, len(holds), *hours[:2], None, hours[2], held / (available or 1), done

    def _next_machines(self) -> dict[tuple[int, int], dict[str, None]]:
        """Return the machines to which each operation's work goes on, in its own order or in an assembly."""
        found: dict[tuple[int, int], dict[str, None]] = {}
        for placed in self._schedule.placements:
            for earlier, _ in predecessors(self._shop, (placed.job, placed.operation)):
                found.setdefault(earlier, {})[self._shop.machines[placed.machine]] = None
        return found

    def _due(self, due: int | None) -> date | None:
        return None if due is None else due_day(self._date(due))

    def _carried_of(self, job: Job) -> list[str | None]:
        return [dict(job.columns).get(header) for header in self._carried]

    def _minutes(self, ticks: int) -> float:
        return round(60 * self._hours(ticks), 2)

    def load(self) -> Listing:
        """List each machine's hours, from now to the plan's last end."""
        shop, now = self._shop, self._shop.now or 0
        last = max(now, *self._schedule.job_ends())
        rows = []
        for factory in range(shop.factories):
            for machine, calendar in enumerate(self._calendars):
                if machine in shop.retired:
                    continue
                queue = [each for each in self._queues.get((factory, machine), []) if each.placed.end > now or not now]
                work = sum(calendar.working_time(max(placed.start, now), placed.end) for placed, _ in queue)
                setups = sum(setup for placed, setup in queue if not self._schedule.is_past(placed))
                available = calendar.working_time(now, last)
                hours = (round(self._hours(ticks), 3) for ticks in (available, work, setups, available - work - setups))
                done = self._date(queue[-1].placed.end) if queue else None
                load = (work + setups) / (available or 1)
                rows.append((_machine_name(shop, factory, machine), len(queue), *hours, load, done))
        columns = [Column("Machine or resource" if shop.resources else "Machine"), Column("Operations")]
        columns += [Column(f"{name} (h)", _HOURS) for name in ("Available", "Setup and run", "Changeovers", "Idle")]
        return Listing(
            "Load", [*columns, Column("Load", "0%"), _dated("Last end")], [*rows, *self._resource_loads(now, last)]
        )


def _dated(header: str) -> Column:
    return Column(header, has_weekday=True)


def _machine_name(shop: Instance, factory: int, machine: int) -> str:
    name = shop.machines[machine]
    return f"{name} in factory {factory + 1}" if shop.factories > 1 else name
