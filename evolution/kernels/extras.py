"""What a real shop has beyond chains of operations, as the flat arrays that kernels read."""

from typing import NamedTuple

import numpy as np

from evolution.kernels.calendar import Calendar, always_available, calendar_of
from evolution.kernels.compiled import Array, inlined, offsets, signed, unsigned
from evolution.kernels.cost_function import CostFunction, cost_function_of, makespan_cost_function
from evolution.kernels.setups import Setups, no_setups, setups_of
from fjsp.instance import Instance
from fjsp.objective import Objective


class Arcs(NamedTuple):
    """Each operation's neighbours on one side, within its job and between jobs."""

    first: Array  # by operation, with one more entry at the end
    other: Array


class Extras(NamedTuple):
    """The constraints and the objective of a shop that is not plain.

    A plain makespan shop has None instead, and its kernels are compiled without any of this.
    """

    release: Array  # by operation
    lag: Array  # 0 for one that nothing in its job follows
    pauses: Array  # whether it may stop for an unavailable span
    is_ending: Array  # whether nothing in its job follows it
    before: Arcs
    after: Arcs
    endings: Arcs  # by job: the operations that nothing in it follows
    setups: Setups
    calendar: Calendar
    objective: CostFunction
    now: int = 0
    # These three have no columns in a shop that does not need them.
    planned: Array = np.zeros((3, 0), np.int64)  # each operation's option, start and end in an earlier plan
    reserved: Array = np.zeros((5, 0), np.int64)  # see kernels/reservations.py
    factory: Array = np.zeros(0, np.int64)  # by job: where it has begun and must stay, or -1


@inlined
def arcs_of(arcs: Arcs, owner: int) -> range:
    """The indices into `arcs.other` of one operation's or one job's arcs."""
    return range(signed(arcs.first[unsigned(owner)]), signed(arcs.first[unsigned(owner + 1)]))


def extras_of(instance: Instance, objective: Objective) -> Extras:
    jobs, steps = instance.jobs, instance.operations
    first = offsets([len(job.operations) for job in jobs]).tolist()
    endings = [[at + index for index in job.lasts()] for at, job in zip(first, jobs, strict=False)]
    before: list[list[int]] = []
    for at, job in zip(first, jobs, strict=False):
        waited_for = [operation for other in job.after for operation in endings[other]]
        before += [[at + each for each in job.before(index)] or waited_for for index in range(len(job.operations))]
    arcs = arcs_from(before)
    ends = arcs_from(endings)
    lag = np.array([*(step.lag for step in steps), 0], np.int64)
    lag[ends.other] = 0
    begun_in = instance.opening.factories if instance.opening and instance.factories > 1 else ()
    return Extras(
        release=np.array([max(job.release, step.release) for job in jobs for step in job.operations], np.int64),
        lag=lag,
        pauses=np.array([step.pauses for step in steps], bool),
        is_ending=np.bincount(ends.other, minlength=len(steps)) > 0,
        before=arcs,
        after=reversed_arcs(arcs),
        endings=ends,
        setups=setups_of(instance),
        calendar=calendar_of(instance),
        objective=cost_function_of(instance, objective),
        now=instance.now or 0,
        factory=np.array([-1 if each is None else each for each in begun_in], np.int64),
    )


def chain_extras(first_operation: Array, machines: int, costs_per_unit: float) -> Extras:
    """The extras that describe a plain makespan shop, for kernels that have no plain form."""
    count, jobs = int(first_operation[-1]), len(first_operation) - 1
    is_ending = np.bincount(first_operation[1:] - 1, minlength=count) > 0
    after = Arcs(offsets(~is_ending).astype(np.uint32), np.flatnonzero(~is_ending).astype(np.uint32) + np.uint32(1))
    return Extras(
        release=np.zeros(count, np.int64),
        lag=np.zeros(count + 1, np.int64),
        pauses=np.ones(count, bool),
        is_ending=is_ending,
        before=reversed_arcs(after),
        after=after,
        endings=Arcs(np.arange(jobs + 1, dtype=np.uint32), np.flatnonzero(is_ending).astype(np.uint32)),
        setups=no_setups(count, machines),
        calendar=always_available(machines),
        objective=makespan_cost_function(jobs, costs_per_unit),
    )


def arcs_from(lists: list[list[int]]) -> Arcs:
    others = np.fromiter((other for each in lists for other in each), np.uint32)
    return Arcs(offsets([*map(len, lists)]).astype(np.uint32), others)


def reversed_arcs(arcs: Arcs) -> Arcs:
    count = len(arcs.first) - 1
    owner = np.repeat(np.arange(count, dtype=np.uint32), np.diff(arcs.first))
    first = offsets(np.bincount(arcs.other, minlength=count)).astype(np.uint32)
    return Arcs(first, owner[np.argsort(arcs.other, kind="stable")])
