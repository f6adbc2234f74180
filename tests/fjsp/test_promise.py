"""What `promise` says can be kept."""

from dataclasses import replace
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fjsp
from fjsp.formats.plans.new_order import with_new_order
from fjsp.instance import ProductStep
from fjsp.promise import promises
from tests.evolution.test_planners_word import worded_shops
from tests.evolution.test_rescheduling import schedules_of
from tests.rich_shops import FAMILIES
from tests.shops import seeds

pytestmark = pytest.mark.filterwarnings("ignore::fjsp.errors.InputWarning")


@settings(max_examples=120)
@given(worded_shops(), st.sampled_from([None, 3, 11]), st.data(), seeds)
def test_both_dates_come_with_a_feasible_plan_and_the_safe_one_harms_nobody(drawn, now, data, seed):
    _, instance = drawn
    machines = st.lists(st.integers(0, len(instance.machines) - 1), min_size=1, unique=True)
    steps = tuple(
        ProductStep(name, tuple((each, 1, Decimal(1)) for each in data.draw(machines)), seed % 2, FAMILIES[at])
        for at, name in enumerate("abc")
    )
    plan = schedules_of(replace(instance, products=(("lid", steps),)), {"tardiness": 1}, "tabu", seed)[0]
    safe, earliest = promises(with_new_order(plan, "lid", 2, now, "run"))
    limits = [max(end, job.due or 0) for job, end in zip(instance.jobs, plan.job_ends(), strict=True)]
    for promise in (safe, earliest):
        assert fjsp.check(promise.schedule) == []
        *ends, end = promise.schedule.job_ends()
        harmed = [at for at, job in enumerate(instance.jobs) if job.due is not None and ends[at] > limits[at]]
        assert (end, sorted(promise.made_late + promise.made_later)) == (promise.end, harmed)
    assert all(end <= limit for end, limit in zip(safe.schedule.job_ends(), limits, strict=False))
    assert (now or 0) + 9 <= earliest.end <= safe.end
