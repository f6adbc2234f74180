from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from graph.studies.charts import chart_data
from graph.studies.comparisons import compare, paired_test
from graph.studies.progress_bar import seconds_left
from graph.studies.statistics import ALL, summarise
from graph.studies.store import Record, Status
from graph.studies.tables import Table
from graph.studies.typesetting import latex, markdown


def runs_of(makespans):
    """From {(variant, instance): a makespan for each seed}, in which None is a failed run."""
    result = {"tokens": 10, "cost": 0.5, "model": None, "designer": "gp"}
    return [
        (
            SimpleNamespace(variant=variant, instance=instance, seed=seed, lower_bound=80, best_known=100),
            Record(Status.FAILED) if makespan is None else Record(Status.DONE, result=result | {"makespan": makespan}),
        )
        for (variant, instance), each in makespans.items()
        for seed, makespan in enumerate(each)
    ]


def test_the_paired_test_is_students_t_with_bonferroni():
    """With two degrees of freedom, t has a closed form: the two-sided p is 1 − t / √(2 + t²)."""
    changes, error = [-4.0, -3.0, -2.0], 3**-0.5
    alone, among = (paired_test("b", "a", changes, comparisons) for comparisons in (1, 3))

    def p_of(t):
        return 1 - t / (2 + t**2) ** 0.5

    assert (alone.p, among.p) == pytest.approx((p_of(3 / error), 3 * p_of(3 / error)))
    assert [p_of(abs(end + 3) / error) for end in (among.low, among.high)] == pytest.approx([0.05 / 3] * 2)
    assert (alone.verdict, among.verdict, among.shorter, among.longer) == ("better", "within noise", 3, 0)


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


@pytest.mark.parametrize("unit", [1, 60])
def test_against_a_baseline_of_0_a_change_does_not_depend_on_the_unit(unit):
    values = {("a", "x"): [0, 0], ("b", "x"): [10 * unit, 30 * unit], ("c", "x"): [0, 0]}
    assert [each.change for each in compare(runs_of(values), ["a", "b", "c"])] == [100, 0]


def test_a_chart_shows_the_excess_over_a_best_of_0():
    runs = runs_of({("a", "x"): [0], ("b", "x"): [50], ("a", "y"): [100], ("b", "y"): [110]})
    for _, record in runs:
        record.curve = [[0, 0, 200], [1, 1, record.result["makespan"]]]
        record.result |= {"generations": 1, "seconds": 1}
    assert [each["finals"] for each in chart_data(runs, ["a", "b"])["views"][0]["series"]] == [[0, 0], [25, 10]]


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
    assert r"\begin{tabular}" in short and r"\begin{longtable}" in long and long.count("\n 1 ") == 100


@pytest.mark.parametrize("rows", [1, 100])
def test_names_stay_text_in_markdown_and_latex(rows):
    table = Table(r"50% [\hline", ["a", "b", "c", "d"], [["[x]*", "0.10", "a|b\n\x01", r"\hline&"]] * rows, 4)
    as_markdown, as_latex = (text.replace(" ", "") for text in (markdown("", [table], [], ""), latex([table])))
    assert "\n" + r"|\[x\]\*|0.10|a\|b" in as_markdown and r"|\\hline\&|" in as_markdown
    assert "\n" + r"{[}x]{*}&0.10&a\textbar{}b" in as_latex and r"&\textbackslash{}hline\&\\" in as_latex
    assert r"\caption{50\%{[}\textbackslash{}hline}" in as_latex and "\x01" not in as_markdown + as_latex


def test_an_instance_with_only_rejected_runs_leaves_the_means_but_not_the_marks():
    runs = runs_of({("a", "x"): [100], ("b", "x"): [104], ("a", "y"): [900], ("b", "y"): [900]})
    runs[1][1].accepted, runs[3][1].rejected, runs[3][1].status = 1, 3, Status.ALL_REJECTED
    overall = [row for row in summarise(runs, ["a", "b"]) if row.instance == ALL]
    assert [(row.mean, row.accepted_share, row.rejected_runs) for row in overall] == [(100, None, 0), (104, 25, 1)]


def test_objectives_that_differ_by_instance_are_paired_but_not_averaged():
    runs = runs_of({("a", "x"): [100], ("b", "x"): [110], ("a", "y"): [900], ("b", "y"): [900]})
    for (_, record), value in zip(runs[2:], (10, 5), strict=True):
        record.result |= {"objective": value, "minimised": "tardiness"}
    overall = summarise(runs, ["a", "b"])[0]
    assert (overall.minimised, overall.mean) == ("makespan or tardiness", None)
    assert compare(runs, ["a", "b"])[0].change == (10 - 50) / 2


def test_the_time_left_does_not_count_start_up_for_every_run():
    assert seconds_left([60, 62, 64, 66], total=14) == 20
