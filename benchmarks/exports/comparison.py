"""This module says how an imported shop differs from the true one, whatever its steps and machines are called."""

from collections.abc import Collection, Iterator, Sequence
from itertools import permutations, takewhile
from math import isclose
from typing import Literal, NamedTuple

from fjsp import Instance
from fjsp.calendars import Calendar, merged
from fjsp.instance import Job
from fjsp.setups import SetupTimes

Stated = Literal["releases", "weights"]
_StepKey = tuple[str, int]  # the order's true name, and the step's place in it

_TOLERANCE = 0.01 + 1e-9  # minutes
_HORIZON = 4 * 7 * 24 * 60


class _Machine(NamedTuple):
    """This is all that a schedule sees of one machine, in minutes."""

    name: str
    times: dict[_StepKey, float]
    closed: list[tuple[int, int]]
    changeovers: dict[tuple[_StepKey, _StepKey], float]


def differences(found: Instance, truth: Instance, *, stated: Collection[Stated] = ()) -> list[str]:
    """List what makes the found shop another one to schedule. Both must have been read with the same start.

    Releases and weights count only if they are in `stated`. Machines that no step can use do not count, and neither
    does the changeover of an empty machine, which no export gives.
    """
    matches = _match_jobs(found, truth)
    matched = set(matches.values())
    listed = [f"order {job.name} is missing" for index, job in enumerate(truth.jobs) if index not in matches]
    listed += [f"order {job.name} should not be there" for index, job in enumerate(found.jobs) if index not in matched]
    found_jobs, true_jobs = {}, {}
    for true_index, found_index in matches.items():
        job, true_job = found.jobs[found_index], truth.jobs[true_index]
        problems = list(_order_differences(found, job, truth, true_job, stated))
        if {matches.get(earlier) for earlier in true_job.after} != set(job.after):
            problems.append("waits for other orders than it should")
        listed += [f"order {true_job.name} {problem}" for problem in problems]
        if len(job.operations) == len(true_job.operations):
            found_jobs[true_job.name], true_jobs[true_job.name] = found_index, true_index
    if "weights" in stated:
        listed += _weight_differences([(found.jobs[match], truth.jobs[index]) for index, match in matches.items()])
    return listed + _machine_differences(_machines(found, found_jobs), _machines(truth, true_jobs))


def _match_jobs(found: Instance, truth: Instance) -> dict[int, int]:
    """Return the found job of each true one: that of the same name, or else the shortest name that contains it."""
    unmatched = dict(enumerate(job.name for job in found.jobs))
    matches = {}
    # Long names choose first, so that "A-1" does not take the job of "A-10".
    for index, job in sorted(enumerate(truth.jobs), key=lambda pair: -len(pair[1].name)):
        candidates = [(len(name), candidate) for candidate, name in unmatched.items() if job.name in name]
        if candidates:
            _, matches[index] = min(candidates)
            del unmatched[matches[index]]
    return dict(sorted(matches.items()))


def _minutes(shop: Instance, ticks: int) -> float:
    return 60 * shop.clock.hours(ticks, shop.decimals) if shop.clock else ticks / 10**shop.decimals


def _agree(times: Sequence[float], true_times: Sequence[float]) -> bool:
    return len(times) == len(true_times) and all(
        abs(time - true_time) <= _TOLERANCE for time, true_time in zip(times, true_times, strict=True)
    )


def _order_differences(
    found: Instance, job: Job, truth: Instance, true_job: Job, stated: Collection[Stated]
) -> Iterator[str]:
    moments = [("due date", job.due, true_job.due)]
    if "releases" in stated:
        moments.append(("release", job.release, true_job.release))
    for what, moment, true_moment in moments:
        minutes = [] if moment is None else [_minutes(found, moment)]
        true_minutes = [] if true_moment is None else [_minutes(truth, true_moment)]
        if not _agree(minutes, true_minutes):
            yield f"has the {what} {_moment_text(found, moment)}, not {_moment_text(truth, true_moment)}"
    if len(job.operations) != len(true_job.operations):
        yield f"has {len(job.operations)} steps, not {len(true_job.operations)}"
        return
    for place in range(len(job.operations)):
        for problem in _step_differences(found, job, truth, true_job, place):
            yield f"step {place + 1} {problem}"


def _moment_text(shop: Instance, moment: int | None) -> str:
    return "none" if moment is None else shop.time_text(moment)


def _step_differences(found: Instance, job: Job, truth: Instance, true_job: Job, place: int) -> Iterator[str]:
    step, true_step = job.operations[place], true_job.operations[place]
    times = sorted(_minutes(found, option.duration) for option in step.options)
    true_times = sorted(_minutes(truth, option.duration) for option in true_step.options)
    if len(times) != len(true_times):
        yield f"has {len(times)} machines, not {len(true_times)}"
    elif not _agree(times, true_times):
        yield f"takes {_times_text(times)} min, not {_times_text(true_times)}"
    lag, true_lag = _minutes(found, step.lag), _minutes(truth, true_step.lag)
    # A wait after the last step delays nothing.
    if place not in true_job.lasts() and not _agree([lag], [true_lag]):
        yield f"has a wait of {lag:g} min after it, not {true_lag:g}"
    if set(job.before(place)) != set(true_job.before(place)):
        yield "follows other steps than it should"
    if step.pauses != true_step.pauses:
        yield "may pause, but should not" if step.pauses else "may not pause, but should"
    if len(step.needs) != len(true_step.needs):
        yield f"needs {len(step.needs)} resources, not {len(true_step.needs)}"
    if (step.pin or step.actual) and not (true_step.pin or true_step.actual):
        yield "is pinned or has begun, but should be free"


def _times_text(times: Sequence[float]) -> str:
    return " or ".join(dict.fromkeys(f"{time:.2f}" for time in times))


def _weight_differences(pairs: Sequence[tuple[Job, Job]]) -> list[str]:
    """Compare each order's share of all weight, since a common factor changes no schedule."""
    total = float(sum(job.weight for job, _ in pairs))
    true_total = float(sum(true_job.weight for _, true_job in pairs))
    return [
        f"order {true_job.name} has the weight {job.weight} of {total:g}, not {true_job.weight} of {true_total:g}"
        for job, true_job in pairs
        if not isclose(float(job.weight) * true_total, float(true_job.weight) * total, rel_tol=0.01)
    ]


def _machines(shop: Instance, jobs: dict[str, int]) -> list[_Machine]:
    """Describe each machine that the steps of these jobs can use."""
    times: dict[int, dict[_StepKey, float]] = {}
    toolings = {}
    for name, job in jobs.items():
        for place, step in enumerate(shop.jobs[job].operations):
            toolings[name, place] = shop.tooling(job, place)
            for machine, duration in step.options:
                times.setdefault(machine, {})[name, place] = _minutes(shop, duration)
    setups = SetupTimes(shop)
    machines = []
    for machine, steps in times.items():
        changeovers = {}
        if shop.may_need_setups:
            for old, new in permutations(steps, 2):
                if ticks := setups.change(machine, toolings[old], toolings[new]):
                    changeovers[old, new] = _minutes(shop, ticks)
        machines.append(_Machine(shop.machines[machine], steps, _closed_spans(shop, machine), changeovers))
    return machines


def _closed_spans(shop: Instance, machine: int) -> list[tuple[int, int]]:
    """Return when the machine stands still in the first four weeks. Whole minutes let 23:59:59 pass for midnight."""
    spans = Calendar(*shop.availability(machine)).spans_from(0)
    rounded = ((round(_minutes(shop, start)), round(_minutes(shop, end))) for start, end in spans)
    return merged((start, min(end, _HORIZON)) for start, end in takewhile(lambda span: span[0] < _HORIZON, rounded))


def _machine_differences(machines: list[_Machine], true_machines: list[_Machine]) -> list[str]:
    """Pair each true machine with a found one that can do the same steps, and list what is left over or unlike."""
    unpaired = list(machines)
    inexact = []
    # Exact pairs come first, so that a faulty machine cannot take the partner of a sound one.
    for true_machine in true_machines:
        alike = (each for each in _with_same_steps(unpaired, true_machine) if not _faults(each, true_machine))
        if partner := next(alike, None):
            unpaired.remove(partner)
        else:
            inexact.append(true_machine)
    listed = []
    for true_machine in inexact:
        if partner := next(_with_same_steps(unpaired, true_machine), None):
            unpaired.remove(partner)
            listed += [f"machine {partner.name} {fault}" for fault in _faults(partner, true_machine)]
        else:
            listed.append(f"no machine does just the steps of {true_machine.name}")
    return listed + [f"machine {machine.name} matches no true machine" for machine in unpaired]


def _with_same_steps(machines: list[_Machine], true_machine: _Machine) -> Iterator[_Machine]:
    return (machine for machine in machines if machine.times.keys() == true_machine.times.keys())


def _faults(machine: _Machine, true_machine: _Machine) -> list[str]:
    faults = []
    if not _agree([machine.times[step] for step in true_machine.times], list(true_machine.times.values())):
        faults.append(f"has other times than {true_machine.name}")
    if machine.closed != true_machine.closed:
        faults.append(
            f"has other working hours than {true_machine.name}: "
            f"{_working_hours(machine):g} h in four weeks, against {_working_hours(true_machine):g} h"
        )
    for old, new in sorted(machine.changeovers.keys() | true_machine.changeovers.keys()):
        time, true_time = machine.changeovers.get((old, new), 0), true_machine.changeovers.get((old, new), 0)
        if not _agree([time], [true_time]):
            faults.append(f"has a changeover of {time:g} min from {old[0]} to {new[0]}, not {true_time:g}")
            break
    return faults


def _working_hours(machine: _Machine) -> float:
    return (_HORIZON - sum(end - start for start, end in machine.closed)) / 60
