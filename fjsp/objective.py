"""What is minimised: a weighted sum of terms, each measured on a finished schedule."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal, DecimalException
from fractions import Fraction
from numbers import Real
from typing import NamedTuple

from fjsp.analysis.changes import count_changes
from fjsp.errors import InputError, quoted, suggestion
from fjsp.instance import Instance, Job
from fjsp.machine_queues import machine_queues
from fjsp.machine_states import MachineStates
from fjsp.schedule import Schedule

_LEAST_WEIGHT, _MOST_WEIGHT = Decimal("1e-15"), Decimal("1e15")


class Penalty(NamedTuple):
    """What one term charges a job for ending after `threshold`: `step` at once, and `slope` for each unit of time.

    Neither is negative, so a job never gains by ending later. A threshold of None is never passed.
    """

    threshold: int | None
    slope: int | Decimal = 0
    step: int | Decimal = 0


class Term(NamedTuple):
    """One measure of a schedule, exact and in the user's unit."""

    meaning: str
    measure: Callable[[Schedule], Fraction]
    needs_due_dates: bool = False
    is_time: bool = True  # or else it is in the jobs' weights, or a count
    needs_earlier_plan: bool = False
    penalty: Callable[[Job], Penalty] | None = None  # set if the term is a sum over the jobs


def job_term(meaning: str, penalty: Callable[[Job], Penalty], **flags: bool) -> Term:
    """A term that adds up a penalty for each job. The search needs no further code for it."""

    def measure(schedule: Schedule) -> Fraction:
        ticks_by_slope, steps = Counter[int | Decimal](), Counter[int | Decimal]()  # fractions are slow, weights few
        for job, end in _ends(schedule):
            threshold, slope, step = penalty(job)
            if threshold is not None and end > threshold:
                ticks_by_slope[slope] += end - threshold
                steps[step] += 1
        return _in_unit(schedule, _weighted(ticks_by_slope)) + _weighted(steps)

    return Term(meaning, measure, penalty=penalty, **flags)


def _in_unit(schedule: Schedule, ticks: int | Fraction) -> Fraction:
    return Fraction(ticks, 10**schedule.instance.decimals)


def _ends(schedule: Schedule) -> Iterable[tuple[Job, int]]:
    return zip(schedule.instance.jobs, schedule.job_ends(), strict=True)


def _weighted(amounts: Mapping[int | Decimal, int]) -> Fraction:
    return sum((Fraction(weight) * amount for weight, amount in amounts.items()), Fraction())


def _makespan(schedule: Schedule) -> Fraction:
    return _in_unit(schedule, max((placed.end for placed in schedule.placements), default=0))


def _max_tardiness(schedule: Schedule) -> Fraction:
    delays = (end - job.due for job, end in _ends(schedule) if job.due is not None)
    return _in_unit(schedule, max([0, *delays]))


def _setup_time(schedule: Schedule) -> Fraction:
    shop = schedule.instance
    if not shop.may_need_setups:
        return Fraction()
    entries = (entry for queue in machine_queues(schedule).values() for entry in queue)
    coming = sum(setup for placed, setup in entries if not schedule.is_past(placed))
    return _in_unit(schedule, MachineStates(shop).setup_time + coming)


def _changes(schedule: Schedule) -> Fraction:
    counts = count_changes(schedule)
    return Fraction(counts["moved"] + counts["other_machine"])


TERMS = {
    "makespan": Term("the last end", _makespan),
    "tardiness": job_term(
        "the sum of each late job's weight times its delay",
        lambda job: Penalty(job.due, slope=job.weight),
        needs_due_dates=True,
    ),
    "late_jobs": job_term(
        "the sum of the weights of the late jobs",
        lambda job: Penalty(job.due, step=job.weight),
        needs_due_dates=True,
        is_time=False,
    ),
    "max_tardiness": Term("the longest delay of a job", _max_tardiness, needs_due_dates=True),
    "flow_time": job_term(
        "the sum of each job's weight times the time from its release to its end",
        lambda job: Penalty(job.release, slope=job.weight),
    ),
    "setup_time": Term("the sum of all setups", _setup_time),
    "changes": Term(
        "the operations whose machine or start differs from the earlier plan",
        _changes,
        is_time=False,
        needs_earlier_plan=True,
    ),
}


@dataclass(frozen=True)
class Objective:
    """A weight for each term that counts."""

    weights: Mapping[str, Decimal]

    @property
    def name(self) -> str:
        return " + ".join(term if weight == 1 else f"{weight:f} × {term}" for term, weight in self.weights.items())

    def measure(self, schedule: Schedule) -> tuple[int | float, dict[str, int | float]]:
        """The objective's value, and that of every term, whether it counts or not."""
        has_plan = schedule.instance.has_earlier_plan
        exact = {
            name: term.measure(schedule) for name, term in TERMS.items() if has_plan or not term.needs_earlier_plan
        }
        total = sum((Fraction(weight) * exact[name] for name, weight in self.weights.items()), Fraction())
        return _plain(total), {name: _plain(value) for name, value in exact.items()}


def _plain(value: Fraction) -> int | float:
    return int(value) if value.denominator == 1 else float(value)


MAKESPAN = Objective({"makespan": Decimal(1)})


def objective_for(given: str | Mapping[str, object], instance: Instance) -> Objective:
    """From a term's name, "auto", or a weight for each of some terms. The terms come in the order of TERMS."""
    if given == "auto":
        given = "tardiness" if instance.has_due_dates else "makespan"
    if isinstance(given, str):
        given = {given: 1}
    if not isinstance(given, Mapping):
        raise InputError(f"objective: expected a term, or weights such as {{tardiness: 1}}, not {quoted(given)}")
    for term in given:
        if term not in TERMS:
            known = f"the terms are {', '.join(TERMS)}"
            raise InputError(f"objective: unknown term {quoted(term)}{suggestion(term, TERMS)}; {known}")
    weights = {term: weight for term in TERMS if term in given and (weight := _weight(term, given[term]))}
    if not weights:
        raise InputError("objective: at least one term needs a weight above 0")
    for term in weights:
        if TERMS[term].needs_due_dates and not instance.has_due_dates:
            raise InputError(f"objective: {term} needs due dates, but no job of {quoted(instance.name)} has `due`")
        if TERMS[term].needs_earlier_plan and not instance.has_earlier_plan:
            raise InputError(f"objective: {term} needs an earlier plan to compare with; set `previous`")
    return Objective(weights)


def _weight(term: str, given: object) -> Decimal:
    try:
        if isinstance(given, Real | Decimal | str) and not isinstance(given, bool):
            weight = Decimal(given if isinstance(given, Decimal | str | int) else f"{float(given):.15g}")
            if weight == 0 or _LEAST_WEIGHT <= weight <= _MOST_WEIGHT:
                return Decimal(f"{weight.normalize():f}")
    except DecimalException:
        pass
    raise InputError(f"objective.{term}: the weight should be 0 or a number from 1e-15 to 1e15, not {quoted(given)}")


def terms_that_apply(instance: Instance, objective: Objective = MAKESPAN) -> list[str]:
    """The terms worth showing: the makespan, those that count, and those for which the shop has the data."""
    shown = {"makespan", *objective.weights}
    if instance.has_due_dates:
        shown |= {name for name, term in TERMS.items() if term.needs_due_dates}
    if any(job.release or job.weight != 1 for job in instance.jobs):
        shown.add("flow_time")
    if instance.may_need_setups:
        shown.add("setup_time")
    if instance.has_earlier_plan:
        shown.add("changes")
    return [name for name in TERMS if name in shown]
