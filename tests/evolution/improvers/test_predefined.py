"""What an improver is given agrees with the checker, and what it returns is checked."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fjsp
from agents.prompting import PROMPTS
from benchmarks.recipes import RECIPES
from evolution.improvers import predefined
from evolution.improvers.checking import InvalidSolution, checked_solution
from evolution.improvers.portrait import portrait_of
from evolution.improvers.shop_view import improvers_view
from evolution.kernels.shop import flatten
from fjsp.objective import MAKESPAN
from tests.evolution.batches import Batch
from tests.evolution.kernels.slow_timing import timed_slowly
from tests.evolution.test_real_shops import MIXED, objective_on
from tests.rich_shops import rich_shops
from tests.shops import seeds, shop_of, shops


@settings(max_examples=100)
@given(
    st.one_of(shops(), rich_shops(jobs=5, operations=4, factories=2)),
    st.sampled_from([MIXED, *({term: 1} for term in MIXED)]),
    seeds,
)
def test_cost_is_the_objective_of_the_appended_schedule_and_the_decoder_does_no_worse(instance, weights, seed):
    objective, solutions = objective_on(instance, weights), Batch(instance, seed, size=1).solutions
    shop, order, choice = flatten(instance, objective), solutions.sequence[0], solutions.choice[0]
    view = improvers_view(instance, objective, shop)
    schedule = timed_slowly(instance, shop, order, choice).schedule
    assert predefined.end_times(view, order, choice).tolist() == [placed.end for placed in schedule.placements]
    cost = predefined.cost(view, order, choice)
    # The checker gives operations of length 0 that start together their cheapest order.
    if "setup_time" not in objective.weights or shop.duration.all():
        assert cost == pytest.approx(objective.measure(schedule)[0], rel=1e-12)
    assert shop.value_of(checked_solution(shop, view, order, choice).cost[0]) <= cost * (1 + 1e-12)


@given(rich_shops(factories=2))
def test_every_shop_gives_arrays_of_one_type_so_that_compiled_code_serves_all(instance):
    view = improvers_view(instance, MAKESPAN, flatten(instance))
    for name, value in view._asdict().items():
        assert type(value) is int or (value.dtype == np.int64 and value.flags.c_contiguous), name
    assert portrait_of(view).stages


@pytest.mark.parametrize(
    ("order", "choice", "message"),
    [
        ([0, 1], [0, 4, 6], "order has shape (2,)"),
        ([0, 1, 1], [0, 4, 6], "lacks operation 2"),
        ([0, 1, -1], [0, 4, 6], "lacks operation 2"),
        ([1, 0, 2], [0, 4, 6], "operation 1 before its predecessor 0"),
        ([0, 1, 2], [0, 3, 6], "choice[1] is 3, but the options of operation 1 are 4 to 5"),
        ([0, 1, 2], [0, 4, 6.5], "whole numbers"),
        ([0, 1, np.nan], [0, 4, 6], "whole numbers"),
        ([0, 1, 2], [0, 5, 6], "job 0 into more than one factory"),
    ],
)
def test_arrays_that_are_no_solution_are_refused_with_the_cause(order, choice, message):
    instance = shop_of([[{0: 1, 1: 2}, {0: 3}], [{1: 1}]], 2, 2)
    shop = flatten(instance)
    with pytest.raises(InvalidSolution, match=re.escape(message)):
        checked_solution(shop, improvers_view(instance, MAKESPAN, shop), np.array(order), np.array(choice))


def test_the_prompt_explains_every_field_and_function():
    prompt = (PROMPTS / "improvers/improver_format.md").read_text()
    assert [name for name in (*predefined.Shop._fields, *predefined.__all__) if f"`{name}" not in prompt] == []


@pytest.mark.parametrize(
    ("recipe", "is_line", "machines"),
    [("stages-real-makespan", True, [2, 3, 2, 4, 2, 3]), ("one-machine", True, [1]), ("plant-210", False, None)],
)
def test_the_portrait_finds_the_stages_that_a_shop_was_made_of(recipe, is_line, machines):
    instance = fjsp.build_instance(RECIPES[recipe].generate())
    portrait = portrait_of(improvers_view(instance, MAKESPAN, flatten(instance)))
    assert portrait.is_flow_line == is_line
    assert [stage.machines for stage in portrait.stages] == (machines or [len(instance.machines)])
    assert all(stage.equal_share == 1 for stage in portrait.stages) == is_line
