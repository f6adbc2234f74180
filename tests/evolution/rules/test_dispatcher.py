from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fjsp
from benchmarks.generate_plant import generate_plant
from evolution.kernels.analysis import to_schedule
from evolution.kernels.shop import flatten
from evolution.kernels.threads import KernelThreads
from evolution.rules.dispatch import Stretch
from evolution.rules.dispatcher import Dispatcher
from evolution.rules.features import CANDIDATES, MACHINES
from evolution.rules.formula import Formula
from evolution.rules.shop_floor import MOST_CANDIDATES
from evolution.rules.textbook import TEXTBOOK
from fjsp.objective import MAKESPAN
from tests.evolution.kernels.slow_timing import SlowTiming, timed_slowly
from tests.evolution.test_real_shops import MIXED, objective_on
from tests.rich_shops import rich_shops
from tests.shops import shop_of, shops

EVERYWHERE = "0"  # as a routing: an operation waits at all of its machines
RULES = [
    *(each.formula.rule for each in TEXTBOOK.values()),
    Formula.of(" + ".join(CANDIDATES), " - ".join(MACHINES)).rule,
    Formula.of("log(setup - idle) / waited", "log(wait - 1) / backlog").rule,  # often NaN or infinite
]


def dispatcher_of(instance, objective=MAKESPAN):
    shop = flatten(instance, objective)
    return Dispatcher(shop, KernelThreads(shop, 1), np.zeros(1, np.uint8))


def built(dispatcher, rule):
    """The cost, and the sequence and choices before any decoding."""
    return dispatcher.costs([rule])[0], dispatcher._spare.sequence[0], dispatcher._spare.choice[0]


def assert_sound(instance, objective, shop, schedule, cost):
    assert fjsp.check(schedule) == []
    # The checker gives operations of length 0 that start together their cheapest order.
    if "setup_time" not in objective.weights or shop.duration.all():
        assert shop.value_of(cost) == pytest.approx(objective.measure(schedule)[0], rel=1e-12)


@settings(max_examples=100)
@given(rich_shops(jobs=5, operations=4, factories=2) | shops(factories=2), st.booleans(), st.data())
def test_whole_schedules_and_rebuilt_stretches_are_feasible_and_cost_what_the_checker_says(instance, is_mixed, data):
    objective = objective_on(instance, MIXED) if is_mixed else MAKESPAN
    dispatcher, (rule, other) = dispatcher_of(instance, objective), data.draw(st.permutations(RULES))[:2]
    shop, (cost, *solution) = dispatcher.shop, built(dispatcher, rule)
    assert_sound(instance, objective, shop, timed_slowly(instance, shop, *solution).schedule, cost)

    whole = dispatcher.solutions([rule])
    first, end = sorted(data.draw(st.integers(0, shop.operation_count)) for _ in range(2))
    rebuilt, kept = whole.take([0]), np.delete(whole.sequence[0], slice(first, end))
    dispatcher.rebuild(rebuilt, [other], [Stretch(first, end)])
    assert np.array_equal(rebuilt.choice[0, kept], whole.choice[0, kept])
    for each in (whole, rebuilt):
        assert_sound(instance, objective, shop, to_schedule(instance, shop, each), each.cost[0])


def features_of(timing, operation, machine, now, candidates, scale):
    job, step = timing.instance.jobs[timing.job[operation]], timing.steps[operation]
    left = [each for each, owner in enumerate(timing.job) if owner == timing.job[operation]]
    left = [timing.steps[each] for each in left if each not in timing.placed]
    alike = [each for each in candidates if timing.steps[each].family == step.family]
    start, setup, duration = (read(operation, machine) for read in (timing.start, timing.setup, timing.duration))
    times = {
        "duration": duration,
        "min_duration": step.min_duration,
        "setup": setup,
        "idle": start - timing.free(machine) - setup,
        "time_to_due": job.due - now,
        "work_left": sum(each.min_duration for each in left),
        "waited": max(0, now - timing.ready(operation)),
        "pause": timing.worked(machine, start, duration) - start - duration,
    }
    return {name: time * scale for name, time in times.items()} | {
        "weight": float(job.weight),
        "operations_left": len(left),
        "queue": len(candidates),
        "same_family": len(alike),
        "family_weight": sum(float(timing.instance.jobs[timing.job[each]].weight) for each in alike),
        "flexibility": len(step.options),
    }


def dispatched_slowly(instance, priority):
    """The machine that can start first picks from all that reaches it within a mean operation time."""
    timing, unit = SlowTiming(instance), max(np.mean([step.min_duration for step in instance.operations]), 1e-9)
    for _ in timing.steps:
        waiting = [
            (operation, option.machine)
            for operation, step in enumerate(timing.steps)
            if operation not in timing.placed and timing.lags[operation].keys() <= timing.placed.keys()
            for option in step.options
        ]
        # A machine decides at the first moment at which it could work.
        now, machine = min(
            (timing.worked(at, max(timing.free(at), timing.ready(each)), 1) - 1, at) for each, at in waiting
        )
        candidates = [each for each, at in waiting if at == machine and timing.ready(each) <= now + unit]
        values = [priority(features_of(timing, each, machine, now, candidates, 1 / unit)) for each in candidates]
        timing.place(candidates[np.argmax(values)], machine)
    return timing


@settings(max_examples=50)
@given(rich_shops(jobs=6, operations=3), st.sampled_from([0.9, 2.3, 5.1]))
def test_each_feature_has_the_value_that_a_plain_dispatcher_gives_it(instance, aim):
    jobs = tuple(job._replace(due=11) if job.due is None else job for job in instance.jobs)
    instance = replace(instance, jobs=jobs)
    dispatcher = dispatcher_of(instance)
    for name in features_of(timing := SlowTiming(instance), *first_choice(timing), 0, [], 1):
        # The nearest to an aim wins, so a wrong scale or offset changes the schedule.
        rule = Formula.of(f"-absolute({name} * (0.7 + duration) - {aim})", EVERYWHERE).rule
        expected = dispatched_slowly(instance, lambda has, name=name: -abs(has[name] * (0.7 + has["duration"]) - aim))
        found = timed_slowly(instance, dispatcher.shop, *built(dispatcher, rule)[1:])
        assert list(found.placed.items()) == list(expected.placed.items()), name


def first_choice(timing):
    operation = timing.lags.index({})
    return operation, timing.steps[operation].options[0].machine


@pytest.mark.parametrize(
    ("picking", "order"),
    [("sqrt(1.1 - duration)", [1, 3, 2, 0]), ("weight", [0, 1, 2, 3]), ("log(-duration)", [0, 1, 2, 3])],
)
def test_a_priority_that_is_nan_loses_and_ties_go_to_the_first(picking, order):
    dispatcher = dispatcher_of(shop_of([[{0: 9}], [{0: 1}], [{0: 2}], [{0: 1}]], 1))
    assert built(dispatcher, Formula.of(picking, EVERYWHERE).rule)[1].tolist() == order


@pytest.mark.parametrize(("routing", "machines"), [("-9.0 * duration", [0, 0]), ("-0.9 * duration", [0, 1])])
def test_an_operation_also_waits_at_a_machine_whose_priority_is_within_1_of_the_best(routing, machines):
    dispatcher = dispatcher_of(shop_of([[{0: 2, 1: 4}]] * 2, 2))
    assert dispatcher.shop.machine[built(dispatcher, Formula.of("weight", routing).rule)[2]].tolist() == machines


@pytest.mark.parametrize("times", [[3], [0, 0, 0], [1 + job % 7 for job in range(MOST_CANDIDATES + 300)]], ids=len)
def test_one_operation_no_time_at_all_and_an_overlong_queue_are_scheduled(times):
    instance = shop_of([[{0: time}] for time in times], 8)  # idle machines, so that all jobs are let in at once
    dispatcher = dispatcher_of(instance)
    schedule = to_schedule(instance, dispatcher.shop, dispatcher.solutions([RULES[-2]]))
    assert (fjsp.check(schedule), schedule.makespan) == ([], sum(times))


def test_a_halt_in_the_middle_leaves_a_solution_that_kernels_can_read():
    instance = fjsp.build_instance(generate_plant(100, everything=True))
    dispatcher = dispatcher_of(instance)
    dispatcher._halted = dispatcher._floors[0].job_end.view(np.uint8)[:1]  # set once the first job has begun
    solutions = dispatcher.solutions([RULES[0]])
    assert dispatcher.costs([RULES[0]]) == [np.inf] and sorted(solutions.sequence[0]) == list(range(100))
    assert fjsp.check(to_schedule(instance, dispatcher.shop, solutions)) == []
