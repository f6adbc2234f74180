"""Analyse decoded solutions: each operation's end, setup and slack, and each machine's load."""

from typing import NamedTuple

import numpy as np

from evolution.kernels.compiled import NEVER, Array, inlined, kernel, signed
from evolution.kernels.cost_function import total_cost
from evolution.kernels.earlier_plan import count_changes
from evolution.kernels.extras import Extras
from evolution.kernels.lanes import end_in_mode, has_changed, holds_of
from evolution.kernels.modes import FIRST_UNIT, IS_FOR_SETUP, LAST_UNIT, Modes
from evolution.kernels.shop import Shop
from evolution.kernels.solutions import Solutions
from evolution.kernels.timing import end_of, ready_time, setup_time
from fjsp.instance import Instance
from fjsp.modes import modes_of
from fjsp.remainder import remainder_of, with_the_past
from fjsp.schedule import Assignment, Placement, Schedule
from fjsp.stations import Stations


class Analysis(NamedTuple):
    """The times of some solutions, in ticks and a row for each. Arrays are by operation unless they say otherwise."""

    end: Array
    ready: Array  # when its job lets it start
    setup: Array
    slack: Array  # how long it could wait without raising the cost, were there no calendar
    job_end: Array  # by job
    load: Array  # by machine: its processing time


def analyse(shop: Shop, solutions: Solutions, rows: Array, with_slack: bool = True) -> Analysis:
    end, ready, setup, slack = np.zeros((4, len(rows), shop.operation_count), np.int64)
    job_end = np.zeros((len(rows), shop.job_count), np.int64)
    found = Analysis(end, ready, setup, slack, job_end, load=np.zeros((len(rows), shop.machine_count), np.int64))
    lanes = len(shop.modes.free_from) if shop.modes else shop.machine_count
    _analyse_rows(shop, solutions, rows, found, np.empty((2, lanes), np.int64), with_slack)
    return found


def update_costs(shop: Shop, solutions: Solutions) -> None:
    """Set `makespan` and `cost` from the start times as they are."""
    found = analyse(shop, solutions, np.arange(solutions.size), with_slack=False)
    solutions.makespan[:] = solutions.cost[:] = found.job_end.max(axis=1)
    if shop.extras:
        _cost_rows(shop, shop.extras, shop.modes, found, found.setup.sum(axis=1), solutions)


def to_schedule(instance: Instance, shop: Shop, solutions: Solutions, row: int = 0) -> Schedule:
    """Return the whole shop's schedule, with the past that the solution lacks."""
    choice, start = solutions.choice[row], solutions.start[row]
    step = np.arange(shop.operation_count) - shop.first_operation[shop.job]
    factory, machine = np.divmod(shop.machine[choice], len(instance.machines))
    found = analyse(shop, solutions, np.array([row]), with_slack=False)
    columns = (shop.job, step, machine, start, found.end[0], factory)
    placements = tuple(Placement(*placed) for placed in np.column_stack(columns).tolist())
    remainder, assignments = remainder_of(instance), {}
    if shop.modes:
        stations, offsets = Stations(remainder), ((choice - shop.first_option[:-1]) % shop.flexibility).tolist()
        for placed, own, offset, changeover in zip(
            placements, modes_of(remainder), offsets, found.setup[0].tolist(), strict=True
        ):
            resources = own[offset].resources
            since = stations.calendar(placed.machine, resources).latest_start(placed.start, changeover)
            assignments[placed.job, placed.operation] = Assignment(resources, since)
    return with_the_past(instance, Schedule(remainder, placements, assignments))


@kernel
def _cost_rows(
    shop: Shop, extras: Extras, modes: Modes | None, found: Analysis, setups: Array, solutions: Solutions
) -> None:
    for row in range(len(setups)):
        changes = count_changes(extras.planned, solutions.choice[row], found.end[row])
        if modes is not None:
            changes = 0
            for operation, option in enumerate(solutions.choice[row]):
                changes += has_changed(shop, extras.planned, operation, option, solutions.start[row, operation])
        solutions.cost[row] = total_cost(extras.objective, found.job_end[row], setups[row], changes)[0]


@kernel
def _analyse_rows(
    shop: Shop, solutions: Solutions, rows: Array, found: Analysis, machines: Array, with_slack: bool
) -> None:
    neighbour, latest, none = machines[0], machines[1], len(shop.job)
    for index, row in enumerate(rows):
        choice, start, end, slack = solutions.choice[row], solutions.start[row], found.end[index], found.slack[index]
        neighbour[:] = none
        for operation in solutions.sequence[row]:
            machine, job = shop.machine[choice[operation]], shop.job[operation]
            end[operation] = end_from(shop, shop.modes, choice[operation], start[operation])
            found.ready[index, operation] = ready_time(shop, shop.extras, end, operation)
            found.setup[index, operation] = setup_time(shop.extras, machine, neighbour[machine], operation)
            found.job_end[index, job] = max(found.job_end[index, job], end[operation])
            found.load[index, machine] += shop.duration[choice[operation]]
            neighbour[machine] = operation
        if with_slack:
            latest[:] = solutions.makespan[row]  # by machine: when the setup of what comes next must begin
            for operation in solutions.sequence[row][::-1]:
                machine = shop.machine[choice[operation]]
                by_job = _latest_end(shop, shop.extras, start, slack, found.job_end[index], operation)
                slack[operation] = min(latest[machine], by_job) - end[operation]
                _yield_to_resources(
                    shop, shop.modes, latest, found, index, operation, choice[operation], start[operation]
                )
                latest[machine] = start[operation] + slack[operation] - found.setup[index, operation]


@inlined
def end_from(shop: Shop, modes: Modes | None, option: int, start: int) -> int:
    if modes is None:
        return end_of(shop, shop.extras, option, start)
    return end_in_mode(shop, modes, option, start)


@inlined
def _yield_to_resources(
    shop: Shop, modes: Modes | None, latest: Array, found: Analysis, index: int, operation: int, option: int, start: int
) -> None:
    """Cut the operation's slack to what its resources allow, each with the unit that is needed last."""
    if modes is not None:
        slack = found.slack[index]
        for is_noting in range(2):
            for hold in holds_of(modes, modes.station[option]):
                first = signed(modes.holds[hold, FIRST_UNIT])
                unit = first
                for other in range(first + 1, signed(modes.holds[hold, LAST_UNIT]) + 1):
                    unit = other if latest[other] > latest[unit] else unit
                until = start + modes.setup[option] if modes.holds[hold, IS_FOR_SETUP] else found.end[index, operation]
                if until == start and not found.setup[index, operation]:
                    continue
                if is_noting:
                    latest[unit] = start + slack[operation] - found.setup[index, operation]
                else:
                    slack[operation] = max(0, min(slack[operation], latest[unit] - until))


@inlined
def _latest_end(shop: Shop, extras: Extras | None, start: Array, slack: Array, job_end: Array, operation: int) -> int:
    """How late its job lets the operation end at no cost."""
    job = shop.job[operation]
    if extras is None:
        return start[operation + 1] + slack[operation + 1] if operation + 1 < shop.first_operation[job + 1] else NEVER
    latest = max(job_end[job], extras.objective.free_until[job])
    for other in extras.after.other[extras.after.first[operation] : extras.after.first[operation + 1]]:
        latest = min(latest, start[other] + slack[other] - extras.lag[operation])
    return latest
