"""Each of the ten tables gives the same shop, however it was typed or saved."""

import csv
import io
import shutil
from datetime import date, datetime, time
from pathlib import Path

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

import fjsp
from tests.planner_shop import ALL_TEN, typed, write_tables
from tests.shops import workbook

pytestmark = pytest.mark.filterwarnings("error::fjsp.errors.InputWarning")
HABITS = st.fixed_dictionaries(
    {
        "saved": st.sampled_from([",", ";", "\t", "workbook"]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
        "day": st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%d %b %Y", "%Y/%m/%d"]),
        "clock": st.sampled_from(["%H:%M", "%H:%M:%S", "%I:%M %p"]),
        "header": st.sampled_from([str, str.upper, str.lower, lambda text: text.replace(" ", "_")]),
        "above": st.sampled_from([[], [["Week 1"], []]]),
        "padding": st.sampled_from(["", " "]),
        "columns": st.randoms(use_true_random=False),
    }
)


def as_text(cell, habits):
    match typed(cell):
        case datetime() as moment:
            return moment.strftime(f"{habits['day']} {habits['clock']}")
        case date() as day:
            return day.strftime(habits["day"])
        case time() as clock:
            return clock.strftime(habits["clock"])
        case float() if habits["saved"] == ";":
            return cell.replace(".", ",")
    return cell + habits["padding"]


def save(name, habits):
    header, *rows = csv.reader(ALL_TEN[name].splitlines())
    order = habits["columns"].sample(range(len(header)), len(header))
    top = [*habits["above"], [habits["header"](header[column]) for column in order]]
    rows = [[row[column] for column in order] for row in rows]
    if habits["saved"] == "workbook":
        workbook(f"typed/{name}.xlsx", **{name: top + [[*map(typed, row)] for row in rows]})
        return
    text = io.StringIO()
    csv.writer(text, delimiter=habits["saved"]).writerows(top + [[as_text(c, habits) for c in row] for row in rows])
    Path(f"typed/{name}.csv").write_bytes(text.getvalue().encode(habits["encoding"]))


@seed(1)
@settings(max_examples=30)
@given(st.fixed_dictionaries(dict.fromkeys(ALL_TEN, HABITS)))
def test_each_table_gives_the_same_shop_however_it_was_typed_or_saved(habits):
    shutil.rmtree("typed", ignore_errors=True)
    clean = fjsp.read_instance(write_tables("typed", **ALL_TEN))
    for name, own in habits.items():
        Path(f"typed/{name}.csv").unlink()
        save(name, own)
    assert (len(habits), clean.now, clean.operations[2].pin.start) == (10, 435, 13 * 1440 + 16 * 60)
    assert fjsp.read_instance("typed") == clean
