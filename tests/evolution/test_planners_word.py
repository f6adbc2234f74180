"""Pins, late material and lots on random shops, checked tick by tick against what was asked for."""

from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fjsp
from evolution.improvers import predefined
from evolution.improvers.checking import checked_solution
from evolution.improvers.shop_view import improvers_view
from evolution.kernels.analysis import to_schedule
from evolution.kernels.shop import flatten
from fjsp.formats.json.json_format import as_object
from fjsp.formats.plans.earlier_plan import Rescheduling
from tests.evolution.batches import Batch
from tests.evolution.kernels.slow_timing import end_by_ticks
from tests.evolution.test_real_shops import MIXED, objective_on
from tests.evolution.test_rescheduling import engines, rebuilt, schedules_of
from tests.rich_shops import rich_shops
from tests.shops import seeds

objectives = st.sampled_from([MIXED, {"makespan": 1}, {"tardiness": 1}])


def steps_of(data):
    return [step for job in data["jobs"] for step in job["operations"]]


@st.composite
def worded_shops(draw, starts=True):
    """The pins are taken from a poor schedule of the shop, so that they can hold, and cost something."""
    instance = draw(rich_shops(jobs=5, operations=3, zeros=False))
    data = as_object(instance)
    for job in data["jobs"]:
        setup = draw(st.sampled_from([0, 0, 2, 4]))
        for step in job["operations"]:
            step["release"] = draw(st.sampled_from([0, 0, 0, 6, 17]))
            if setup:
                step["lot"] = {"of": draw(st.sampled_from("ab")), "setup": dict.fromkeys(step["times"], setup)}
    instance = rebuilt(instance, data)
    poor = to_schedule(instance, flatten(instance), Batch(instance, draw(seeds), size=1).solutions)
    for step, row in zip(steps_of(data), poor.rows(), strict=True):
        keys = draw(st.sampled_from([(), (), ("machine",), *[("machine", "start"), ("start",)] * starts]))
        step["pin"] = {key: getattr(row, key) for key in keys}
    return data, rebuilt(instance, data)


def assert_obeys(data, schedule):
    shop, queues = schedule.instance, {}
    for step, row, placed in zip(steps_of(data), schedule.rows(), schedule.placements, strict=True):
        assert row.start >= step["release"] and all(getattr(row, key) == value for key, value in step["pin"].items())
        queues.setdefault(placed.machine, []).append((placed.start, placed.end, row, step.get("lot")))
    for machine, queue in queues.items():
        for (_, free, last, last_lot), (start, _, row, lot) in pairwise([(0, 0, None, None), *sorted(queue)]):
            if lot and not (last_lot and (last.job, last_lot["of"]) == (row.job, lot["of"])):
                assert start >= end_by_ticks(shop.availability(machine), free, lot["setup"][row.machine])


@settings(max_examples=100)
@given(worded_shops(), objectives, engines, seeds)
def test_every_engine_and_rule_obeys(drawn, weights, engine, seed):
    data, instance = drawn
    schedules = schedules_of(instance, weights, engine, seed)
    for schedule in schedules:
        assert_obeys(data, schedule)
    assert fjsp.lower_bound(instance) <= schedules[0].makespan


@settings(max_examples=100)
@given(worded_shops(), objectives, seeds)
def test_whatever_order_an_improver_returns_the_schedule_obeys(drawn, weights, seed):
    data, instance = drawn
    objective, solutions = objective_on(instance, weights), Batch(instance, seed, size=1).solutions
    shop, order, choice = flatten(instance, objective), solutions.sequence[0], solutions.choice[0]
    view = improvers_view(instance, objective, shop)
    returned = checked_solution(shop, view, order, choice)
    schedule = to_schedule(instance, shop, returned)
    assert fjsp.check(schedule) == []
    assert_obeys(data, schedule)
    if not any("start" in step["pin"] for step in steps_of(data)):
        assert shop.value_of(returned.cost[0]) <= predefined.cost(view, order, choice) * (1 + 1e-12)


def test_lots_that_follow_each_other_share_one_setup_and_the_next_step_starts_on_the_first():
    def lot(step, number, **more):
        times = {"cut": {"saw": 10}, "drill": {"mill": 10}}[step]
        return {
            "name": f"{step} {number}",
            "times": times,
            "lot": {"of": step, "setup": dict.fromkeys(times, 5)},
        } | more

    steps = [each for number in (1, 2) for each in (lot("cut", number, after=[]), lot("drill", number))]
    best = schedules_of(fjsp.build_instance({"A": steps}), {"makespan": 1}, "tabu", 0)[0]
    assert sorted((row.start, row.end) for row in best.rows()) == [(5, 15), (15, 25), (15, 25), (25, 35)]


@pytest.mark.parametrize(
    ("second", "other", "cause"),
    [
        ({"pin": {"start": 2}}, {}, "what it waits for cannot be done before 4"),
        ({"pin": {"start": 8}, "release": 9}, {}, "not released or ready before 9"),
        ({"pin": {"start": 22}}, {}, "mill is off shift or down then; it could start at 30"),
        ({"pin": {"start": 18}, "pauses": False}, {}, "no room for it without a pause"),
        ({"pin": {"machine": "saw"}}, {}, "cannot run on 'saw', only on mill"),
        ({"pin": {"start": 5}}, {"pin": {"machine": "mill", "start": 4}}, "B step 1 is pinned to mill until 10"),
        ({"pin": {"start": 5}}, {"pin": {"machine": "saw", "start": 0}}, "it is not ready before 10"),
        ({"pin": {"start": 5}}, {"actual": {"machine": "mill", "start": 0}}, "mill is busy with running work until 6"),
    ],
)
def test_a_pin_that_cannot_hold_is_refused_with_its_cause(second, other, cause):
    jobs = {"A": [{"saw": 4}, {"times": {"mill": 3}} | second], "B": [{"times": {"saw": 6, "mill": 6}} | other]}
    with pytest.raises(fjsp.InputError, match=f"cannot hold.*{cause}"):
        shop = fjsp.build_instance(jobs, machines=["saw", {"name": "mill", "unavailable": [[20, 30]]}])
        Rescheduling(None, None, {}).read("shop", shop)
