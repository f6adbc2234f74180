from dataclasses import fields, replace

import pytest

import fjsp
import graph
from evolution.engines.choice import ENGINES, engine_for, why_unfit
from evolution.kernels.shop import flatten
from evolution.kernels.traits import requirements_of
from fjsp.instance import Instance, Job, Operation
from fjsp.objective import objective_for

JOB = {"operations": [{"saw": 1}, {"mill": 2}]}
DOWN = [{"name": "saw", "unavailable": [[1, 2]]}, "mill"]


def chosen(wanted, job=JOB, objective="makespan", factories=1, machines=None):
    instance = replace(fjsp.build_instance([job] * 3, machines=machines), factories=factories)
    objective = objective_for(objective, instance)
    shop, requirements = flatten(instance, objective), requirements_of(instance, objective)
    return engine_for(wanted, shop, requirements, is_timed=True), why_unfit(wanted, shop, requirements)


@pytest.mark.parametrize(
    ("wanted", "shop", "engine", "reason"),
    [
        ("sweep", {}, "sweep", None),
        ("sweep", {"factories": 2}, "tabu", "cannot handle several factories"),
        ("sweep", {"job": JOB | {"release": 5}}, "tabu", "cannot handle releases"),
        ("tabu", {"machines": DOWN}, "anneal", "cannot handle unavailable spans"),
        ("tabu", {"objective": "flow_time"}, "anneal", "cannot handle an objective that sums over the jobs"),
        ("anneal", {}, "tabu", "is not made for a plain makespan shop"),
        ("critical_swap", {"objective": "flow_time", "machines": DOWN}, "critical_swap", None),
    ],
)
def test_an_engine_that_cannot_run_gives_way_and_says_why(wanted, shop, engine, reason):
    assert chosen(wanted, **shop) == (engine, reason)


@pytest.mark.parametrize("wanted", ["auto", *ENGINES])
def test_a_constraint_that_no_engine_lists_is_refused(wanted):
    with pytest.raises(fjsp.InputError, match="cannot handle no wait"):
        engine_for(wanted, flatten(fjsp.build_instance([JOB])), frozenset({"no_wait"}))


def test_every_field_of_a_shop_is_known_to_the_requirements():
    """A new field that constrains the schedule needs a trait, or engines would run the shop and ignore it."""
    every_engine_reads = {"jobs", "operations", "options", "machines", "decimals"}
    for_people = {"name", "note", "clock", "layout", "as_read", "columns", "products"}
    has_a_requirement = {"release", "due", "weight", "after", "lag", "family", "setups", "factories", "now", "earlier"}
    has_a_requirement |= {
        "unavailable",
        "periods",
        "downtime",
        "pauses",
        "pin",
        "lot",
        "opening",
        "resources",
        "needs",
        "resource_times",
    }
    is_taken_out_first = {"actual", "past", "retired", "last_work"}
    declared = {*(field.name for field in fields(Instance)), *Job._fields, *Operation._fields}
    assert declared == every_engine_reads | for_people | has_a_requirement | is_taken_out_first


def test_a_run_says_which_engine_took_the_place_of_the_named_one():
    shop = fjsp.build_instance([JOB | {"release": 5}] * 3)
    with pytest.warns(UserWarning, match="sweep cannot handle releases, so tabu takes its place"):
        graph.solve({"instance": shop, "search": {"local_search": "sweep"}, "stop": {"generations": 0}})
