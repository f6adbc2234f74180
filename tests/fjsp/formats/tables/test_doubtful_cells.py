import pytest

import fjsp
from tests.fjsp.formats.samples import read, times

LONG = "job,operation,machine,time\n"


def rows(text):
    return LONG + "".join(f"A,{row}\n" for row in text.split())


@pytest.mark.parametrize(
    ("listed", "first", "second"),
    [
        ("1,Saw,10 2,Mill,20 1,Saw,10 2,Drill,25", [{"Saw": 10}, {"Mill": 20}], [{"Saw": 10}, {"Drill": 25}]),
        ("1,Saw,10 2,Mill,20 1,Saw,11 2,Mill,21", [{"Saw": 10}, {"Mill": 20}], [{"Saw": 11}, {"Mill": 21}]),
        ("1,Saw,1 1,Saw,1 2,Mill,2 2,Mill,2", [{"Saw": 1}, {"Mill": 2}], [{"Saw": 1}, {"Mill": 2}]),
        ("1,Saw,1 2,Mill,2 1,Saw,1 2,Mill,2 3,Saw,3", [{"Saw": 1}, {"Mill": 2}], [{"Saw": 1}, {"Mill": 2}, {"Saw": 3}]),
        ("cut,Saw,1 bore,Mill,2 cut,Axe,3 bore,Awl,4", [{"Saw": 1}, {"Mill": 2}], [{"Axe": 3}, {"Awl": 4}]),
    ],
)
def test_each_repeat_keeps_its_own_rows(listed, first, second):
    assert times(read(rows(listed), repeats="jobs")[0]) == {"A": first, "A (2)": second}


def test_repeats_that_differ_and_are_mixed_are_refused():
    with pytest.raises(fjsp.InputError, match="line 3: the repeats of job 'A' differ"):
        read(rows("1,Saw,1 1,Saw,1 2,Mill,2 2,Drill,3"), repeats="jobs")


def test_steps_that_come_again_on_other_machines_are_a_choice_with_a_warning():
    shop, said = read(rows("1,M1,1 2,M1,2 1,M2,3 2,M2,4"), repeats="jobs")
    assert times(shop) == {"A": [{"M1": 1, "M2": 3}, {"M1": 2, "M2": 4}]} and "if they are further jobs" in said


@pytest.mark.parametrize("bad", ["tbd", "#N/A", "2027-03-01", "2 days", "-5"])
def test_one_bad_due_date_leaves_the_others(bad):
    shop, said = read(f"job,operation,machine,time,due\nA,1,Saw,30,100\nB,1,Saw,20,20\nC,1,Saw,10,{bad}\n")
    assert [job.due for job in shop.jobs] == [100, 20, None] and "line 4, column 5" in said


def test_one_job_whose_rows_disagree_leaves_the_others():
    shop, said = read("job,operation,machine,time,due\nA,1,Saw,3,5\nA,2,Saw,2,6\nB,1,Saw,1,9\n")
    assert [job.due for job in shop.jobs] == [None, 9] and "job A disagree" in said


def test_a_setup_that_does_not_fit_leaves_the_due_dates():
    shop, _ = read("job,operation,machine,time,setup,due\nA,1,saw,3,1,9\nA,1,saw,3,2,9\n")
    assert (shop.min_work, shop.jobs[0].due) == (3, 9)


@pytest.mark.parametrize("big", ["999", "9999", "999999", "1e6", "1E+99", "10000", "2147483647", "-1", "Infinity", "M"])
@pytest.mark.parametrize(
    "table",
    [
        "job,operation,M1,M2\nA,1,20,?\nA,2,?,30\n",
        LONG + "A,1,M1,20\nA,1,M2,?\nA,2,M1,?\nA,2,M2,30\n",
    ],
    ids=["wide", "long"],
)
def test_a_stand_in_means_cannot(table, big):
    shop, said = read(table.replace("?", big))
    assert times(shop) == {"A": [{"M1": 20}, {"M2": 30}]} and f"{big} in 2 cells" in said


@pytest.mark.parametrize("mark", ["X", "inf", "n/a"])
def test_a_long_table_takes_the_marks_of_a_wide_one(mark):
    assert times(read(rows(f"1,M1,20 1,M2,{mark}"))[0]) == {"A": [{"M1": 20}]}


def test_a_table_with_a_mark_for_cannot_means_its_999():
    assert times(read("job,operation,M1,M2\nA,1,-1,999\nA,2,0,-1\n")[0]) == {"A": [{"M2": 999}, {"M1": 0}]}


@pytest.mark.parametrize(
    ("cells", "expected", "warning"),
    [
        ("800,999", {"M1": 800, "M2": 999}, ""),
        ("20,1440", {"M1": 20, "M2": 1440}, ""),
        ("20,999 min", {"M1": 20, "M2": 999}, ""),
        ("300,999", {"M1": 300, "M2": 999}, "was read as a real time"),
        ("-,999", {"M2": 999}, "was read as a real time"),
    ],
)
def test_a_real_long_time_stays(cells, expected, warning):
    shop, said = read(f"job,operation,M1,M2\nA,1,{cells}\nA,2,5,7\n")
    assert times(shop)["A"][0] == expected and warning in said and bool(said) == bool(warning)


@pytest.mark.parametrize("label", ["J{}-{}", "j0{}0{}", "O{}{}", "J{}O{}", "Job {} Op {}", "A{}/{}0", "door{}.{}"])
@pytest.mark.parametrize("header", [",M1,M2", "job,M1,M2", "operation,M1,M2", "job,machine,time"])
def test_labels_of_job_and_step_are_refused(label, header):
    cells = "M1,4" if "time" in header else "4,"
    body = "".join(f"{label.format(*each)},{cells}\n" for each in ((1, 1), (1, 2), (2, 1), (2, 2), (2, 3)))
    with pytest.raises(fjsp.InputError, match=r'job and step.*importing\.md, section "One label for job and step"'):
        read(f"{header}\n{body}")


@pytest.mark.parametrize("labels", ["WO-1 WO-2 WO-3", "J10 J11 J12", " ".join(f"J{n}" for n in range(10, 25))])
def test_jobs_that_just_count_are_jobs(labels):
    shop, said = read("job,M1,M2\n" + "".join(f"{label},4,\n" for label in labels.split()))
    assert [job.name for job in shop.jobs] == labels.split() and "job and step" not in said


def test_lots_in_a_flow_shop_stay_jobs():
    table = "job,M1,M2\nA-1,4,2\nA-2,3,5\nB-1,6,7\n"
    shop, said = read(table)
    assert shop.min_work == 27 and "job and step" in said
    assert read(table.replace("A-", "J1-").replace("B-", "J2-"), times="steps")[0].min_work == 27
