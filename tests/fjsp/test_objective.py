from decimal import Decimal
from itertools import islice

import pytest
from hypothesis import given, settings

import fjsp
from fjsp.objective import MAKESPAN, TERMS, objective_for
from fjsp.schedule import Placement
from tests.enumeration import schedules, terms
from tests.fjsp.door_and_kit import GOOD, SHOP
from tests.rich_shops import rich_shops

PLAIN = fjsp.build_instance([[{"saw": 1}]])


def test_the_worked_example_has_these_terms():
    value, measured = objective_for({"late_jobs": 100, "setup_time": 0.1}, SHOP).measure(GOOD)
    assert value == 207
    assert measured == {
        "makespan": 195,
        "tardiness": 30,
        "late_jobs": 2,
        "max_tardiness": 15,
        "flow_time": 375,
        "setup_time": 70,
    }


@settings(max_examples=150)
@given(rich_shops(factories=2, zeros=False))
def test_each_term_is_what_enumeration_counts(instance):
    for schedule, setup_time in islice(schedules(instance), 5):
        assert {name: term.measure(schedule) for name, term in TERMS.items() if name != "changes"} == terms(
            schedule, setup_time
        )


def test_late_jobs_are_counted_in_weights_whatever_the_tick():
    shop = fjsp.build_instance([{"due": -0.25, "weight": 0.1, "operations": [{"saw": 1}]}])
    _, measured = MAKESPAN.measure(fjsp.Schedule(shop, (Placement(0, 0, 0, 0, 100),)))
    assert (measured["late_jobs"], measured["tardiness"]) == (0.1, 0.125)


def test_auto_follows_the_due_dates():
    assert (objective_for("auto", PLAIN), objective_for("auto", SHOP).name) == (MAKESPAN, "tardiness")


def test_weights_are_taken_as_typed_and_zeros_are_dropped():
    objective = objective_for({"flow_time": 0.1 + 0.2, "tardiness": 0, "makespan": 100.0}, PLAIN)
    assert objective.weights == {"makespan": 100, "flow_time": Decimal("0.3")}
    assert objective.name == "100 × makespan + 0.3 × flow_time"


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("tardyness", "did you mean 'tardiness'"),
        ("max_tardiness", "needs due dates"),
        ({"makespan": 0}, "above 0"),
        (["makespan"], "expected a term"),
        *(({"makespan": weight}, "objective.makespan") for weight in (-1, True, None, "x", float("nan"), "1e999999")),
    ],
)
def test_a_bad_objective_is_refused(given, message):
    with pytest.raises(fjsp.InputError, match=message):
        objective_for(given, PLAIN)
