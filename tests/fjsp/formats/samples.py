"""These helpers write small workbooks, and read a shop together with its warnings."""

import warnings
from pathlib import Path

import openpyxl

import fjsp

CASES = Path(__file__).parent / "cases"


def read(source, **options):
    """Return the shop in a file or in a table's text, and all warnings."""
    if "\n" in str(source):
        Path("shop.csv").write_text(source, "utf-8")
        source = "shop.csv"
    with warnings.catch_warnings(record=True, action="always") as caught:
        shop = fjsp.read_instance(source, **options)
    return shop, "\n".join(str(each.message) for each in caught if each.category is fjsp.errors.InputWarning)


def times(shop):
    """Return each job's steps, as times by machine."""
    return {
        job.name: [{shop.machines[at]: time for at, time in step.options} for step in job.operations]
        for job in shop.jobs
    }


def book(file="shop.xlsx", /, merge=(), hide=(), **sheets):
    """Write sheets of rows. A range to merge is "Plan!A2:A3", and a thing to hide "Plan", "Plan!3" or "Plan!C"."""
    written = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = written.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for title, cells in (each.split("!") for each in merge):
        written[title].merge_cells(cells)
    for title, _, part in (each.partition("!") for each in hide):
        if part.isdigit():
            written[title].row_dimensions[int(part)].hidden = True
        elif part:
            written[title].column_dimensions[part].hidden = True
        else:
            written[title].sheet_state = "hidden"
    written.save(file)
    return Path(file)
