"""These functions lay out rows, and write them as workbooks and CSV files."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest
from pathlib import Path

from openpyxl import Workbook

Record = Mapping[str, object]
Rows = Sequence[Sequence[object]]


def table(records: Iterable[Record]) -> Rows:
    """Return a header row and a row for each record. What a record lacks is blank."""
    listed = list(records)
    headers = list(dict.fromkeys(header for record in listed for header in record))
    return [headers, *([record.get(header) for header in headers] for record in listed)]


def with_children(parent: Record, *child_tables: Sequence[Record]) -> list[Record]:
    """Put child tables side by side, with the parent's cells in the first row only, as ERPNext and Odoo do."""
    rows = zip_longest([parent], *child_tables)
    return [{header: cell for part in parts if part for header, cell in part.items()} for parts in rows]


def write_workbook(path: Path, sheets: Mapping[str, Rows]) -> Path:
    """Write the sheets into one workbook, and return its path."""
    workbook = Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    workbook.save(path)
    return path


def write_csv_files(folder: Path, sheets: Mapping[str, Rows], separator: str = ",", encoding: str = "utf-8") -> Path:
    """Write each sheet as a CSV file, and return the folder."""
    for name, rows in sheets.items():
        with (folder / f"{name}.csv").open("w", encoding=encoding, newline="") as file:
            csv.writer(file, delimiter=separator).writerows(rows)
    return folder
