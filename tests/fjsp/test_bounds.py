import csv
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fjsp
from fjsp.bounds import quick_bound
from fjsp.bounds.assignment import assignment_bound
from fjsp.bounds.heads_and_tails import relaxed_operations
from fjsp.bounds.one_machine import one_machine_bound
from tests.oracle import optimum
from tests.shops import shop_of, shops


@settings(max_examples=120)
@given(shops(jobs=3, operations=2, machines=3, factories=2))
def test_the_lower_bound_never_exceeds_the_optimum(instance):
    assert fjsp.lower_bound(instance) <= optimum(instance)


def test_the_lower_bound_counts_a_bottleneck_with_its_head_and_tail():
    assert fjsp.lower_bound(shop_of([[{0: 1}, {1: 5}, {2: 2}]] * 3, 3)) == 1 + 15 + 2


@given(st.lists(st.tuples(*[st.integers(0, 12)] * 3), min_size=1, max_size=6))
def test_one_machine_is_bounded_by_its_worst_subset(visits):
    """Carlier's theorem: that is the makespan of the best preemptive schedule."""
    jobs = [[{2 * at + 1: head}, {0: time}, {2 * at + 2: tail}] for at, (head, time, tail) in enumerate(visits)]
    instance = shop_of(jobs, 2 * len(visits) + 1)
    subsets = (zip(*each, strict=True) for size in range(len(visits)) for each in combinations(visits, size + 1))
    worst = max(min(heads) + sum(times) + min(tails) for heads, times, tails in subsets)
    assert one_machine_bound(instance, relaxed_operations(instance)) == worst


@pytest.mark.parametrize(("factories", "bound"), [(1, 12), (2, 6)])
def test_work_that_overflows_onto_a_slow_machine_counts_at_its_time_there(factories, bound):
    instance = shop_of([[{0: 2, 1: 6}]] * 8, 2, factories)  # six on the fast one, and two on the slow one
    assert quick_bound(instance) < assignment_bound(instance, relaxed_operations(instance)) == bound


@pytest.mark.parametrize("listing", ["fjsplib/bounds.csv", "large/best.csv"])
def test_the_lower_bound_never_exceeds_a_published_makespan(data, listing):
    rows = list(csv.DictReader((data / listing).read_text().splitlines()))
    assert rows
    for row in rows:
        assert fjsp.lower_bound(fjsp.read_instance((data / listing).parent / row["file"])) <= int(row["best_known"])


@pytest.mark.parametrize(("name", "least"), [("mk04", 60), ("mk06", 48), ("mk10", 186)])
def test_the_relaxations_come_close_where_sums_do_not(data, name, least):
    instance = fjsp.read_instance(data / f"fjsplib/brandimarte/{name}.txt")
    assert quick_bound(instance) < least <= fjsp.lower_bound(instance)
