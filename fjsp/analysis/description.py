"""This module describes a shop in figures and words, so that a person can see whether it was read as they meant."""

from fjsp.calendars import Calendar, calendars, one_off_spans
from fjsp.dates import Clock, date_text, due_text
from fjsp.instance import Instance, Job
from fjsp.times import to_text

_MOST_STEPS = 12
_MOST_TIMES = 4


def extra_counts(shop: Instance) -> dict[str, int]:
    """Count how much the shop has of each thing that a plain one lacks."""
    counts = {
        "releases": sum(job.release > 0 for job in shop.jobs),
        "due_dates": sum(job.due is not None for job in shop.jobs),
        "weighted_jobs": sum(job.weight != 1 for job in shop.jobs),
        "jobs_after_jobs": sum(bool(job.after) for job in shop.jobs),
        "jobs_with_graphs": sum(any(step.after is not None for step in job.operations) for job in shop.jobs),
        "lags": sum(step.lag > 0 for step in shop.operations),
        "families": len(shop.families),
        "setup_rows": len(shop.setups),
        "unavailable_spans": sum(len(one_off_spans(shop, machine)) for machine in range(len(shop.machines))),
        "without_pauses": sum(not step.pauses for step in shop.operations),
        "resources": len(shop.resources),
        "with_needs": sum(bool(step.needs or step.resource_times) for step in shop.operations),
        "pinned": sum(step.pin is not None for step in shop.operations),
        "in_lots": sum(step.lot is not None for step in shop.operations),
        "begun": sum(step.has_begun for step in shop.operations),
    }
    return {name: count for name, count in counts.items() if count}


def dated_facts(shop: Instance, clock: Clock) -> dict[str, object]:
    """Describe a dated shop: its start and unit, its range of releases and due dates, and each machine's hours."""

    def span(moments: list[int]) -> str:
        return " to ".join(dict.fromkeys(_date(shop, clock, ticks) for ticks in (min(moments), max(moments))))

    dues = [job.due for job in shop.jobs if job.due is not None]
    hours = [*zip(shop.machines, calendars(shop), strict=True)]
    hours += [
        (f"{name} ({units} of them)" if units > 1 else name, Calendar(*own)) for name, units, own in shop.resources
    ]
    weekly = {
        name: round(168 * calendar.work_per_period / calendar.period, 2) if calendar.period else 168
        for name, calendar in hours
    }
    return {
        "start": date_text(clock.start),
        "unit": clock.unit,
        **({"now": _date(shop, clock, shop.now)} if shop.now is not None else {}),
        "released": span([job.release for job in shop.jobs]),
        **({"due": span(dues)} if dues else {}),
        "hours_a_week": weekly,
    }


def _date(shop: Instance, clock: Clock, ticks: int) -> str:
    return date_text(clock.date_of(ticks, shop.decimals))


def first_job(shop: Instance) -> list[str]:
    return job_lines(shop, shop.jobs[0], _MOST_STEPS)


def job_lines(shop: Instance, job: Job, most_steps: int) -> list[str]:
    """Describe a job, with a line for each of its first steps."""
    due = ""
    if job.due is not None and shop.clock:
        due = f"due {due_text(shop.clock.date_of(job.due, shop.decimals))}"
    elif job.due is not None:
        due = f"due {to_text(job.due, shop.decimals)}"
    lines = [", ".join(filter(None, (job.name, job.note, due)))]
    for step in job.operations[:most_steps]:
        times = [f"{to_text(ticks, shop.decimals)} on {_machine(shop, at)}" for at, ticks in step.options[:_MOST_TIMES]]
        if len(step.options) > _MOST_TIMES:
            times.append("...")
        needs = [shop.resource_names(each.any_of, " or ") + " for setup" * each.is_for_setup for each in step.needs]
        needs += ["one of several workers, each with a time of their own"] * bool(step.resource_times)
        lines.append(f"step {step.name}: {' or '.join(times)}" + "".join(f"; needs {each}" for each in needs))
    if len(job.operations) > most_steps:
        lines.append(f"and {len(job.operations) - most_steps:,} more steps")
    return lines


def _machine(shop: Instance, index: int) -> str:
    name = shop.machines[index]
    return f"machine {name}" if name.isdigit() else name
