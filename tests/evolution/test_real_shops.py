"""Every engine on shops with every key. The checker and the enumeration share no code with the search."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fjsp
from benchmarks.generate_plant import generate_plant
from evolution.construction.earlier_starts import earlier_starts
from evolution.engines.choice import ENGINES, engine_for
from evolution.kernels.analysis import to_schedule
from evolution.kernels.shop import flatten
from evolution.kernels.traits import requirements_of
from evolution.search import Search
from evolution.settings import Settings
from fjsp.objective import TERMS, Penalty, job_term, objective_for
from tests.enumeration import optimum
from tests.evolution.batches import NoRunner
from tests.rich_shops import rich_shops
from tests.shops import seeds

OF_ONE_PLAN = [name for name, term in TERMS.items() if not term.needs_earlier_plan]
MIXED = {"makespan": 0.25, "tardiness": 1, "late_jobs": 3, "max_tardiness": 2, "flow_time": 0.1, "setup_time": 0.5}


def objective_on(instance, weights):
    possible = {
        term: weight for term, weight in weights.items() if instance.has_due_dates or not TERMS[term].needs_due_dates
    }
    return objective_for(possible or "flow_time", instance)


def searched(instance, objective, engine, generations, **given):
    shop = flatten(instance, objective)
    engine = engine_for(engine, shop, requirements_of(instance, objective))
    search = Search(
        shop, Settings(local_search=engine, dispatches=ENGINES[engine].dispatches(shop), **given), NoRunner()
    )
    state = search.first_state(earlier_starts(instance, shop))
    for generation in range(generations):
        state.progress = (ENGINES[engine].pace or float)(generation)
        search.step(state)
    search.close()
    return shop, state


@settings(max_examples=150)
@given(
    rich_shops(jobs=5, operations=4, factories=2),
    st.sampled_from([MIXED, {"makespan": 1}, *({term: 1} for term in OF_ONE_PLAN)]),
    st.sampled_from(["tabu", "critical_swap"]),
    seeds,
)
def test_every_member_is_feasible_and_costs_what_the_checker_says(instance, weights, engine, seed):
    objective = objective_on(instance, weights)
    shop, state = searched(instance, objective, engine, 3, seed=seed, population=5, moves=100)
    # The checker gives operations of length 0 that start together their cheapest order.
    is_exact = "setup_time" not in objective.weights or shop.duration.all()
    for row, (cost, makespan) in enumerate(zip(state.population.cost, state.population.makespan, strict=True)):
        schedule = to_schedule(instance, shop, state.population, row)
        assert (fjsp.check(schedule), schedule.makespan) == ([], makespan)
        assert not is_exact or shop.value_of(cost) == pytest.approx(objective.measure(schedule)[0], rel=1e-12)


@pytest.mark.parametrize("weights", [MIXED, *({term: 1} for term in OF_ONE_PLAN)], ids=["mixed", *OF_ONE_PLAN])
@settings(max_examples=30)
@given(rich_shops(jobs=3, operations=2, machines=2, factories=2, zeros=False), seeds)
def test_a_tiny_shop_reaches_the_optimum_and_ties_go_to_the_shorter_makespan(weights, instance, seed):
    objective = objective_on(instance, weights)
    shop, state = searched(instance, objective, "tabu", 28, seed=seed, population=24, moves=100)
    schedule = to_schedule(instance, shop, state.best)
    assert (objective.measure(schedule)[0], schedule.makespan) == optimum(instance, objective)


@pytest.mark.parametrize("population", [2, 8])
def test_annealing_improves_on_its_start_alike_at_any_thread_count(population):
    instance = fjsp.build_instance(generate_plant(700, everything=True))
    objective = objective_for("tardiness", instance)
    shop, first = searched(instance, objective, "tabu", 0, population=population, moves=20_000)
    one, three = (
        searched(instance, objective, "tabu", 4, population=population, moves=20_000, threads=threads)[1]
        for threads in (1, 3)
    )
    assert np.array_equal(one.population.start, three.population.start) and one.cost < 0.97 * first.cost
    assert fjsp.check(to_schedule(instance, shop, one.best)) == []


@settings(max_examples=15)
@given(rich_shops(jobs=3, operations=2, machines=2, zeros=False), seeds)
def test_a_new_term_over_the_jobs_is_one_row(instance, seed):
    fine = job_term(
        "a fine for ending after 6, and more for each tick", lambda job: Penalty(6, slope=job.weight, step=2)
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(TERMS, "fine", fine)
        objective = objective_for({"fine": 1, "flow_time": 0.5}, instance)
        shop, state = searched(instance, objective, "tabu", 4, seed=seed, population=6, moves=100)
    schedule, ticks = to_schedule(instance, shop, state.best), 10**instance.decimals
    ends = list(zip(instance.jobs, schedule.job_ends(), strict=True))
    fines = sum(float(job.weight) * (end - 6) / ticks + 2 for job, end in ends if end > 6)
    flow_time = sum(float(job.weight) * (end - job.release) / ticks for job, end in ends)
    assert float(fine.measure(schedule)) == pytest.approx(fines)
    assert shop.value_of(state.cost) == pytest.approx(fines + flow_time / 2)


@pytest.mark.parametrize(("population", "moves", "copies"), [(2, 200, 2), (8, 200_000, 1)])
def test_a_schedule_from_outside_becomes_a_member_or_the_whole_walk(population, moves, copies):
    instance = fjsp.build_instance(generate_plant(200))
    objective = objective_for("tardiness", instance)
    shop, better = searched(instance, objective, "anneal", 3, population=2, moves=5000)
    search = Search(shop, Settings(local_search="anneal", population=population, moves=moves), NoRunner())
    state = search.first_state()
    assert better.cost < state.cost
    search.take_in(state, better.best)
    assert state.cost == state.lineage.start_cost == better.cost
    assert (state.population.cost == better.cost).sum() == copies
