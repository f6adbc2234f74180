"""A random shop, written in any layout that can hold it and in any spelling, reads back equal."""

import csv
import json
import warnings
from pathlib import Path

import openpyxl
from hypothesis import given, settings
from hypothesis import strategies as st

import fjsp

HEADERS = {
    "job": ["job", "Order No.", "JOB_ID", "Auftrag", "Routing_ID", "工件"],
    "operation": ["operation", "operation_no", "Step", "Arbeitsgang", "OpNo"],
    "machine": ["machine", "workcenter", "department", "Maschine", "Machine ID"],
    "time": ["time", "Processing Time (min)", "duration_minutes", "Dauer", "est_minutes"],
}


@st.composite
def shops(draw):
    """Its kind, its number of machines, and for each operation of each job a time by machine, counted from 1."""
    kind, count = draw(st.sampled_from(["flexible", "job shop", "flow"])), draw(st.integers(3, 5))
    machines, times = range(1, count + 1), st.integers(11, 400)

    def job():
        if kind == "flexible":
            return draw(st.lists(st.dictionaries(st.sampled_from(machines), times, min_size=1), min_size=1, max_size=4))
        return [{machine: draw(times)} for machine in (machines if kind == "flow" else draw(st.permutations(machines)))]

    return kind, count, [job() for _ in range(draw(st.integers(2, 6)))]


def save_table(draw, *sheets):
    if len(sheets) > 1 or draw(st.booleans()):
        book = openpyxl.Workbook()
        for title, rows in zip(("Processing times", "Machine sequence"), sheets, strict=False):
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save("shop.xlsx")
        return "shop.xlsx"
    with Path("shop.csv").open(
        "w", encoding=draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16"])), newline=""
    ) as file:
        csv.writer(file, delimiter=draw(st.sampled_from(",;\t"))).writerows(sheets[0])
    return "shop.csv"


def save_text(*lines):
    Path("shop.txt").write_text("".join(" ".join(map(str, line)) + "\n" for line in lines))
    return "shop.txt"


def writers(draw, kind, count, jobs):
    header = [draw(st.sampled_from(spellings)) for spellings in HEADERS.values()]
    time = draw(st.sampled_from([int, lambda minutes: f"{minutes // 60}:{minutes % 60:02}"]))
    names, size = [f"M{machine}" for machine in range(1, count + 1)], (len(jobs), count)
    steps = [(f"J{job}", 10 * at, step) for job, own in enumerate(jobs, 1) for at, step in enumerate(own, 1)]
    long = [[job, at, f"M{machine}", time(each)] for job, at, step in steps for machine, each in step.items()]
    wide = [[job, at, *(time(step[m]) if m in step else "-" for m in range(1, count + 1))] for job, at, step in steps]
    flat = [[len(own), *(n for step in own for n in (len(step), *sum(step.items(), ())))] for own in jobs]
    yield lambda: save_table(draw, [header, *long])
    yield lambda: save_table(draw, [header[:2] + names, *wide])
    yield lambda: save_text(size, *flat)
    yield lambda: save_text([json.dumps({"jobs": [[list(step.items()) for step in own] for own in jobs]})])
    if kind == "flexible":
        return
    pairs = [[next(iter(step.items())) for step in own] for own in jobs]
    routes, times = ([[pair[side] for pair in own] for own in pairs] for side in (0, 1))
    classic, numbered = [sum(own, ()) for own in pairs], ["job", *(f"O{at}" for at in range(1, count + 1))]

    def labelled(rows):
        return [[f"J{job}", *row] for job, row in enumerate(rows, 1)]

    yield lambda: save_table(draw, [row[:1] + row[2:] for row in (header, *long)])
    yield lambda: save_table(draw, [numbered, *labelled(times)], [numbered, *labelled(routes)])
    yield lambda: save_text(size, *classic)
    yield lambda: save_text([*size, 1, 2, 3, 4], ["Times"], *times, ["Machines"], *routes)
    yield lambda: save_text([json.dumps({"duration_matrix": times, "machines_matrix": routes})])
    yield lambda: save_text([json.dumps(pairs)])
    if kind == "flow":
        turned = [[name, *column] for name, column in zip(names, zip(*times, strict=True), strict=True)]
        yield lambda: save_table(draw, [[draw(st.sampled_from([None, header[0]])), *names], *labelled(times)])
        yield lambda: save_table(draw, [[None, *(row[0] for row in labelled(times))], *turned])
        yield lambda: save_text([*size, 1, 2, 3], ["processing times :"], *(row[1:] for row in turned))


@settings(max_examples=200)
@given(shops(), st.data())
def test_a_shop_reads_back_equal(shop, data):
    choices = list(writers(data.draw, *shop))
    with warnings.catch_warnings(action="ignore"):
        found = fjsp.read_instance(choices[data.draw(st.integers(0, len(choices) - 1))]())
    numbers = [int(name.lstrip("M")) for name in found.machines]
    assert [
        [{numbers[at]: time for at, time in step.options} for step in job.operations] for job in found.jobs
    ] == shop[2]
