"""Lay out a schedule for the page's Gantt chart. Times are ticks, and names are listed once."""

from collections.abc import Collection
from heapq import nlargest
from itertools import islice, takewhile
from typing import Any

from fjsp.analysis.performance import setup_runs
from fjsp.calendars import Calendar, shared_downtime
from fjsp.dates import SECONDS_IN
from fjsp.holds import Staffing
from fjsp.instance import Availability, Instance, Span
from fjsp.schedule import Schedule
from traces.view.critical import critical_operations
from traces.view.moments import Moments

_MOST_SPANS = 50_000
_MOST_BREAKDOWNS = 2000


def gantt_data(schedule: Schedule, terms: Collection[str]) -> dict[str, Any]:
    """Return the chart's data. `terms` are those that the run minimises."""
    shop = schedule.instance
    critical = critical_operations(schedule, terms)
    setups = setup_runs(schedule) if shop.may_need_setups else {}
    lanes = sorted({(placed.factory, placed.machine) for placed in schedule.placements})
    lane_of = {lane: index for index, lane in enumerate(lanes)}
    family_of = {family: index for index, family in enumerate(shop.families)}
    bars: list[list[Any]] = []
    remarks = {}  # by bar, for the few that have any
    for placed in schedule.placements:
        step = shop.jobs[placed.job].operations[placed.operation]
        lane = lane_of[placed.factory, placed.machine]
        family = -1 if step.family is None else family_of[step.family]
        bar = [placed.job, step.name, lane, placed.start, placed.end, int(placed in critical.placements), family]
        state = "done" if schedule.is_past(placed) and placed.end <= (shop.now or 0) else "pinned" if step.pin else None
        who = shop.resource_names(schedule.assignment(placed).resources)
        note = "; ".join(filter(None, (step.note, who and f"with {who}")))
        if state or note:
            remarks[len(bars)] = state, note
        if (setup := setups.get(placed)) and setup.stretches:
            # What lies between its stretches is unavailable time, which the chart draws on top.
            bar += [setup.length, placed.start - setup.stretches[0][0]]
        bars.append(bar)
    units = Staffing(schedule).by_unit()
    for lane, holds in enumerate(units.values(), len(lanes)):
        for start, end, _, placed, is_for_setup in holds:
            step = shop.jobs[placed.job].operations[placed.operation]
            state = "done" if schedule.is_past(placed) and end <= (shop.now or 0) else None
            remarks[len(bars)] = state, f"{'sets up' if is_for_setup else 'at'} {shop.machines[placed.machine]}"
            bars.append([placed.job, step.name, lane, start, end, 0, family_of.get(step.family or "", -1)])
    hours = [shop.availability(machine) for _, machine in lanes]
    hours += [shop.resources[resource].availability for _, resource, _ in units]
    ends = schedule.job_ends()
    return {
        "decimals": shop.decimals,
        "clock": shop.clock and {"start": shop.clock.start.isoformat(), "seconds": SECONDS_IN[shop.clock.unit]},
        "now": shop.now,
        "lanes": [_label(shop, *lane) for lane in lanes] + [shop.unit_name(*unit) for unit in units],
        "factories": [factory for factory, _ in lanes] + [-1 - factory for factory, _, _ in units],  # a line parts them
        "families": shop.families,
        "jobs": [(job.name, end, job.due) for job, end in zip(shop.jobs, ends, strict=True)],
        "bars": bars,
        "remarks": remarks,
        "dueTexts": [Moments(shop).due(job.due) for job in shop.jobs] if shop.clock else None,
        "critical": {"button": critical.button, "caption": critical.caption, "hover": critical.hover},
        "breakdowns": _breakdowns(shop, hours, max(ends)) if shop.clock else [],
        **_unavailable(hours, max(ends)),
    }


def _label(shop: Instance, factory: int, machine: int) -> str:
    name = shop.machines[machine]
    return (f"F{factory + 1} · " if shop.factories > 1 else "") + (f"M{name}" if name.isdigit() else name)


def _breakdowns(shop: Instance, hours: list[Availability], makespan: int) -> list[tuple[int, int, int]]:
    """List the lane and the span of each downtime, but for holidays. Of too many, the longest are kept."""
    holidays = set(shared_downtime(shop))
    one_offs = (each.downtime if each.period else each.spans for each in hours)
    own = [(lane, *span) for lane, spans in enumerate(one_offs) for span in spans if span not in holidays]
    within = [(lane, start, min(end, makespan)) for lane, start, end in own if start < makespan]
    return nlargest(_MOST_BREAKDOWNS, within, lambda each: each[2] - each[1])


def _unavailable(hours: list[Availability], makespan: int) -> dict[str, Any]:
    """Machines with the same spans share a calendar. Of too many spans, the longest are kept."""
    calendars: dict[tuple[Span, ...], int] = {}
    calendar_of = []
    for availability in hours:
        most = len(availability.spans) + len(availability.downtime) + _MOST_SPANS
        within = takewhile(lambda span: span[0] < makespan, islice(Calendar(*availability).spans_from(0), most))
        spans = tuple((start, min(end, makespan)) for start, end in within)
        calendar_of.append(calendars.setdefault(spans, len(calendars)))
    total = sum(map(len, calendars))
    room = _MOST_SPANS // len(calendars) if total > _MOST_SPANS else total
    kept = [sorted(nlargest(room, spans, lambda span: span[1] - span[0])) for spans in calendars]
    return {"calendars": kept, "calendarOf": calendar_of, "spansLeftOut": total - sum(map(len, kept))}
