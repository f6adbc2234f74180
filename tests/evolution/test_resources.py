"""Shops with people and tools: the check against counting ticks, and the search against both."""

import json
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import fjsp
from evolution.anneal.lanes.loads import load_charges
from evolution.improvers import predefined
from evolution.improvers.checking import checked_solution
from evolution.improvers.portrait import portrait_of
from evolution.improvers.shop_view import improvers_view
from evolution.kernels.analysis import analyse, to_schedule, update_costs
from evolution.kernels.shop import flatten
from fjsp.analysis.delays import causes_of_lateness
from fjsp.formats.json.json_format import as_object, format_json, parse_json
from fjsp.formats.plans.new_order import with_new_order
from fjsp.formats.plans.schedule_csv import format_schedule
from fjsp.instance import Need, ProductStep
from fjsp.promise import promises
from fjsp.schedule import Assignment
from tests.evolution.batches import Batch
from tests.evolution.test_real_shops import MIXED, objective_on, searched
from tests.evolution.test_rescheduling import engines, rebuilt, rescheduled, schedules_of
from tests.shops import seeds
from tests.staffed_shops import is_feasible, least_makespan, staffed_shops

pytestmark = pytest.mark.filterwarnings("ignore::fjsp.errors.InputWarning")
objectives = st.sampled_from([MIXED, {"makespan": 1}, {"tardiness": 1}])


def any_schedule(instance, seed):
    return to_schedule(instance, flatten(instance), Batch(instance, seed, size=1).solutions)


@settings(max_examples=60)
@given(staffed_shops(jobs=5, factories=2), objectives, engines, seeds)
def test_every_schedule_is_feasible_and_survives_its_files(instance, weights, engine, seed):
    best = schedules_of(instance, weights, engine, seed)[0]
    Path("plan.csv").write_text(format_schedule(best))
    assert fjsp.read_schedule("plan.csv", instance) == best
    assert parse_json(format_json(instance), Path("shop")) == replace(instance, factories=1)
    assert fjsp.lower_bound(instance) <= best.makespan
    for job, causes in causes_of_lateness(best).items():
        assert sum(cause.length for cause in causes) == best.job_ends()[job] - instance.jobs[job].release


@settings(max_examples=150)
@given(staffed_shops(zeros=False), seeds, st.data())
def test_the_check_agrees_with_counting_ticks(instance, seed, data):
    schedule = any_schedule(instance, seed)
    assert is_feasible(schedule) and fjsp.check(schedule) == []
    for at, placed in enumerate(schedule.placements):
        resources, since = schedule.assignment(placed)
        shift, lead = data.draw(st.integers(-3, 1)), data.draw(st.sampled_from([0, 0, 1, -1]))
        moved = placed._replace(start=placed.start + shift, end=placed.end + shift)
        others = data.draw(st.sampled_from([resources, resources, resources[1:], (seed % 3, *resources[1:])]))
        assignments = {**schedule.assignments, placed[:2]: Assignment(others, since + shift + lead)}
        changed = fjsp.Schedule(
            instance, (*schedule.placements[:at], moved, *schedule.placements[at + 1 :]), assignments
        )
        if len(set(others)) == len(others) <= 1 or fjsp.check(changed) == []:  # else it may have two readings
            assert is_feasible(changed) == (fjsp.check(changed) == [])


@settings(max_examples=40)
@given(staffed_shops(least_setup=1, jobs=2, operations=2, machines=2, zeros=False), seeds)
def test_a_tiny_shop_reaches_the_optimum(instance, seed):
    shop, state = searched(
        instance, objective_on(instance, {"makespan": 1}), "anneal", 10, seed=seed, population=12, moves=200
    )
    assert to_schedule(instance, shop, state.best).makespan == least_makespan(instance)


@given(staffed_shops(jobs=5, factories=2), objectives, seeds)
def test_improvers_and_a_checkpoint_time_a_solution_as_the_decoder_does(instance, weights, seed):
    objective, solutions = objective_on(instance, weights), Batch(instance, seed, size=1).solutions
    shop, order, choice = flatten(instance, objective), solutions.sequence[0], solutions.choice[0]
    view = improvers_view(instance, objective, shop)
    decoded = checked_solution(shop, view, order, choice)
    found, cost = analyse(shop, decoded, decoded.makespan * 0), decoded.cost[0]
    assert predefined.end_times_in_lanes(view, order, choice).tolist() == found.end[0].tolist()
    update_costs(shop, decoded)
    assert decoded.cost[0] == cost and found.slack.min() == 0 and portrait_of(view).stages


@settings(max_examples=60)
@given(staffed_shops(jobs=4, zeros=False), st.integers(1, 15), st.sampled_from([0, 3]), engines, seeds)
def test_when_somebody_falls_ill_the_past_stays_and_others_take_over(instance, now, price, engine, seed):
    plan, data = schedules_of(instance, {"makespan": 1}, "anneal", seed)[0], as_object(instance)
    same = schedules_of(rescheduled(plan, instance, now), {"makespan": 1, "changes": 100}, engine, seed)[0]
    assert all(old == new for old, new in zip(plan.placements, same.placements, strict=True) if old.start < now)
    ann = data["resources"][0] if isinstance(data["resources"][0], dict) else {"name": "ann"}
    data["resources"][0] = ann | {"downtime": [[now, now + 30]]}
    today = rescheduled(plan, rebuilt(instance, data), now)
    for schedule in schedules_of(today, {"makespan": 1, "changes": price}, engine, seed):
        for old, new in zip(plan.placements, schedule.placements, strict=True):
            if old.end <= now:
                assert (new, schedule.assignment(new).resources) == (old, plan.assignment(old).resources)
            else:
                assert new.start >= now or new.start == old.start


@settings(max_examples=60)
@given(staffed_shops(jobs=4, zeros=False), objectives, engines, st.data(), seeds)
def test_pins_hold_and_a_promise_can_be_kept(instance, weights, engine, drawn, seed):
    poor, data = any_schedule(instance, seed), as_object(instance)
    steps = [step for job in data["jobs"] for step in job["operations"]]
    for step, placed in zip(steps, poor.placements, strict=True):
        who = [instance.resources[each].name for each in poor.assignment(placed).resources[:1]]
        step["pin"] = drawn.draw(st.sampled_from([None, None, {"resources": who}, {"start": placed.start}]))
    product = ProductStep("a", ((0, 1, Decimal(1)),), needs=(Need((0, 1)), Need((2,), True)), setups=((0, 1),))
    pinned = replace(rebuilt(instance, data), products=(("lid", (product, product._replace(name="b"))),))
    try:
        flatten(pinned)
    except fjsp.InputError:  # the tries found no way
        assume(False)
    plan = schedules_of(pinned, weights, engine, seed)[0]
    safe, earliest = promises(with_new_order(plan, "lid", 2, None, "run"))
    assert fjsp.check(safe.schedule) == fjsp.check(earliest.schedule) == [] and earliest.end <= safe.end
    ends = zip(instance.jobs, plan.job_ends(), safe.schedule.job_ends(), strict=False)
    assert all(new <= max(old, job.due or 0) for job, old, new in ends)


def test_the_bound_counts_the_resources_work():
    jobs = [
        [{"times": {f"m{n}": 10}, "setup": 4, "needs": [{"any": "setter", "during": "setup"}, "hand"]}]
        for n in range(6)
    ]
    assert fjsp.lower_bound(fjsp.build_instance(jobs, resources=["setter", {"name": "hand", "count": 6}])) == 30
    assert fjsp.lower_bound(fjsp.build_instance(jobs, resources=[{"name": "setter", "count": 6}, "hand"])) == 60


@pytest.mark.parametrize(
    ("resources", "step", "message"),
    [
        (["setter"], {"needs": ["seter"]}, "operation 1, needs: no resource is named 'seter'.*did you mean 'setter'"),
        (["a+b"], {}, "may not contain"),
        ([{"name": "a", "count": 0}], {}, "resource a: `count` should be a whole number"),
        (["a", "a"], {}, "listed twice"),
        (["a"], {"needs": ["a", "a"]}, "more units of a at once"),
        (["a"], {"needs": [{"any": "a", "during": "run"}]}, "`during` can only be"),
        (["a"], {"needs": [[]]}, "names no resource"),
        (["a"], {"setup": 6}, "setup: is longer than the operation's time"),
        (["a", "b"], {"needs": "a", "pin": {"resources": "b"}}, "pin cannot hold.*by b"),
        ([{"name": "a", "unavailable": [[0, 12]], "repeats": 24}], {"needs": "a"}, "hours of saw and a never meet"),
        ([{"name": "a", "unavailable": [[0, 8]], "repeats": 24}], {"needs": "a", "pauses": False}, "fits in no shift"),
    ],
)
def test_bad_input_is_refused_with_its_place(resources, step, message):
    saw = {"name": "saw", "unavailable": [[12, 24]], "repeats": 24}
    with pytest.raises(fjsp.InputError, match=message):
        fjsp.build_instance([[{"times": {"saw": 5}} | step]], machines=[saw], resources=resources)


def test_of_two_instant_steps_at_one_moment_the_one_with_a_stated_changeover_is_first():
    def job(name, time, family):
        return {"name": name, "operations": [{"times": {"m": time}, "family": family}]}

    jobs = [job("a", 2, "red"), job("b", 0, "red"), job("c", 0, "blue")]
    shop = {"jobs": jobs, "setups": [{"from": "red", "to": "red", "time": 1}], "resources": ["ann"]}
    Path("shop.json").write_text(json.dumps(shop))
    header = "job,operation,machine,start,end,resources,setup_start"
    Path("plan.csv").write_text(f"{header}\na,1,m,0,2,,0\nb,1,m,3,3,,2\nc,1,m,3,3,,3\n")
    assert fjsp.check(fjsp.read_schedule("plan.csv", fjsp.read_instance("shop.json"))) == []


def test_only_a_lane_that_is_always_busy_is_charged_for():
    steps = [[{"times": {machine: 10}, "needs": [["ann", "bob"]]}] for machine in ("saw", "mill")]
    shop = flatten(fjsp.build_instance(steps, resources=["ann", "bob"]))
    both_by_ann = shop.first_option[:-1]
    assert load_charges(shop, shop.modes, both_by_ann, makespan=20).round().tolist() == [15, 0, 15, 0]
