"""Simulated annealing in laps. A lap goes through the order once, and tries a move at each place."""

import math

from evolution.anneal.forest import energy_of
from evolution.anneal.lanes.proposals import draw_move, rearrange
from evolution.anneal.lanes.state import State, find_tails, note_run, price_delays, sort_by_start, time_all
from evolution.anneal.lanes.trial import commit_trial, time_jobs, try_move, undo_trial
from evolution.anneal.walk import COUNTED, WalkParameters, spread_temperature
from evolution.kernels.compiled import Array, inlined, kernel, unsigned
from evolution.kernels.extras import Extras
from evolution.kernels.lanes import clear_lanes, occupy, run_next
from evolution.kernels.modes import Modes
from evolution.kernels.random_streams import uniform
from evolution.kernels.shop import Shop

_TIMED_IN_A_MOVE = 10  # operations, in the time that it takes to draw and undo a move
_CHARGE = 0.3  # for each tick by which a mode is slower, since that delays others. It harms a makespan


@kernel
def anneal_lanes(
    state: State,
    shop: Shop,
    extras: Extras,
    modes: Modes,
    sequence: Array,
    choice: Array,
    parameters: WalkParameters,
    stream: Array,
) -> None:
    """Leave the best solution of the walk's last part in `sequence` and `choice`."""
    objective, targets, count = extras.objective, parameters.target_ends, len(sequence)
    is_makespan = objective.makespan > 0 and not objective.tie_scale
    for place in range(count):
        state.order[place], state.choice[place] = sequence[place], choice[place]
    best, left = math.inf, float(parameters.moves)
    setups = changes = 0
    keeps_pins = True
    while left > 0 and not parameters.halted[0]:
        for is_sorted in range(left < parameters.moves, 2):
            if is_sorted:
                sort_by_start(state, shop)
            setups, changes, keeps_pins = time_all(state, shop, extras, modes)
        if not keeps_pins:
            return
        energy, cost = energy_of(objective, targets, state.job_end, setups, changes)
        makespan = price_delays(state, extras, targets, 0)
        if is_makespan:
            find_tails(state, shop, extras, modes)
        most = parameters.temperature_limit * cost
        slope = spread_temperature(
            state.order,
            state.slope,
            state.temperature,
            parameters.temperature,
            most,
            objective.setup_time,
            extras.endings.other,
        )
        share_left = parameters.cooling + (1 - parameters.cooling) * left / parameters.moves
        is_counted = left <= COUNTED * parameters.moves
        clear_lanes(state.lanes, modes)
        for place in range(count):
            move = draw_move(state, shop, extras, modes, parameters.chances, place, stream)
            left -= 0.5
            if move.last >= 0 and not parameters.halted[0]:
                old, new = unsigned(state.choice[move.operation]), unsigned(move.option)
                charge = parameters.option_cost[new] - parameters.option_cost[old]
                charge += 0.0 if is_makespan else _CHARGE * (shop.duration[new] - shop.duration[old])
                limit = -share_left * state.temperature[move.operation] * math.log(1 - uniform(stream)) - slope * charge
                latest_end = makespan + max(limit, 0) / objective.makespan if is_makespan else math.inf
                rearrange(state, extras, move, place)
                found = try_move(state, shop, extras, modes, move, place, limit, latest_end)
                stop = max(found.stop, move.last + 1)
                left -= 0.5 + (stop - place) / _TIMED_IN_A_MOVE
                added = objective.setup_time * found.setups + objective.changes * found.changes
                new_energy, new_cost = energy + added, cost + added
                if found.jobs_changed:
                    time_jobs(state, shop, extras, place, stop)
                    totals = setups + found.setups, changes + found.changes
                    new_energy, new_cost = energy_of(objective, targets, state.tried_job_end, totals[0], totals[1])
                if found.may_pass and new_energy - energy <= limit:
                    commit_trial(state, move, place, stop, found.jobs_changed)
                    energy, cost = new_energy, new_cost
                    setups, changes = setups + found.setups, changes + found.changes
                    if found.jobs_changed:
                        makespan = price_delays(state, extras, targets, place)
                    if cost < best and is_counted:
                        best = cost
                        _save(state, sequence, choice)
                else:
                    undo_trial(state, place, stop, found.jobs_changed)
            operation = state.order[unsigned(place)]
            run = run_next(shop, extras, modes, state.lanes, state.end, operation, state.choice[operation])
            occupy(shop, modes, state.lanes, operation, state.choice[operation], run)
            note_run(state.times, operation, run.start, run.end, run.changeover, run.parent)
            state.end[operation] = run.end
        if best == math.inf and left <= 0:
            _save(state, sequence, choice)


@inlined
def _save(state: State, sequence: Array, choice: Array) -> None:
    for place in range(len(sequence)):
        sequence[place], choice[place] = state.order[place], state.choice[place]
