"""Every schedule of a tiny shop, tick by tick. It shares no logic with the solver, the checker or the objective."""

from fractions import Fraction
from itertools import count

from fjsp.schedule import Placement, Schedule


def optimum(instance, objective):
    """The least (objective value, makespan), in the user's unit and in the form that `Objective.measure` gives.

    Meant for up to about 6 operations.
    """
    every = (terms(schedule, setup_time) for schedule, setup_time in schedules(instance))
    best = min(
        (sum(Fraction(weight) * each[term] for term, weight in objective.weights.items()), each["makespan"])
        for each in every
    )
    return tuple(int(value) if value.denominator == 1 else float(value) for value in best)


def schedules(instance):
    """Each schedule in which nothing can start earlier without a change of order, with its setup time in ticks."""
    total, seen = len(instance.operations), set()

    def extend(placed, queues, setup_time):
        if (state := frozenset(queues.items())) in seen:
            return
        seen.add(state)
        if len(placed) == total:
            yield Schedule(instance, tuple(placed.values())), setup_time
        for j, o, ready in _startable(instance, placed):
            step = instance.jobs[j].operations[o]
            factories = {each.factory for each in placed.values() if each.job == j} or range(instance.factories)
            for factory in factories:
                for machine, duration in step.options:
                    queue = queues.get((factory, machine), ())
                    free = queue[-1].end if queue else 0
                    family = instance.jobs[queue[-1].job].operations[queue[-1].operation].family if queue else None
                    setup = setup_between(instance, machine, family, step.family)
                    start, end = _earliest(instance.spans(machine), free, setup, ready, duration, step.pauses)
                    new = Placement(j, o, machine, start, end, factory)
                    longer = queues | {(factory, machine): (*queue, new)}
                    yield from extend(placed | {(j, o): new}, longer, setup_time + setup)

    return extend({}, {}, 0)


def _startable(instance, placed):
    """The operations that wait for nothing unplaced, each with the moment from which its job lets it start."""
    for j, job in enumerate(instance.jobs):
        others = [((k, o), 0) for k in job.after for o in range(len(instance.jobs[k].operations))]
        for o in range(len(job.operations)):
            waits = others + [((j, earlier), job.operations[earlier].lag) for earlier in job.before(o)]
            if (j, o) not in placed and all(key in placed for key, _ in waits):
                yield j, o, max([job.release, *(placed[key].end + lag for key, lag in waits)])


def setup_between(instance, machine, source, target):
    rows = [
        row
        for row in instance.setups
        if row.target == target
        and (row.machines is None or machine in row.machines)
        and (source != target if row.source is None else source == row.source)
    ]
    return max(rows, key=lambda row: (row.source is not None, row.machines is not None)).time if rows else 0


def is_open(spans, tick):
    return not any(start <= tick < end for start, end in spans)


def _after_work(spans, tick, work):
    while work:
        work -= is_open(spans, tick)
        tick += 1
    return tick


def _earliest(spans, free, setup, ready, duration, pauses):
    for start in count(max(ready, _after_work(spans, free, setup))):
        end = _after_work(spans, start, duration)
        is_as_a_shift_ends = duration == 0 < start and is_open(spans, start - 1)
        if (is_open(spans, start) or is_as_a_shift_ends) and (pauses or end == start + duration):
            return start, end


def terms(schedule, setup_time):
    """All six, as fractions in the user's unit."""
    jobs, tick = schedule.instance.jobs, Fraction(1, 10**schedule.instance.decimals)
    ends = [max(placed.end for placed in schedule.placements if placed.job == j) for j in range(len(jobs))]
    delays = [0 if job.due is None else max(0, end - job.due) for job, end in zip(jobs, ends, strict=True)]
    weights = [job.weight if isinstance(job.weight, int) else Fraction(job.weight) for job in jobs]
    return {
        "makespan": tick * max(ends),
        "tardiness": tick * sum(weight * delay for weight, delay in zip(weights, delays, strict=True)),
        "late_jobs": Fraction(sum(weight for weight, delay in zip(weights, delays, strict=True) if delay)),
        "max_tardiness": tick * max(delays),
        "flow_time": tick * sum(w * (end - job.release) for w, end, job in zip(weights, ends, jobs, strict=True)),
        "setup_time": tick * setup_time,
    }
