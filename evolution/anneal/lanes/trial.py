"""Try a move by timing the operations from its place on, until nothing changes any more or it costs too much.

Both stops are estimates, which is safe: each lap times the solution anew, and the decoder does so at the end.
"""

from typing import NamedTuple

from evolution.anneal.forest import job_ending
from evolution.anneal.lanes.proposals import Move
from evolution.anneal.lanes.state import CHANGEOVER, END, PARENT, START, State, note_run
from evolution.kernels.compiled import inlined, only_if, unsigned
from evolution.kernels.cost_function import job_cost
from evolution.kernels.extras import Extras
from evolution.kernels.lanes import copy_lanes, has_changed, misses_start, occupy, run_next
from evolution.kernels.modes import Modes
from evolution.kernels.shop import Shop


class Outcome(NamedTuple):
    """What a trial has found."""

    stop: int  # the place after the last operation that it has timed
    may_pass: bool
    setups: int  # this and the next are differences
    changes: int
    jobs_changed: bool


@inlined
def try_move(
    state: State, shop: Shop, extras: Extras, modes: Modes, move: Move, place: int, limit: float, latest_end: float
) -> Outcome:
    """`limit` is the most that the cost may rise. No path may end after `latest_end`.

    The rise is estimated as in the walk without resources, by the delay costs of the old critical paths.
    """
    lanes, moved, objective = state.tried_lanes, unsigned(move.operation), extras.objective
    copy_lanes(state.lanes, lanes)
    rise, setups, changes, jobs_changed = 0.0, 0, 0, False
    unseen = state.delay_cost[moved] * (1 - 1e-9) - state.slope[moved]  # of those that it used to hold up
    last_change, horizon = move.last, 0
    for at in range(place, len(state.order)):
        operation = state.tried_order[unsigned(at)] if at <= move.last else state.order[unsigned(at)]
        option = move.option if operation == moved else state.choice[operation]
        run = run_next(shop, extras, modes, lanes, state.end, operation, option)
        occupy(shop, modes, lanes, operation, option, run)
        note_run(state.tried, operation, run.start, run.end, run.changeover, run.parent)
        state.end[operation], old_end = run.end, state.times[operation, END]
        setups += run.changeover - state.times[operation, CHANGEOVER]
        if objective.changes:
            changes += has_changed(shop, extras.planned, operation, option, run.start)
            changes -= has_changed(
                shop, extras.planned, operation, state.choice[operation], state.times[operation, START]
            )
        if misses_start(extras, modes, operation, run.start):
            return Outcome(at + 1, False, 0, 0, False)
        if run.end != old_end or operation == moved:
            last_change = max(last_change, at)
            horizon = max(horizon, max(run.end, old_end) + extras.lag[operation])
            jobs_changed |= extras.is_ending[operation]
        unseen -= only_if(state.times[operation, PARENT] == moved, state.delay_cost[operation])
        if at > move.last:
            rise += _term(state, shop, extras, operation)
            if run.end + state.tail[operation] > latest_end or (
                unseen <= 0 and rise + objective.setup_time * setups + objective.changes * (changes - 1) > limit
            ):
                return Outcome(at + 1, False, 0, 0, False)
            if run.start > horizon and 2 * (at - last_change) > len(lanes.free):
                return Outcome(at + 1, True, setups, changes, jobs_changed)
        elif at == move.last:
            for each in state.tried_order[place : at + 1]:
                rise += _term(state, shop, extras, each)
    return Outcome(len(state.order), True, setups, changes, jobs_changed)


@inlined
def _term(state: State, shop: Shop, extras: Extras, operation: int) -> float:
    parent, old_end = unsigned(state.times[operation, PARENT]), state.times[operation, END]
    change = state.end[operation] - old_end
    term = state.delay_cost[operation] * (change - state.end[parent] + state.times[parent, END])
    if extras.is_ending[operation] and change > 0:
        job = unsigned(shop.job[operation])
        if old_end <= extras.objective.last_threshold[job] and old_end == state.job_end[job]:
            rise = job_cost(extras.objective, job, state.end[operation]) - job_cost(extras.objective, job, old_end)
            term += max(0.0, rise - state.slope[operation] * change)
    return term


@inlined
def time_jobs(state: State, shop: Shop, extras: Extras, place: int, stop: int) -> None:
    for operation in state.order[place:stop]:
        if extras.is_ending[operation]:
            job = unsigned(shop.job[operation])
            state.tried_job_end[job] = state.end[job_ending(extras, state.end, job)]


@inlined
def undo_trial(state: State, place: int, stop: int, has_timed_jobs: bool) -> None:
    for operation in state.order[place:stop]:
        state.end[operation] = state.times[operation, END]
    for job in range(len(state.job_end) if has_timed_jobs else 0):
        state.tried_job_end[job] = state.job_end[job]


@inlined
def commit_trial(state: State, move: Move, place: int, stop: int, has_timed_jobs: bool) -> None:
    state.choice[move.operation] = move.option
    for at in range(place, move.last + 1):
        state.order[unsigned(at)] = state.tried_order[unsigned(at)]
    for operation in state.order[place:stop]:
        for column in range(4):
            state.times[operation, column] = state.tried[operation, column]
    for job in range(len(state.job_end) if has_timed_jobs else 0):
        state.job_end[job] = state.tried_job_end[job]
