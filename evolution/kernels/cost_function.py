"""The objective as kernels see it.

A job's cost is a piecewise linear function of its end: the sum of one penalty for each term that is a sum over jobs.
Weights are scaled to whole numbers, so a cost's whole part is exact up to EXACT_COSTS. Its fraction grows with the
makespan, and breaks ties.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from evolution.kernels.compiled import NEVER, Array, inlined
from fjsp.instance import Instance
from fjsp.objective import TERMS, Objective

EXACT_COSTS = 2**53  # a float holds every whole number up to this
WITH_A_MISSED_PIN = 1e300  # a cost that no other reaches


class CostFunction(NamedTuple):
    """What a schedule costs. Arrays are by job, and those of the penalties have a row for each term."""

    release: Array
    due: Array
    weight: Array  # as the user gave it
    threshold: Array  # of a penalty: the last end that it does not charge
    slope: Array  # of a penalty: its cost for each tick beyond that
    step: Array  # of a penalty: its cost for passing the threshold at all
    free_until: Array  # the last end that costs nothing, but for the makespan
    last_threshold: Array  # from here on the job's cost is linear
    costs_per_unit: float
    makespan: float = 0.0  # the price of a tick
    max_tardiness: float = 0.0
    setup_time: float = 0.0
    changes: float = 0.0  # the price of one change
    has_steps: bool = False
    counts_due_dates: bool = False
    tie_scale: float = 0.0  # about a makespan; 0 if the makespan is all that counts
    job_length: float = 1.0  # the mean of the jobs' least work, and at least a tick
    # These three come from the past, which no solution holds.
    fixed: float = 0.0
    least_makespan: int = 0
    least_tardiness: int = 0  # of the latest job

    @property
    def has_penalties(self) -> bool:
        return len(self.threshold) > 0


def cost_function_of(instance: Instance, objective: Objective) -> CostFunction:
    opening, ticks, count = instance.opening, 10**instance.decimals, len(instance.jobs)
    finished = opening.finished if opening else ()
    jobs = (*instance.jobs, *(job for job, _ in finished))
    weights = {name: Fraction(weight) for name, weight in objective.weights.items()}
    penalties = {name: [*map(penalty, jobs)] for name in weights if (penalty := TERMS[name].penalty)}
    rates = {rate for row in penalties.values() for each in row for rate in (each.slope, each.step)}
    job_scale = math.lcm(*(Fraction(rate).denominator for rate in rates))
    scale = job_scale * math.lcm(*(weight.denominator for weight in weights.values()))

    threshold: Array = np.zeros((len(penalties), len(jobs)), np.int64)
    slope: Array = np.zeros(threshold.shape)
    step: Array = np.zeros(threshold.shape)
    for row, (name, own) in enumerate(penalties.items()):
        prices = {rate: Fraction(rate) * weights[name] * scale for rate in rates}
        threshold[row] = [NEVER if each.threshold is None else each.threshold for each in own]
        slope[row] = [float(prices[each.slope]) for each in own]
        step[row] = [float(prices[each.step]) * ticks for each in own]

    due = np.array([NEVER if job.due is None else job.due for job in jobs], np.int64)

    # What is fixed of a job has cost something already. Only what it ends beyond that can cost more.
    least_ends = (*(opening.least_ends if opening else [None] * count), *(end for _, end in finished))
    reached = np.array([-NEVER if end is None else end for end in least_ends], np.int64)
    beyond = (reached - threshold).clip(0)
    fixed = float((slope * beyond + np.where(beyond, step, 0)).sum())
    least_tardiness = int((reached - due).max(initial=0))
    threshold, slope, step = (each[:, :count].copy() for each in (threshold + beyond, slope, np.where(beyond, 0, step)))
    jobs, due = instance.jobs, due[:count]

    free_until = threshold.min(axis=0, initial=NEVER)
    work = sum(operation.min_duration for operation in instance.operations)
    return CostFunction(
        release=np.array([job.release for job in jobs], np.int64),
        due=due,
        weight=np.array([float(job.weight) for job in jobs]),
        threshold=threshold,
        slope=slope,
        step=step,
        free_until=np.minimum(free_until, due) if "max_tardiness" in weights else free_until,
        last_threshold=threshold.max(axis=0, initial=-NEVER),
        costs_per_unit=float(scale * ticks),
        makespan=float(weights.get("makespan", 0) * scale),
        max_tardiness=float(weights.get("max_tardiness", 0) * scale),
        setup_time=float(weights.get("setup_time", 0) * scale),
        changes=float(weights.get("changes", 0) * scale * ticks),
        has_steps=bool(step.any()),
        counts_due_dates=any(TERMS[name].needs_due_dates for name in weights),
        tie_scale=0.0 if set(weights) == {"makespan"} else 1 + work / len(instance.machines),
        job_length=max(1.0, work / len(jobs)),
        fixed=fixed + float(weights.get("setup_time", 0) * scale * (opening.setup_time if opening else 0)),
        least_makespan=opening.makespan if opening else 0,
        least_tardiness=least_tardiness,
    )


def makespan_cost_function(jobs: int, costs_per_unit: float) -> CostFunction:
    """That of a plain shop, whose jobs have no dates and no weights."""
    never, no_penalties = np.full(jobs, NEVER), np.zeros((0, jobs))
    return CostFunction(
        release=np.zeros(jobs, np.int64),
        due=never,
        weight=np.ones(jobs),
        threshold=no_penalties.astype(np.int64),
        slope=no_penalties,
        step=no_penalties,
        free_until=never,
        last_threshold=-never,
        costs_per_unit=costs_per_unit,
        makespan=1.0,
    )


@inlined
def job_cost(objective: CostFunction, job: int, end: int) -> float:
    """The sum of the job's penalties."""
    cost = 0.0
    for row in range(len(objective.threshold)):
        cost += _penalty(objective, row, job, end)
    return cost


@inlined
def total_cost(objective: CostFunction, ends: Array, setup_time: int, changes: int) -> tuple[float, int]:
    """The cost of a schedule whose jobs have these ends, and the last of those."""
    cost = objective.fixed + objective.setup_time * setup_time + objective.changes * changes
    for row in range(len(objective.threshold)):
        for job in range(len(ends)):
            cost += _penalty(objective, row, job, ends[job])
    makespan, max_tardiness = 0, objective.least_tardiness
    for job in range(len(ends)):
        makespan = max(makespan, ends[job])
        max_tardiness = max(max_tardiness, ends[job] - objective.due[job])
    cost += objective.makespan * max(makespan, objective.least_makespan) + objective.max_tardiness * max_tardiness
    if objective.tie_scale:
        cost += 0.5 * makespan / (makespan + objective.tie_scale)
    return cost, makespan


@inlined
def _penalty(objective: CostFunction, row: int, job: int, end: int) -> float:
    beyond = max(0, end - objective.threshold[row, job])
    step = objective.step[row, job]
    return objective.slope[row, job] * beyond + (step if beyond else 0.0)
