"""CP-SAT on a makespan shop with resources and without calendars or setups, as a baseline. It needs the `cpsat` extra.

There is an interval for each operation and lane, which is far fewer than one for each mode. Where operations have a
choice, CP-SAT starts from a greedy schedule and does not probe, or it finds no schedule at all in 10 s.
"""

from math import inf

from ortools.sat.python import cp_model

import fjsp
from fjsp.floor import Floor, Run
from fjsp.instance import Mode
from fjsp.modes import modes_of
from fjsp.stations import Stations
from fjsp.timing import Timing

_Lane = tuple[str, int]


def cp_sat_makespan(shop: fjsp.Instance, seconds: float, workers: int) -> float:
    model, modes, solver = cp_model.CpModel(), modes_of(shop), cp_model.CpSolver()
    timing, greedy = Timing(shop), _greedy(shop)
    horizon = max(run.end for run, _ in greedy)
    makespan = model.new_int_var(int(fjsp.lower_bound(shop)), horizon, "")
    model.add_hint(makespan, horizon)
    intervals: dict[_Lane, list[cp_model.IntervalVar]] = {}
    wholes = [_add_operation(model, own, first, horizon, intervals) for own, first in zip(modes, greedy, strict=True)]
    for whole, earlier in zip(wholes, timing.before, strict=True):
        model.add(makespan >= whole.end_expr())
        for other, lag in earlier:
            model.add(whole.start_expr() >= wholes[other].end_expr() + lag)
    for (kind, index), own_intervals in intervals.items():
        if kind == "resource" and shop.resources[index].units > 1:
            model.add_cumulative(own_intervals, [1] * len(own_intervals), shop.resources[index].units)
        else:
            model.add_no_overlap(own_intervals)
    model.minimize(makespan)
    if any(len(own) > 1 for own in modes):
        solver.parameters.cp_model_probing_level = 0
    else:
        model.clear_hints()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, workers
    return round(solver.objective_value) if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE) else inf


def _greedy(shop: fjsp.Instance) -> list[tuple[Run, Mode]]:
    """The jobs take turns, and each operation gets the mode that ends first."""
    timing, found = Timing(shop), {}
    floor = Floor(timing, Stations(shop))
    for at in sorted(range(len(timing.keys)), key=lambda each: timing.keys[each][1]):
        run, mode = found[at] = min((floor.timed(at, each), each) for each in modes_of(shop)[at])
        floor.place(at, mode, run)
    return [each for _, each in sorted(found.items())]


def _add_operation(
    model: cp_model.CpModel,
    modes: list[Mode],
    hint: tuple[Run, Mode],
    horizon: int,
    intervals: dict[_Lane, list[cp_model.IntervalVar]],
) -> cp_model.IntervalVar:
    run, hinted = hint
    start, end = (model.new_int_var(0, horizon, "") for _ in range(2))
    length = model.new_int_var_from_domain(cp_model.Domain.from_values([each.duration for each in modes]), "")
    whole, chosen = model.new_interval_var(start, length, end, ""), {mode: model.new_bool_var("") for mode in modes}
    model.add_exactly_one(chosen.values())
    model.add(length == sum(mode.duration * is_it for mode, is_it in chosen.items()))
    for variable, value in ((start, run.start), (end, run.end), (length, hinted.duration)):
        model.add_hint(variable, value)
    users: dict[_Lane, list[Mode]] = {}
    for mode, is_it in chosen.items():
        model.add_hint(is_it, mode == hinted)
        for lane in (("machine", mode.machine), *(("resource", each) for each in mode.resources)):
            users.setdefault(lane, []).append(mode)
    for lane, ways in users.items():
        interval = whole
        if len(ways) < len(modes):
            is_there = model.new_bool_var("")
            model.add(is_there == sum(chosen[mode] for mode in ways))
            model.add_hint(is_there, hinted in ways)
            interval = model.new_optional_interval_var(start, length, end, is_there, "")
        intervals.setdefault(lane, []).append(interval)
    return whole
