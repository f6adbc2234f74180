"""Files that could be taken for another shop. Those in cases/ were made for this project."""

import json
import re
import shlex
import warnings
from pathlib import Path

import pytest
import yaml

import fjsp
from fjsp.cli import main
from tests.planner_shop import TABLES, write_tables
from tests.shops import workbook

CASES = Path(__file__).parent / "cases"


def read(source, **options):
    """The shop's jobs, machines, operations and least work, and all warnings."""
    if "\n" in str(source) or str(source).startswith(("{", "[")):
        Path("shop.txt").write_text(source)
        source = "shop.txt"
    with warnings.catch_warnings(record=True, action="always") as caught:
        shop = fjsp.read_instance(source, **options)
    size = len(shop.jobs), len(shop.machines), len(shop.operations), shop.min_work
    return size, "\n".join(str(each.message) for each in caught)


@pytest.mark.parametrize(
    ("name", "options", "size", "warning"),
    [
        ("route_and_time_sheets.xlsx", {}, (3, 4, 12, 125), "^$"),
        ("route_and_time_sheets.xlsx", {"sheet": "Minutes"}, (3, 4, 12, 125), "^$"),
        ("flow_shop_matrix.csv", {}, (3, 3, 9, 102), r"every machine column in order.*read\.times to choices"),
        ("flow_shop_matrix.csv", {"times": "choices"}, (3, 3, 3, 21), "^$"),
        ("blank_corner.csv", {}, (3, 3, 9, 102), r"read\.times"),
        ("two_matrices.txt", {}, (3, 3, 9, 102), "^$"),
        ("matrices.json", {}, (3, 3, 9, 102), "^$"),
        ("pairs.json", {}, (2, 2, 4, 43), "^$"),
        ("swapped_pairs.json", {}, (2, 8, 4, 1), r"8 of its 8 machines are used once.*read\.pairs"),
        ("swapped_pairs.json", {"pairs": "time-machine"}, (2, 3, 4, 18), "^$"),
        ("many_instances.txt", {"pick": "two"}, (2, 2, 4, 18), "^$"),
        ("repeated_parts.csv", {}, (2, 2, 3, 17), r"line 4: 4 repeated rows were dropped.*read\.repeats"),
        ("repeated_parts.csv", {"repeats": "jobs"}, (4, 2, 7, 45), "^$"),
        ("quantity.csv", {}, (2, 2, 3, 1.75), r"read\.time_per"),
        ("quantity.csv", {"time_per": "piece"}, (2, 2, 3, 85), "^$"),
        ("units_in_headers.csv", {"unit": "minutes"}, (2, 3, 3, 5180), "choice of machines"),
        ("no_operation_column.csv", {}, (2, 2, 4, 9), "its steps in order"),
        ("no_operation_column.csv", {"times": "choices"}, (2, 2, 2, 3.5), "^$"),
        ("department.csv", {}, (2, 2, 3, 9), "^$"),
        ("clock_times.csv", {"unit": "minutes"}, (2, 2, 3, 1770), "^$"),
        ("clock_times.xlsx", {}, (2, 2, 3, 1770), "^$"),
        ("letter_case.csv", {}, (3, 3, 3, 9), r"'DOOR' and 'door'.*'Saw' and 'saw'.*read\.names"),
        ("letter_case.csv", {"names": "merge"}, (2, 2, 3, 9), "^$"),
    ],
)
def test_each_case_has_its_right_value(name, options, size, warning):
    found, said = read(CASES / name, **options)
    assert found == size and re.search(warning, said), said


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("many_instances.txt", r"holds 2 instances \(one, two\).*read\.pick=one"),
        ("two_time_columns.csv", "'work_hours' seems to name a time"),
        ("uncalculated_formulas.xlsx", "cell D2: holds a formula.*save it again"),
        ("error_cells.xlsx", r"(?s)cell C2: holds the error #N/A.*cell A3: holds the error #REF!"),
    ],
)
def test_a_case_with_no_right_value_is_refused(name, message):
    with pytest.raises(fjsp.InputError, match=message):
        read(CASES / name)


@pytest.mark.parametrize(
    ("table", "size"),
    [
        ((CASES / "two_time_columns.csv").read_text(), (2, 2, 4, 20.5)),
        ("Ding,Nr. X,Anlage,Wert\nA,1,saw,3\nA,1,mill,4\nA,2,mill,2\nB,1,saw,7\n", (2, 2, 3, 12)),
        ("jobb,operaton,lenght,machnie\nA,1,3,7\nA,2,2,8\nB,1,9,7\n", (2, 2, 3, 14)),
        ("Thing,Cut it,No,Paint\ngear,12,7,20\nshaft,9,15,6\n", (2, 3, 6, 69)),
        ("job,Nr. X,machine,time\nA,1,saw,3\nA,1,mill,4\nA,2,mill,2\n", (1, 2, 2, 5)),
        ("job,operation,saw,mill\nA,1,3,4\nA,2,5,2\n", (1, 2, 2, 5)),
    ],
)
def test_the_advice_is_right_when_pasted(table, size, capsys):
    with pytest.raises(fjsp.InputError) as caught:
        read(table)
    *_, flags, _, config = str(caught.value).split("\n\n")
    assert read(table, **yaml.safe_load(config)["read"])[0] == size
    with warnings.catch_warnings(action="ignore"):
        assert main(["check", "shop.txt", "--json", *shlex.split(flags)]) == 0
    assert tuple(json.loads(capsys.readouterr().out).values())[:4] == size


@pytest.mark.parametrize(
    ("text", "size", "warning"),
    [
        (",J1,J2,J3\nM1,1,2,3\nM2,4,5,6\n", (3, 2, 6, 21), r"read\.rows"),
        ("job,M1,M2\nA,3,-\nB,4,2\n", (2, 2, 2, 5), r"just one.*read\.times to steps"),
        ("job,M1,M2\n,min,min\nA,3,5\nB,4,2\nas of Monday\n", (2, 2, 4, 14), "every machine column in order"),
        ("job,workcenter,time\n,,h\nA,saw,1.5\n", (1, 1, 1, 1.5), "^$"),
        ("job,M1,M2\nA,3,4\nA,4,2\n", (1, 2, 2, 5), "^$"),
        ("Routing_ID,Seq,Work Center,est_minutes\nR1,10,saw,3\nR1,20,mill,4\n", (1, 2, 2, 7), "^$"),
        ("job,operation,M1,M2\nA,1,1:30,-\nA,2,0:10,0:20\n", (1, 2, 2, 100), "^$"),
        ("job,operation,machine,time\nA,1,\"['saw', 'mill']\",3\n", (1, 2, 1, 3), "choice of machines"),
        ("job,operation,machine,time\nA,1,M 1,3\nA,2,\uff2d1.,3\n", (1, 2, 2, 6), "nearly alike"),
        (
            "job,operation,machine,time,Note,Priority\nA,1,M1,3,x,2\n",
            (1, 1, 1, 3),
            r"shop: the column 'Priority' \(read",
        ),
        ("job,operation,machine,time\nA,1,M1,3\njob,operation,machine,time\nA,2,M1,3\n", (1, 1, 2, 6), "1 row read as"),
        (
            "number of jobs, number of machines, seed :\n 3 2 8736 12 11\nprocessing times :\n1 2 3\n4 5 6\n",
            (3, 2, 6, 21),
            "^$",
        ),
        ("2 3\n5 6 7\n8 9 9\n2 1 3\n1 3 2\n", (2, 3, 6, 44), "^$"),
        ("2 3\n5 6 7\n8 9 9\n", (2, 3, 6, 44), r"read\.format"),
        ("[[[0, 3], [1, 2]], [[1, 4]]]", (2, 2, 3, 9), "^$"),
        ('{"jobs": [[{"saw": 1}, {"Saw ": 2}]]}', (1, 2, 2, 3), "nearly alike"),
    ],
)
def test_other_files_of_the_same_kinds(text, size, warning):
    found, said = read(text)
    assert found == size and re.search(warning, said), said


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("job,O1,O2,O3\nA,1,2,3\nB,2,3,1\nC,3,1,2\n", "looks like an order of machines"),
        ("job,operation,Week 1,Week 2\nA,1,3,-\nA,2,0,4\n", "a time or a date"),
        ("job,operation,2027-01-04,2027-01-05\nA,1,3,-\nA,2,0,4\n", "a time or a date"),
        ("job,operation,M1,M2\nA,1,#N/A,4\n", "line 2, column 3: holds the error"),
        ("2 2\n15 0 13 1\n14 1 16 0\n", r"read\.pairs"),
        ("Nb of jobs, Nb of Machines\n1 1\nTimes\n5\nMachines\n1\n" * 2, r"holds 2 instances \(1, 2\)"),
    ],
)
def test_other_files_that_are_refused(text, message):
    with pytest.raises(fjsp.InputError, match=message):
        read(text)


def test_times_under_the_names_of_machines_belong_to_those_machines():
    routes = [["job", "1st", "2nd"], ["A", "mill", "saw"], ["B", "saw", None]]
    file = workbook(Ways=routes, Data=[["job", "saw", "mill"], ["A", 3, 8], ["B", 5, None]])
    shop = fjsp.read_instance(file)
    assert [(shop.machines[at], time) for step in shop.operations for at, time in step.options] == [
        ("mill", 8),
        ("saw", 3),
        ("saw", 5),
    ]


def test_two_matrices_that_could_be_either_need_the_key():
    file = workbook(
        One=[["job", "O1", "O2"], ["A", 7, 7], ["B", 4, 7]], Two=[["job", "O1", "O2"], ["A", 5, 9], ["B", 6, 2]]
    )
    with pytest.raises(fjsp.InputError, match=r"read\.sheet.*read\.routes"):
        read(file)
    assert read(file, routes="One") == ((2, 2, 4, 22), "")


def test_a_planners_twins_and_repeats_are_named_too():
    routings = TABLES["routings"].replace("Lid,20", "LID,20") + "Lid,10,Saw 2,30,6,,,\n"
    size, said = read(write_tables(routings=routings))
    assert size[2] == 3 and "the products 'Lid' and 'LID'" in said and "1 of the routings' rows" in said
    assert read("shop", names="merge")[0][2] == 4


def test_the_check_shows_the_layout_and_the_first_job(capsys):
    assert main(["check", str(CASES / "two_matrices.txt")]) == 0
    assert re.search(
        r"read as +two matrices in text\nfirst job +1\n +step 1: 12 on machine 1\n", capsys.readouterr().out
    )
