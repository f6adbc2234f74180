from itertools import islice

from hypothesis import given, settings

import fjsp
from fjsp.objective import MAKESPAN
from tests.enumeration import optimum, schedules
from tests.rich_shops import rich_shops


@settings(max_examples=300)
@given(rich_shops(factories=2))
def test_every_enumerated_schedule_is_feasible(instance):
    for schedule, _ in islice(schedules(instance), 30):
        assert fjsp.check(schedule) == []


@settings(max_examples=200)
@given(rich_shops(jobs=2, operations=2, machines=2, factories=2))
def test_the_lower_bound_never_exceeds_the_optimum(instance):
    assert fjsp.lower_bound(instance) <= optimum(instance, MAKESPAN)[1]
