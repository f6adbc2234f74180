from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from graph.studies.charts import chart_data
from graph.studies.progress_bar import seconds_left
from graph.studies.statistics import ALL, compare, paired_test, summarise
from graph.studies.store import DONE, FAILED, Record
from graph.studies.tables import Table, latex


def runs_of(makespans):
    """From {(variant, instance): a makespan for each seed}, in which None is a failed run."""
    result = {"tokens": 10, "cost": 0.5, "model": None, "designer": "gp"}
    return [
        (
            SimpleNamespace(variant=variant, instance=instance, seed=seed, lower_bound=80, best_known=100),
            Record(FAILED) if makespan is None else Record(DONE, result=result | {"makespan": makespan}),
        )
        for (variant, instance), each in makespans.items()
        for seed, makespan in enumerate(each)
    ]


def test_the_paired_test_matches_scipy_with_bonferroni():
    changes = [-1.0, -2.5, 0.5, -1.5, -2.0, -0.5]
    expected = stats.ttest_1samp(changes, 0)
    alone, among = (paired_test("b", "a", changes, comparisons) for comparisons in (1, 3))
    assert (alone.p, among.p) == pytest.approx((expected.pvalue, 3 * expected.pvalue))
    assert (among.low, among.high) == pytest.approx(tuple(expected.confidence_interval(1 - 0.05 / 3)))
    assert (alone.verdict, among.verdict, among.shorter, among.longer) == ("better", "within noise", 5, 1)


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [([0, 0, 0], "within noise"), ([2, 2], "within noise"), ([2] * 6, "worse"), ([1], "too few runs to say")],
)
def test_with_no_spread_only_the_signs_count(changes, verdict):
    assert paired_test("b", "a", changes, 1).verdict == verdict


@given(
    st.lists(st.integers(-20, 5), min_size=2, max_size=30).filter(lambda each: len(set(each)) > 1), st.integers(1, 6)
)
def test_the_verdict_is_noise_just_when_the_interval_holds_zero(changes, comparisons):
    tested = paired_test("b", "a", changes, comparisons)
    assert (tested.verdict == "within noise") == (tested.low <= 0 <= tested.high)


def test_runs_pair_by_instance_and_seed_and_a_large_shop_weighs_no_more():
    makespans = {("a", "small"): [90, 110], ("b", "small"): [None, 100]}
    makespans |= {("a", "large"): [1000, 1000], ("b", "large"): [1010, 1030]}
    (comparison,) = compare(runs_of(makespans), ["a", "b"])
    assert (comparison.pairs, comparison.change) == (3, pytest.approx((-10 + 1 + 3) / 3))


def test_the_overall_means_cover_only_the_instances_that_every_variant_has():
    makespans = {("a", "x"): [100, 120], ("b", "x"): [104, 104], ("a", "y"): [900], ("b", "y"): [None]}
    first, second = (row for row in summarise(runs_of(makespans), ["a", "b"]) if row.instance == ALL)
    assert (first.best, first.mean, first.rpd_best, first.gap_mean, first.tokens) == (100, 110, 25, 10, 20)
    assert (second.best, second.rpd_mean, second.cost) == (104, 30, 1)


def test_a_mean_curve_steps_at_each_improvement_and_keeps_a_run_that_has_stopped():
    runs = runs_of({("a", "x"): [100, 120]})
    for (_, record), curve, end in zip(runs, ([[0, 0, 200], [50, 1, 100]], [[0, 0, 120]]), (150, 10), strict=True):
        record.curve, record.result = curve, record.result | {"generations": end, "seconds": 3}
    curve = chart_data(runs, ["a"])["views"][0]["series"][0]["generations"]
    assert [curve["y"][curve["x"].index(generation)] for generation in (0, 49, 50, 150)] == [160, 160, 110, 110]


def test_a_long_latex_table_runs_over_pages():
    short, long = (latex([Table("title", ["a"], [["1"]] * rows, 1)]) for rows in (3, 100))
    assert r"\begin{tabular}" in short and r"\begin{longtable}" in long and long.count(r"1 \\") == 100


def test_the_time_left_does_not_count_start_up_for_every_run():
    assert seconds_left([60, 62, 64, 66], total=14) == 20
