import csv
import json
from dataclasses import replace
from itertools import islice, permutations, product
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fjsp
from fjsp.benchmarks.catalogue import recognise
from fjsp.cli import main
from fjsp.formats.plans.schedule_csv import format_schedule
from fjsp.instance import Setup
from fjsp.objective import MAKESPAN
from fjsp.schedule import Placement
from tests.enumeration import is_open, optimum, schedules, setup_between
from tests.fjsp.door_and_kit import GOOD, SHOP, WRITTEN, moved
from tests.rich_shops import rich_shops


def test_the_worked_example_is_feasible():
    assert fjsp.check(GOOD) == []


@pytest.mark.parametrize(
    ("schedule", "complaint"),
    [
        (moved(cut=(4, 34)), "cut starts before its job's release at 5"),
        (moved(paint=(49, 94)), "paint starts within the lag of 15 after operation cut"),
        (moved(trim=(45, 55)), "paint starts before operation trim ends"),
        (moved(trim=(30, 40)), "overlap on machine saw"),
        (moved(pack=(94, 99)), "job kit starts before job door ends"),
        (moved(coat=(164, 194)), "coat needs a setup of 60 on machine booth, but there is time for 59"),
        (moved(coat=(165, 185)), "coat lasts 10 without the unavailable time, but takes 20"),
        (moved(coat=(175, 200)), "coat starts while machine booth is unavailable"),
        (moved(coat=(280, 305)), "coat ends after machine booth has become unavailable"),
        (moved(paint=(60, 115), pack=(115, 120), coat=(200, 220)), "paint may not pause"),
    ],
)
def test_each_broken_rule_is_named(schedule, complaint):
    (violation,) = fjsp.check(schedule)
    assert complaint in violation


def test_a_job_may_wait_for_one_in_another_factory_whose_machines_are_its_own():
    def elsewhere(schedule):
        placements = tuple(placed._replace(factory=placed.job) for placed in schedule.placements)
        return fjsp.check(fjsp.Schedule(replace(SHOP, factories=2), placements))

    assert elsewhere(moved(coat=(110, 130))) == []
    assert elsewhere(moved(pack=(94, 99))) == ["job kit starts before job door ends"]


@settings(max_examples=200)
@given(rich_shops(factories=2))
def test_every_enumerated_schedule_is_feasible(instance):
    for schedule, _ in islice(schedules(instance), 20):
        assert fjsp.check(schedule) == []


@settings(max_examples=150)
@given(rich_shops(factories=2, zeros=False))
def test_no_operation_of_an_earliest_schedule_can_start_a_tick_earlier(instance):
    placements = next(schedules(instance))[0].placements
    for index, placed in enumerate(placements):
        for shift in (0, 1, 2):
            earlier = placed._replace(start=placed.start - 1, end=placed.end - shift)
            assert fjsp.check(fjsp.Schedule(instance, (*placements[:index], earlier, *placements[index + 1 :])))


def instants(families, starts, setups, unavailable=()):
    """One machine, on which every operation has length 0."""
    shop = fjsp.build_instance([{"family": family, "operations": [{"m": 0}]} for family in families])
    placements = tuple(Placement(job, 0, 0, start, start) for job, start in enumerate(starts))
    return fjsp.Schedule(replace(shop, setups=tuple(setups), unavailable=unavailable), placements)


@settings(max_examples=200)
@given(
    st.lists(st.tuples(st.sampled_from(["a", "b", "c", None]), st.sampled_from([1, 4])), min_size=2, max_size=5),
    st.lists(st.sampled_from([0, 0, 1, 2, 3]), min_size=12, max_size=12),
)
def test_operations_of_length_0_get_their_best_order(operations, times):
    rows = [Setup(to, time, source) for (source, to), time in zip(product([None, *"abc"], "abc"), times, strict=True)]
    schedule = instants(*zip(*operations, strict=True), rows, unavailable=(((2, 3),),))
    totals = []
    for order in permutations(operations):
        steps = [
            (setup_between(schedule.instance, 0, source, target), free, start)
            for (source, free), (target, start) in zip([(None, 0), *order], order, strict=False)
        ]
        if all(a <= b and setup <= sum(is_open([(2, 3)], t) for t in range(a, b)) for setup, a, b in steps):
            totals.append(sum(setup for setup, _, _ in steps))
    assert (fjsp.check(schedule) == []) == bool(totals)
    assert not totals or MAKESPAN.measure(schedule)[1]["setup_time"] == min(totals)


@pytest.mark.parametrize(("size", "is_refused"), [(6, True), (60, False)])
def test_only_a_huge_tie_has_its_setups_waived(size, is_refused):
    families = [f"f{index}" for index in range(size)]
    assert bool(fjsp.check(instants(families, [5] * size, [Setup(family, 1) for family in families]))) == is_refused


@settings(max_examples=200)
@given(rich_shops(jobs=2, operations=2, machines=2, factories=2) | rich_shops(jobs=4, operations=1, machines=2))
def test_the_lower_bound_never_exceeds_the_optimum(instance):
    assert fjsp.lower_bound(instance) <= optimum(instance, MAKESPAN)[1]


@pytest.mark.parametrize(
    ("shop", "bound"),
    [
        ({"jobs": [[{"a": 5}, {"times": {"b": 4}, "after": []}]]}, 5),
        ({"jobs": [{"release": 7, "operations": [{"times": {"a": 5}, "lag": 2}, {"times": {"b": 4}, "lag": 9}]}]}, 18),
        ({"jobs": [[{"a": 5}], [{"a": 5}], {"after": [1, 2], "operations": [{"b": 3}]}]}, 13),
        ({"machines": [{"name": "a", "unavailable": [[6, 16]]}], "jobs": [[{"a": 5}], [{"a": 5}]]}, 20),
        (
            {
                "setups": [{"to": "x", "time": 3}, {"to": "y", "time": 4}],
                "jobs": [{"family": family, "operations": [{"a": 5}]} for family in "xyx"],
            },
            22,
        ),
    ],
)
def test_the_lower_bound_uses_each_key(shop, bound):
    assert fjsp.lower_bound(fjsp.build_instance(shop)) == bound


def test_the_lower_bound_never_exceeds_a_published_makespan(data):
    rows = csv.DictReader((data / "rich/best.csv").read_text().splitlines())
    known = {row["file"]: int(row["best_known"]) for row in rows if row["objective"] == "makespan"}
    assert known
    for file, best in known.items():
        assert fjsp.lower_bound(fjsp.read_instance(data / "rich" / file)) <= best


def test_a_public_shop_with_a_new_key_is_another_shop(data):
    shop = fjsp.read_instance(data / "fjsplib/brandimarte/mk01.txt")
    job, *others = shop.jobs
    lagged = job._replace(operations=(job.operations[0]._replace(lag=1), *job.operations[1:]))
    changes = [{"jobs": (first, *others)} for first in (job._replace(due=0), lagged)]
    changes += [{"setups": (Setup("a", 1),)}, {"unavailable": (((0, 1),),) * 6}]
    assert recognise(shop) and not any(recognise(replace(shop, **change)) for change in changes)


def test_the_check_command_says_what_the_shop_has_and_measures_the_schedule(capsys):
    Path("shop.json").write_text(json.dumps(WRITTEN))
    Path("s.csv").write_text(format_schedule(GOOD))
    assert main(["check", "shop.json", "s.csv", "--set", "objective={tardiness: 1, setup_time: 0.5}"]) == 0
    lines = {" ".join(line.split()) for line in capsys.readouterr().out.splitlines()}
    assert {"due dates 2", "unavailable spans 3", "late jobs 2", "objective 65 (tardiness + 0.5 × setup_time)"} < lines
    assert main(["check", "shop.json", "s.csv", "--json", "--set", "objective.flow_time=2"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["objective"], len(facts["terms"]), facts["makespan"]) == (750, 6, 195)


def test_the_check_command_keeps_quiet_about_what_a_shop_lacks(capsys):
    Path("a.fjs").write_text("1 1\n1 1 1 3\n")
    Path("s.csv").write_text("job,operation,machine,start,end\n1,1,1,0,3\n")
    assert main(["check", "a.fjs", "s.csv"]) == 0
    names = [line[:12].strip() for line in capsys.readouterr().out.splitlines()]
    assert names[:5] == ["jobs", "machines", "operations", "min work", "lower bound"]
    assert names[5:] == ["read as", "first job", "", "makespan", "feasible"]
    assert main(["check", "a.fjs", "--set", "objective=tardiness"]) == 2
    assert "needs due dates" in capsys.readouterr().err
