"""Queries turn any sheets into a planner's tables, and can do nothing else."""

import re
import sys
from ctypes.util import find_library
from datetime import date, datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fjsp
from fjsp.errors import InputWarning
from fjsp.formats.queries import worker
from fjsp.formats.queries.query_file import Expectation, expect_lines, ignore_lines, parse_queries
from fjsp.formats.queries.reading import running
from fjsp.formats.queries.source_tables import source_tables
from fjsp.formats.queries.unused_cells import unused_rows, used_columns
from fjsp.formats.read_options import ReadOptions
from tests.export import JOBS, ORDERS, QUERIES, ROUTINGS, write_export
from tests.shops import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::fjsp.errors.InputWarning")


def read(queries=QUERIES, jobs=JOBS, **options):
    Path("import.sql").write_text(queries)
    return fjsp.read_instance(write_export(jobs), queries="import.sql", start="2027-03-01", **options)


def with_orders(sql):
    return f"-- table: orders\n{sql}\n{ROUTINGS}"


def column_of(cells, delimiter=",", **options):
    Path("t.csv").write_text("".join(f'"{cell}"{delimiter}x{delimiter}x\n' for cell in ["header", *cells]))
    return source_tables(Path("t.csv"), ReadOptions(**options))[0].columns["A"][1:]


def test_queries_give_the_shop():
    shop = read()
    assert [(job.name, job.due, [step.min_duration for step in job.operations]) for job in shop.jobs] == [
        ("W1", 5 * 1440, [60, 150]),
        ("W3", 6 * 1440, [15]),
    ]


@pytest.mark.parametrize("section", (ROOT / "docs/importing.md").read_text("utf-8").split("\n### ")[1:5], ids=range(4))
def test_the_manuals_examples_give_the_work_that_it_says(section):
    Path("in").mkdir()
    for name, text in zip(
        re.findall(r"`(\w+\.csv)`", section), re.findall("```csv\n(.*?)```", section, re.S), strict=True
    ):
        Path("in", name).write_text(text)
    Path("import.sql").write_text(re.search("```sql\n(.*?)```", section, re.S)[1])
    shop = fjsp.read_instance("in", queries="import.sql", start="2027-03-01")
    assert shop.min_work == int(re.search(r"That is (\d+) minutes", section)[1])


@pytest.mark.parametrize(
    ("cells", "delimiter", "values"),
    [
        (
            ["12", "-1.5", "3.0", "0012", "12E3", "", "1234567890123456"],
            ",",
            [12, -1.5, 3, "0012", "12E3", None, "1234567890123456"],
        ),
        (["1.200", "0,5"], ";", [1200, 0.5]),
        (["04.03.2027", "5 Mar 2027 06:30", "2027-03-06"], ";", ["2027-03-04", "2027-03-05 06:30:00", "2027-03-06"]),
        (["03/04/2027", "03/25/2027"], ",", ["2027-03-04", "2027-03-25"]),
        (["10-11-12", "10-55-99"], ",", ["10-11-12", "10-55-99"]),
    ],
)
def test_text_cells_become_numbers_and_iso_dates(cells, delimiter, values):
    found = column_of(cells, delimiter)
    assert (found, [*map(type, found)]) == (values, [*map(type, values)])


def test_a_workbooks_cells_and_names():
    for name in ("a", "b"):
        book = openpyxl.Workbook()
        book.active.append([2.0, True, date(2027, 3, 4), datetime(2027, 3, 4, 6), time(6, 30), timedelta(hours=26)])
        book.save(f"{name}.xlsx")
    first, second = source_tables(Path(), ReadOptions())
    assert (first.names, second.name) == (("a", "a.xlsx", "a.xlsx/Sheet"), "b")
    assert [*first.filled(1).values()] == [2, 1, "2027-03-04", "2027-03-04 06:00:00", "06:30:00", "26:00:00"]


def test_a_date_with_two_readings_is_an_error_only_where_it_is_read():
    jobs = re.sub(r"2027-03-(\d\d)", r"\1/03/2027", JOBS)
    with pytest.raises(fjsp.InputError, match=r"jobs.csv, line 2, column 5: '05/03/2027' could be 5 March or 3 May"):
        read(jobs=jobs)
    assert read(jobs=jobs, dates="day-first").jobs[0].due == 5 * 1440
    assert read(f"-- read.dates: day-first\n{QUERIES}", jobs).jobs[0].due == 5 * 1440
    assert read(QUERIES.replace(', E AS "Due"', ""), jobs).jobs[0].due is None


@pytest.mark.parametrize("stated", ["", "row, ", 'row AS "row of jobs", '])
def test_an_error_in_a_result_names_the_query_and_the_source_row(stated):
    with pytest.raises(fjsp.InputError, match=r"query orders, result 2, from row 4 of 'jobs' \(Quantity\): .*'ten'"):
        read(with_orders(ORDERS.replace("SELECT ", f"SELECT {stated}")), JOBS.replace(",5,", ",ten,"))


def test_a_column_that_moves_is_an_error_and_a_new_one_a_warning():
    checked = f'-- expect: "jobs", row 1: A = "id", C = "Pieces"\n-- ignore: "jobs": "Remark"\n{QUERIES}'
    with pytest.raises(
        fjsp.InputError, match="expects 'Pieces' in C1 of 'jobs', but it holds 'Item'; that is now in D1"
    ):
        read(checked, "".join(line.replace(",", ",x,", 1) for line in JOBS.splitlines(True)))
    with pytest.warns(InputWarning, match=r"no query reads 'Rush' in 'jobs'; if"):
        read(checked, JOBS.replace("Remark", "Remark,Rush"))


def test_text_among_numbers_gets_a_warning():
    with pytest.warns(InputWarning, match="line 4, column 3: 'ca. 5' is text among numbers"):
        read(QUERIES.replace('C AS "Quantity"', 'C + 1 AS "Quantity"'), JOBS.replace(",5,", ",ca. 5,"))


@pytest.mark.parametrize(
    ("queries", "message"),
    [
        (
            with_orders("SELECT A FROM jbos"),
            "line 1, query orders: no such table: jbos; the tables are 'jobs', 'steps'",
        ),
        (with_orders('SELECT "ID" AS "Order" FROM jobs'), "'ID' is a header, not a column's name; write A"),
        (with_orders(ORDERS.replace("row > 1", "0")), "query orders: gives no row"),
        (
            with_orders('SELECT A AS "Order" FROM jobs WHERE row > 1'),
            "query orders: no column is recognised as `product`",
        ),
        (with_orders("-- SELECT"), "has no query for orders"),
        (QUERIES + ROUTINGS, "a second query for routings"),
        (QUERIES + "-- table: shift\n", "'shift' .did you mean 'shifts'"),
        ("-- read.dates: German\n" + QUERIES, "line 1: read.dates should be one of"),
        ("SELECT 1;\n" + QUERIES, "begins with SQL"),
        ("-- expect: jobs A\n" + QUERIES, "line 1: should look like"),
    ],
)
def test_a_mistake_in_the_queries_is_named(queries, message):
    with pytest.raises(fjsp.InputError, match=message):
        read(queries)


@pytest.mark.parametrize(
    "sql",
    [
        "DELETE FROM jobs RETURNING *",
        "ATTACH 'FOLDER/made.db' AS other",
        "VACUUM INTO 'FOLDER/made.db'",
        "SELECT * FROM pragma_database_list",
        "SELECT load_extension('FOLDER/made')",
        f"{ORDERS} DROP TABLE steps",
    ],
)
def test_a_query_can_only_read(sql, tmp_path):
    with pytest.raises(fjsp.InputError, match="query orders: may only read"):
        read(with_orders(sql.replace("FOLDER", str(tmp_path))))
    assert not list(tmp_path.glob("made*"))


@pytest.mark.skipif(not find_library("seccomp"), reason="the kernel confines a worker only on Linux, with libseccomp")
def test_the_worker_is_confined_and_has_no_keys(monkeypatch):
    monkeypatch.setenv("OPENAI_API_KEY", "sk-not-for-queries")
    with running(parse_queries(QUERIES, ""), source_tables(write_export(), ReadOptions())) as run:
        process = Path("/proc", str(run.worker._process.pid))
        assert re.search(r"Seccomp:\s+2", (process / "status").read_text())
        assert re.search(r"Max file size\s+0 ", (process / "limits").read_text())
        assert b"sk-not" not in (process / "environ").read_bytes()


ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) "


@pytest.mark.parametrize(
    ("sql", "limit", "message"),
    [
        (ENDLESS + "SELECT max(i) FROM n", {"SECONDS": 0.2}, "took more than 0.2 s"),
        (ENDLESS + "SELECT i, i FROM n", {"MOST": worker.MOST | {"cells": 1000}}, "gives more than 500 rows"),
        (ENDLESS + "SELECT randomblob(900000) FROM n ORDER BY 1", {"MEMORY_MB": 64}, "64 MB of memory"),
    ],
)
def test_a_query_is_stopped_at_its_limits(sql, limit, message, monkeypatch):
    if "MEMORY_MB" in limit and sys.platform != "linux":
        pytest.skip("memory is limited only on Linux")
    monkeypatch.setattr(worker, *limit.popitem())
    with pytest.raises(fjsp.InputError, match=f"query orders: .*{message}"):
        read(with_orders(sql))


@given(st.text(), st.text(), st.integers(1, 10**6))
def test_no_header_can_break_out_of_its_comment(sheet, header, row):
    lines = [*expect_lines([Expectation(sheet, row, "AB", header)]), *ignore_lines([(sheet, header), (sheet, None)])]
    file = parse_queries("\n".join([*lines, QUERIES]), "")
    assert (file.expectations, file.ignored) == ([(sheet, row, "AB", header, 1)], [(sheet, header), (sheet, None)])
    assert [query.sql.strip() for query in file.queries] == [ORDERS, ROUTINGS.split("\n", 1)[1].strip()]


def test_a_column_that_is_only_swept_up_by_a_star_is_not_used():
    queries = with_orders(ORDERS.replace("FROM jobs", "FROM (SELECT * FROM jobs)"))
    with running(parse_queries(queries, ""), source_tables(write_export(), ReadOptions())) as run:
        assert [sorted(columns) for columns in used_columns(run).values()] == [[*"ABCDE"], [*"ABCD"]]


@settings(max_examples=8)
@given(st.lists(st.tuples(st.sampled_from("abc"), st.booleans()), min_size=1, max_size=12))
def test_the_unused_rows_are_those_that_a_sum_leaves_out(rows):
    jobs = "Item,Pieces,Open\n" + "".join(f"{item},5,{int(is_open)}\n" for item, is_open in rows)
    sql = "SELECT 'for ' || A, sum(B) * 1000 FROM jobs WHERE C = 1 GROUP BY A"
    with running(parse_queries(with_orders(sql), ""), source_tables(write_export(jobs), ReadOptions())) as run:
        found = {table.name: own for table, own in unused_rows(run).items()}
    assert found == {"jobs": ([row for row, (_, is_open) in enumerate(rows, 2) if not is_open], []), "steps": ([], [])}
