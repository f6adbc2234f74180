"""This module reads OpenDocument spreadsheets, as LibreOffice saves them, into sheets."""

import re
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from pathlib import Path
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from fjsp.formats.date_cells import Day
from fjsp.formats.sheets.sheet import LAST_COLUMN, UNCALCULATED, Merge, Row, Sheet, tidy_row
from fjsp.limits import check_limit

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text", "style")
)
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def read_ods(archive: zipfile.ZipFile, path: Path) -> Iterator[Sheet]:
    """Yield the spreadsheet's sheets."""
    if b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise ValueError("it is protected by a password")
    hidden_styles = set()
    grid = _Grid(path, 0)
    with archive.open("content.xml") as content:
        for _, element in iterparse(content):
            if element.tag == f"{_TABLE}table-row":
                grid.add_rows(element)
                element.clear()
            elif element.tag == f"{_TABLE}table-column":
                grid.add_columns(element)
            elif element.tag == f"{_STYLE}style" and any(each.get(f"{_TABLE}display") == "false" for each in element):
                hidden_styles.add(element.get(f"{_STYLE}name"))
            elif element.tag == f"{_TABLE}table":
                # A table with a source is the stored copy of another file, to which a formula links.
                if not (
                    element.get(f"{_TABLE}name", "").startswith("'file:")
                    and element.find("{*}table-source") is not None
                ):
                    yield grid.sheet(
                        element.get(f"{_TABLE}name", ""), element.get(f"{_TABLE}style-name") in hidden_styles
                    )
                grid = _Grid(path, grid.cell_count)
                element.clear()


class _Grid:
    """A grid collects one sheet. Equal rows and cells are stored once with a count, so limits come before copies."""

    def __init__(self, path: Path, cell_count: int) -> None:
        self.cell_count = cell_count  # in the whole file
        self._path = path
        self._rows: list[Row] = []
        self._merges: list[Merge] = []
        self._hidden_rows: set[int] = set()
        self._hidden_columns: set[int] = set()
        self._next_row, self._next_column = 1, 0

    def add_columns(self, element: Element) -> None:
        first = self._next_column
        self._next_column = min(first + _count(element, "columns-repeated"), LAST_COLUMN + 1)
        if _is_hidden(element):
            self._hidden_columns.update(range(first, self._next_column))

    def add_rows(self, element: Element) -> None:
        numbers = range(self._next_row, self._next_row + _count(element, "rows-repeated"))
        self._next_row = numbers.stop
        values: list[object] = []
        spans = []
        column = 0
        for cell in element:
            repeats = _count(cell, "columns-repeated")
            if (value := _value(cell)) != "":
                check_limit("cells", self.cell_count + (column + repeats) * len(numbers), self._path)
                values += [""] * (column - len(values)) + [value] * repeats
                height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
                if height > 1 or width > 1:
                    spans.append((height, column, column + width - 1))
            column += repeats
        self.cell_count += len(values) * len(numbers)
        if cells := tidy_row(0, values).cells:
            check_limit("rows", numbers[-1], self._path)
            self._rows += [Row(number, list(cells)) for number in numbers]
            self._merges += [Merge(top, top + height - 1, *sides) for top in numbers for height, *sides in spans]
            if _is_hidden(element):
                self._hidden_rows.update(numbers)

    def sheet(self, title: str, is_hidden: bool) -> Sheet:
        return Sheet(
            str(self._path),
            title,
            self._rows,
            is_hidden=is_hidden,
            hidden_rows=frozenset(self._hidden_rows),
            hidden_columns=frozenset(self._hidden_columns),
            merges=tuple(self._merges),
        )


def _count(element: Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}", 1)))


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def _value(cell: Element) -> object:
    """Return what a cell holds. An error such as #N/A is stored as its text."""
    kind = cell.get(f"{_OFFICE}value-type")
    shown = "\n".join(map(_text, cell.findall(f"{_TEXT}p")))
    if f"{_TABLE}formula" in cell.attrib:
        if shown.startswith(("#", "Err:")) and not shown.startswith("##"):
            return shown
        if kind is None and not len(cell):
            return UNCALCULATED
    if kind in ("float", "percentage", "currency"):
        number = float(cell.attrib[f"{_OFFICE}value"])
        return int(number) if number.is_integer() and abs(number) < 1e15 else number
    if kind == "date":
        moment = datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])
        is_day = moment.time() == time() and ":" not in (shown or cell.attrib[f"{_OFFICE}date-value"])
        return Day(moment.year, moment.month, moment.day) if is_day else moment
    if kind == "time" and (found := _DURATION.fullmatch(cell.attrib[f"{_OFFICE}time-value"])):
        days, hours, minutes, seconds = (float(part or 0) for part in found.groups()[1:])
        length = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
        return -length if found[1] else length
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    return shown or cell.get(f"{_OFFICE}string-value", "")


def _text(element: Element) -> str:
    """Return a paragraph's text, in which further spaces, tabs and line breaks are elements."""
    if element.tag == f"{_TEXT}s":
        return " " * min(int(element.get(f"{_TEXT}c", 1)), 20)
    own = {f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}.get(element.tag, element.text or "")
    return own + "".join(_text(child) + (child.tail or "") for child in element)
