from itertools import islice, pairwise

from hypothesis import given, settings

from fjsp.analysis.critical_path import critical_path
from fjsp.analysis.performance import job_ends, lost_time, setup_runs
from tests.enumeration import is_open, schedules
from tests.fjsp.door_and_kit import GOOD, PLACED, moved
from tests.rich_shops import rich_shops
from tests.shops import shops


def test_the_worked_example_breaks_down_as_on_paper():
    assert setup_runs(GOOD) == {
        PLACED["paint"]: (5, ((45, 50),)),
        PLACED["pack"]: (5, ((90, 95),)),
        PLACED["coat"]: (60, ((95, 100), (110, 165))),
    }
    assert [(job.end, job.lateness, job.is_late) for job in job_ends(GOOD)] == [(95, 15, True), (195, 0, False)]
    assert lost_time(GOOD) == (70, 20, 10)


@settings(max_examples=150)
@given(rich_shops(zeros=False))
def test_a_setup_fills_the_last_working_ticks_before_its_operation(instance):
    schedule, setup_time = next(schedules(instance))
    runs = setup_runs(schedule)
    assert sum(run.length for run in runs.values()) == setup_time
    for placed, run in runs.items():
        working = [tick for tick in range(placed.start) if is_open(instance.spans(placed.machine), tick)]
        assert [tick for stretch in run.stretches for tick in range(*stretch)] == working[-run.length :]


def test_the_critical_path_crosses_a_lag_and_a_setup_or_ends_at_a_job():
    assert critical_path(GOOD) == [PLACED[name] for name in ("cut", "paint", "coat")]
    assert critical_path(GOOD, job=0) == [PLACED[name] for name in ("cut", "paint")]


def test_the_critical_path_begins_where_an_operation_waits_for_nothing():
    assert [placed.start for placed in critical_path(moved(coat=(200, 220)))] == [200]


@settings(max_examples=200)
@given(rich_shops(factories=2, zeros=False))
def test_the_critical_path_leads_back_to_an_operation_that_nothing_holds_up(instance):
    schedule, _ = next(schedules(instance))
    for job, end in enumerate(schedule.job_ends()):
        first, *_ = path = critical_path(schedule, job)
        assert (path[-1].job, path[-1].end) == (job, end)
        for a, b in pairwise(path):
            is_linked = a.job in (b.job, *instance.jobs[b.job].after) or a.machine == b.machine
            assert a.end <= b.start and is_linked
        if not instance.unavailable:
            setup = setup_runs(schedule).get(first, (0,))[0]
            assert first.start in (instance.jobs[first.job].release, setup)


@settings(max_examples=200)
@given(shops(jobs=3, operations=3, machines=2))
def test_operations_of_length_0_leave_no_gap_in_the_critical_path(instance):
    for schedule, _ in islice(schedules(instance), 10):
        path = critical_path(type(schedule)(instance, schedule.placements[::-1]))
        assert sum(placed.end - placed.start for placed in path) == schedule.makespan
