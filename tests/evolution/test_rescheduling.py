"""Repeating calendars and earlier plans, on random shops. The checker shares no code with the search."""

from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import fjsp
from evolution.kernels.analysis import to_schedule
from fjsp.calendars import calendars
from fjsp.formats.json.json_format import as_object, format_json, parse_json
from fjsp.formats.plans.earlier_plan import Rescheduling
from fjsp.formats.plans.schedule_csv import format_schedule
from tests.evolution.kernels.slow_timing import SlowTiming
from tests.evolution.rules.test_dispatcher import RULES, dispatcher_of
from tests.evolution.test_real_shops import MIXED, objective_on, searched
from tests.rich_shops import rich_shops
from tests.shops import seeds

pytestmark = pytest.mark.filterwarnings("ignore::fjsp.errors.InputWarning")
engines = st.sampled_from(["tabu", "critical_swap"])


def rebuilt(instance, data):
    try:
        return replace(fjsp.build_instance(data), factories=instance.factories)
    except fjsp.InputError:  # what may not pause fits in no shift
        assume(False)


@st.composite
def repeating_shops(draw):
    instance = draw(rich_shops(jobs=4, operations=3, factories=2))
    data = as_object(instance)
    for machine in data["machines"]:
        if isinstance(machine, dict):
            machine["repeats"] = draw(st.sampled_from([5, 11, 24, 30]))
    return rebuilt(instance, data)


def schedules_of(instance, weights, engine, seed, generations=3):
    """Each is feasible, and costs what the checker says."""
    objective = objective_on(instance, weights)
    shop, state = searched(instance, objective, engine, generations, seed=seed, population=4, moves=100)
    found = state.best.joined(state.population).joined(dispatcher_of(instance, objective).solutions(RULES[3:5]))
    schedules = [to_schedule(instance, shop, found, row) for row in range(found.size)]
    for schedule, cost in zip(schedules, found.cost, strict=True):
        assert fjsp.check(schedule) == []
        if "setup_time" not in objective.weights or shop.duration.all():
            assert shop.value_of(cost) == pytest.approx(objective.measure(schedule)[0], rel=1e-12)
    return schedules


def rescheduled(plan, instance, now):
    Path("plan.csv").write_text(format_schedule(plan))
    joined = Rescheduling("plan.csv", now, {}).read("shop", instance)
    assert parse_json(format_json(joined), Path("shop")) == joined
    return replace(joined, factories=instance.factories)


@given(repeating_shops(), st.integers(0, 200), st.integers(1, 40))
def test_a_repeating_calendar_agrees_with_counting_ticks(instance, start, work):
    slow, calendar = SlowTiming(instance), calendars(instance)[0]
    end = slow.worked(0, start, work)
    assert (calendar.end_of(start, work), calendar.working_time(start, end)) == (end, work)
    assert calendar.earliest_start(start) == slow.worked(0, start, 1) - 1
    stretches = calendar.stretches_before(end, work)
    assert sum(until - since for since, until in stretches) == work == sum(calendar.working_time(*s) for s in stretches)


@settings(max_examples=100)
@given(repeating_shops(), st.sampled_from([MIXED, {"makespan": 1}]), engines, seeds)
def test_schedules_keep_to_repeating_calendars(instance, weights, engine, seed):
    assert fjsp.lower_bound(instance) <= schedules_of(instance, weights, engine, seed)[0].makespan


@settings(max_examples=80)
@given(
    rich_shops(jobs=5, operations=3, factories=2, zeros=False),
    st.sampled_from([MIXED, {"makespan": 1}, {"tardiness": 1}]),
    st.sampled_from([0, 2.5]),
    st.sampled_from([None, 1, 4, 9, 20, 500]),
    engines,
    seeds,
)
def test_on_an_unchanged_shop_what_has_begun_stays_and_the_plan_is_no_worse(
    instance, weights, price, now, engine, seed
):
    plan = schedules_of(instance, weights, "tabu", seed)[0]
    today = rescheduled(plan, instance, now)
    best, *others = schedules_of(today, objective_on(instance, weights).weights | {"changes": price}, engine, seed)
    for schedule in (best, *others):
        for old, new in zip(plan.placements, schedule.placements, strict=True):
            assert new == old if old.start < (now or 0) else new.start >= (now or 0)
    measure = objective_on(instance, weights).measure
    assert measure(best)[0] <= measure(plan)[0] and fjsp.lower_bound(today) <= best.makespan


@settings(max_examples=80)
@given(
    rich_shops(jobs=5, operations=3, factories=2), rich_shops(jobs=5, operations=3), st.integers(1, 20), engines, seeds
)
def test_whatever_has_changed_the_new_plan_is_feasible(before, after, now, engine, seed):
    plan = schedules_of(before, {"makespan": 1}, "tabu", seed, generations=0)[0]
    down = as_object(before)
    down["machines"][0] = {"name": "m0", "unavailable": [*before.spans(0), [max(0, now - seed % 3), now + 5]]}
    for changed in (rebuilt(before, down), replace(after, factories=before.factories)):
        today = rescheduled(plan, changed, now)
        for schedule in schedules_of(today, {"makespan": 1, "changes": seed % 2}, engine, seed):
            for step, placed in zip(today.operations, schedule.placements, strict=True):
                if step.is_fixed:
                    assert placed.start == step.earlier.start
                else:  # what a breakdown has stopped may go on where it is
                    assert placed.start >= now or placed.start == step.past.start
