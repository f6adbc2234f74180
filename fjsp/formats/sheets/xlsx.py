"""This module reads Excel's XML workbooks, such as .xlsx and .xlsm, into sheets."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time
from operator import itemgetter
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from fjsp.formats.date_cells import Day
from fjsp.formats.sheets.sheet import LAST_COLUMN, UNCALCULATED, Merge, Row, Sheet, shows_hours, tidy_row
from fjsp.limits import check_limit

_NO_VALUE = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_ZERO = b"</f><v>0</v>"
_OTHER_VALUE = re.compile(rb"</f><v>(?=[^<0]|0[^<])")
_COLUMN = itemgetter("column")
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")
_TRANSITIONAL = rb"http://schemas.openxmlformats.org/\1/2006/"


class _Parser(WorkSheetParser):
    """This is openpyxl's parser of one sheet. Its public streaming reader drops what is hidden and merged."""

    def __init__(self, source: Any, sheet: Any) -> None:
        book = sheet.parent
        super().__init__(source, sheet._shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats)

    def mark_uncalculated(self, placeholders: tuple[object, ...]) -> None:
        """Mark the formulas that hold one of these values, since a blank or a 0 would mean "cannot"."""
        parse_cell = super().parse_cell

        def checked(element: Any) -> dict[str, Any]:
            cell: dict[str, Any] = parse_cell(element)
            # A formula that gave "" is typed as text.
            if cell["value"] in placeholders and cell["data_type"] == "n" and element.find(FORMULA_TAG) is not None:
                cell["value"] = UNCALCULATED
            return cell

        self.parse_cell = checked


def read_xlsx(data: bytes, path: Path) -> Iterator[Sheet]:
    """Yield the workbook's sheets."""
    placeholders = _scan(data, path)
    for sheet in openpyxl.load_workbook(_transitional(data), read_only=True, data_only=True).worksheets:
        with sheet._get_source() as source:
            parser = _Parser(source, sheet)
            if placeholders:
                parser.mark_uncalculated(placeholders)
            rows = list(_rows(parser, sheet, path))
        ranges = parser.merged_cells.mergeCell if parser.merged_cells else ()
        yield Sheet(
            str(path),
            sheet.title,
            rows,
            is_hidden=sheet.sheet_state != "visible",
            hidden_rows=frozenset(int(at) for at, row in parser.row_dimensions.items() if _is_hidden(row, "ht")),
            hidden_columns=_hidden_columns(parser),
            merges=tuple(Merge(each.min_row, each.max_row, each.min_col - 1, each.max_col - 1) for each in ranges),
        )


def _scan(data: bytes, path: Path) -> tuple[object, ...]:
    """Check the workbook's size before parsing it, and return the stored values that mean "never calculated".

    A program that writes formulas stores no result for them, or 0 for each, and leaves the calculation to Excel.
    """
    rows = cells = 0
    lacks_values = has_zeros = has_others = awaits_calculation = False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for entry in archive.infolist():
            with archive.open(entry) as part:
                overlap = b""
                while chunk := part.read(1 << 22):
                    rows += chunk.count(b"<row")
                    cells += chunk.count(b"<c ") + chunk.count(b"<c>")
                    check_limit("rows", rows, path)
                    check_limit("cells", cells, path)
                    lacks_values |= bool(_NO_VALUE.search(overlap + chunk))
                    has_zeros |= _ZERO in overlap + chunk
                    has_others |= bool(_OTHER_VALUE.search(overlap + chunk))
                    awaits_calculation |= entry.filename.endswith("workbook.xml") and b"fullCalcOnLoad" in chunk
                    overlap = chunk[-20:]
    placeholders: list[object] = [None] if lacks_values else []
    if has_zeros and awaits_calculation and not has_others:
        placeholders.append(0)
    return tuple(placeholders)


def _transitional(data: bytes) -> io.BytesIO:
    """Return the workbook with the namespaces that openpyxl knows. Strict Open XML has others for the same things."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if not any(_STRICT.search(archive.read(name)) for name in archive.namelist() if name.endswith("workbook.xml")):
            return io.BytesIO(data)
        renamed = io.BytesIO()
        with zipfile.ZipFile(renamed, "w") as copy:
            for name in archive.namelist():
                copy.writestr(name, _STRICT.sub(_TRANSITIONAL, archive.read(name)))
    return renamed


def _rows(parser: _Parser, sheet: Any, path: Path) -> Iterator[Row]:
    count = last = 0
    for number, cells in parser.parse():
        if number <= last:
            raise ValueError(f"its row {number} is out of order")
        last = number
        check_limit("rows", number, path)
        values: list[object] = [None] * max(map(_COLUMN, cells), default=0)
        count += len(values)
        check_limit("cells", count, path)
        for cell in cells:
            values[cell["column"] - 1] = _dated(cell, sheet) if cell["data_type"] == "d" else cell["value"]
        if (row := tidy_row(number, values)).cells:
            yield row


def _dated(cell: dict[str, Any], sheet: Any) -> object:
    """Return a date that has no time of day as a Day. Only its format tells it from a date at midnight."""
    value = cell["value"]
    if type(value) is date:  # as Strict Open XML stores a midnight
        value = datetime.combine(value, time())
    is_midnight = isinstance(value, datetime) and value.time() == time() and value.year > 1904
    if is_midnight and not shows_hours(ReadOnlyCell(sheet, **cell).number_format):
        return Day(value.year, value.month, value.day)
    return value


def _hidden_columns(parser: _Parser) -> frozenset[int]:
    hidden: set[int] = set()
    for group in parser.column_dimensions.values():
        if _is_hidden(group, "width"):
            hidden.update(range(int(group["min"]) - 1, min(int(group.get("max", group["min"])), LAST_COLUMN + 1)))
    return frozenset(hidden)


def _is_hidden(attributes: dict[str, str], size: str) -> bool:
    return attributes.get("hidden") in ("1", "true") or attributes.get(size) in ("0", "0.0")
