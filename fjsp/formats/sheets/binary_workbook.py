"""This module reads Excel's binary workbooks, .xls and .xlsb, into sheets. Calamine gives their values."""

import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from datetime import date, datetime
from pathlib import Path

from fjsp.formats.date_cells import Day
from fjsp.formats.sheets.binary_records import SheetRecords
from fjsp.formats.sheets.sheet import Sheet, tidy_row
from fjsp.limits import MOST, check_limit

_MOST_SECONDS = 120


def read_binary(data: bytes, path: Path, read_records: Callable[[bytes], list[SheetRecords]]) -> Iterator[Sheet]:
    """Yield the workbook's sheets. `read_records` finds what calamine leaves out, in this format."""
    sheets = _values(data)
    all_records = read_records(data)
    added = 0
    for index, title, is_hidden, grid in sheets:
        records = all_records[index]
        rows = {number: [*map(_value, values)] for number, values in enumerate(grid, 1)}
        for (number, column), problem in records.bad_cells.items():
            cells = rows.setdefault(number, [])  # calamine's grid may end before it
            added += max(0, column + 1 - len(cells))
            check_limit("cells", added, path)
            cells += [""] * (column + 1 - len(cells))
            cells[column] = problem
        for number, column in records.timed_cells:
            if number in rows and column < len(rows[number]) and isinstance(day := rows[number][column], Day):
                rows[number][column] = datetime(day.year, day.month, day.day)
        yield Sheet(
            str(path),
            title,
            [row for each in sorted(rows.items()) if (row := tidy_row(*each)).cells],
            is_hidden=is_hidden,
            hidden_rows=frozenset(records.hidden_rows),
            hidden_columns=frozenset(records.hidden_columns),
            merges=tuple(records.merges),
        )


def _values(data: bytes) -> list[tuple[int, str, bool, list[list[object]]]]:
    """Run calamine in a process of its own, and raise ValueError if that fails in any way."""
    command = [sys.executable, "-P", str(Path(__file__).with_name("calamine_process.py")), str(MOST["cells"])]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=_MOST_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise ValueError(f"reading it took more than {_MOST_SECONDS} seconds") from None
    if done.returncode:
        is_missing = b"ModuleNotFoundError" in done.stderr
        raise ValueError("python-calamine is not installed" if is_missing else "it is damaged or too large")
    result = pickle.loads(done.stdout)
    if isinstance(result, str):
        raise ValueError(f"it may be damaged, or protected by a password: {result}")
    return list(result)


def _value(value: object) -> object:
    """Return a value as the other readers give it. Calamine has no whole numbers, and a date for each midnight."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    if type(value) is date:
        return (Day if value.year > 1904 else datetime)(value.year, value.month, value.day)
    return value
