"""Shops for the tests."""

from pathlib import Path

import openpyxl
from hypothesis import strategies as st

from fjsp.instance import Instance, Job, Operation, Option

ROOT = Path(__file__).parent.parent
SHOP = ROOT / "examples" / "shop.fjs"


def shop_of(jobs, machines, factories=1):
    """`jobs` lists each job's operations as {machine index: duration}."""
    built = tuple(
        Job(
            str(j),
            tuple(Operation(str(o), tuple(map(Option._make, sorted(op.items())))) for o, op in enumerate(job, 1)),
        )
        for j, job in enumerate(jobs, 1)
    )
    return Instance("test", built, tuple(str(m + 1) for m in range(machines)), factories=factories)


def workbook(file="shop.xlsx", /, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file


@st.composite
def shops(draw, jobs=5, operations=4, machines=4, factories=1):
    """Small shops, rich in ties and operations of length 0."""
    count = draw(st.integers(1, machines))
    operation = st.dictionaries(st.integers(0, count - 1), st.sampled_from([0, 0, 1, 2, 3, 5, 9]), min_size=1)
    job = st.lists(operation, min_size=1, max_size=operations)
    return shop_of(draw(st.lists(job, min_size=1, max_size=jobs)), count, draw(st.integers(1, factories)))


seeds = st.integers(0, 2**31)
