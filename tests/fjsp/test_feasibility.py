import json

import pytest

import fjsp
from fjsp.benchmarks.catalogue import catalogue
from fjsp.cli import main
from fjsp.schedule import Placement
from tests.shops import ROOT, shop_of

TWO_JOBS = shop_of([[{0: 3, 1: 4}, {1: 2}], [{0: 2}]], 2)
GOOD = (Placement(0, 0, 0, 0, 3), Placement(0, 1, 1, 3, 5), Placement(1, 0, 0, 3, 5))


def test_a_feasible_schedule_breaks_no_rule():
    assert fjsp.check(fjsp.Schedule(TWO_JOBS, GOOD)) == []


@pytest.mark.parametrize(
    ("placements", "complaint"),
    [
        (GOOD[:2], "job 2 operation 1 is missing"),
        ((*GOOD, GOOD[2]), "appears 2 times"),
        ((*GOOD[:2], Placement(1, 0, 1, 5, 7)), "cannot run on machine 2"),
        ((*GOOD[:2], Placement(1, 0, 0, 3, 4)), "lasts 1, but takes 2"),
        ((*GOOD[:2], Placement(1, 0, 0, 2, 4)), "overlap on machine 1"),
        ((*GOOD[:2], Placement(1, 0, 0, -2, 0)), "starts before time 0"),
        ((GOOD[0], Placement(0, 1, 1, 2, 4), GOOD[2]), "starts before the one before it ends"),
        ((*GOOD[:2], Placement(1, 0, 0, 0, 2, 1)), "is in factory 2 of 1"),
    ],
)
def test_each_broken_rule_is_named(placements, complaint):
    (violation,) = fjsp.check(fjsp.Schedule(TWO_JOBS, placements))
    assert complaint in violation


@pytest.mark.parametrize(("last_row", "status"), [("2,1,1,3,5", 0), ("2,1,1,1,3", 1)])
def test_the_check_command_describes_and_verifies(tmp_path, capsys, last_row, status):
    (tmp_path / "a.fjs").write_text("2 2\n2 2 1 3 2 4 1 2 2\n1 1 1 2\n")
    (tmp_path / "s.csv").write_text(f"job,operation,machine,start,end\n1,1,1,0,3\n1,2,2,3,5\n{last_row}\n")
    assert main(["check", "a.fjs", "s.csv", "--json"]) == status
    facts = json.loads(capsys.readouterr().out)
    assert [facts[key] for key in ("jobs", "machines", "operations", "min_work", "makespan")] == [2, 2, 3, 7, 5]


def test_each_kept_record_is_feasible_and_beats_the_listed_best(data):
    records = ROOT / "benchmarks" / "records"
    names = [file.parent.relative_to(records).as_posix() for file in records.rglob("*.csv")]
    assert names
    for name in names:
        file = data / (f"{name}.fjsw" if name.startswith("crews/") else f"fjsplib/{name}.txt")
        schedule = fjsp.read_schedule(records / name / "schedule.csv", fjsp.read_instance(file))
        assert fjsp.check(schedule) == [] and schedule.makespan < catalogue()[name].best_known
