"""This module writes lists as the sheets of a workbook, each with a frozen header, filters and widths that fit."""

import io
from collections.abc import Sequence
from datetime import date, datetime, time
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break

from fjsp.errors import printable

_FORMATS = {datetime: "yyyy-mm-dd hh:mm", date: "yyyy-mm-dd", time: "hh:mm"}
_RIGHT = Alignment(horizontal="right", indent=2)  # clear of a filter button, and of the next column
_WIDEST = 70
_MOST_BREAKS = 1000


class Column(NamedTuple):
    """A column has a header, and a format for the numbers below it."""

    header: str
    format: str | None = None
    has_weekday: bool = False  # before each date


class Listing(NamedTuple):
    """A listing is one sheet to write. An empty column is left out, unless the sheet is a form to fill in."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[object]]
    alarm: tuple[str, str] | None = None  # a row is red if it has this value under this header
    breaks: Sequence[int] = ()  # a printed page ends after so many rows
    is_form: bool = False


def write_workbook(listings: Sequence[Listing]) -> bytes:
    """Return the bytes of an .xlsx file with a sheet for each listing."""
    book, file = Workbook(write_only=True), io.BytesIO()
    for listing in listings:
        sheet = book.create_sheet(listing.title)
        shown = [
            (at, column)
            for at, column in enumerate(listing.columns)
            if listing.is_form or not listing.rows or any(row[at] not in (None, "") for row in listing.rows)
        ]
        _lay_out(sheet, listing, shown)
        sheet.append([_header(sheet, column.header, [row[at] for row in listing.rows[:99]]) for at, column in shown])
        for row in listing.rows:
            sheet.append([_cell(sheet, row[at], column) for at, column in shown])
    book.save(file)
    return file.getvalue()


def _lay_out(sheet: Any, listing: Listing, shown: list[tuple[int, Column]]) -> None:
    letters = {column.header: get_column_letter(place) for place, (_, column) in enumerate(shown, 1)}
    for at, column in shown:
        widest = max((_width(row[at]) for row in listing.rows), default=0) + (4 if column.has_weekday else 0)
        if listing.is_form and not any(row[at] for row in listing.rows):
            widest = _width(date.min)  # whatever is typed there, it must not show as ####
        sheet.column_dimensions[letters[column.header]].width = min(max(len(column.header) + 5, widest + 2), _WIDEST)
    corner = f"{get_column_letter(len(shown))}{len(listing.rows) + 1}"
    sheet.freeze_panes, sheet.print_title_rows = "B2", "1:1"
    sheet.auto_filter.ref = f"A:{get_column_letter(len(shown))}" if listing.is_form else f"A1:{corner}"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    for row in listing.breaks[:_MOST_BREAKS]:
        sheet.row_breaks.append(Break(row + 1))
    if listing.alarm and listing.alarm[0] in letters:
        test = f'${letters[listing.alarm[0]]}2="{listing.alarm[1]}"'
        sheet.conditional_formatting.add(f"A2:{corner}", FormulaRule([test], font=Font(color="C4281C")))


def _width(value: object) -> int:
    if isinstance(value, str):
        wide = [] if value.isascii() else [character for character in value if character > "\u2e7f"]
        return len(value) + len(wide)  # East Asian characters take two places
    return 19 if isinstance(value, date) else 9


def _header(sheet: Any, text: str, below: list[object]) -> Any:
    """Make a header cell that is aligned as the cells below it are."""
    cell = WriteOnlyCell(sheet, text)
    cell.font, cell.fill = Font("Calibri", 11, bold=True, color="FFFFFF"), PatternFill("solid", fgColor="2458C5")
    is_text = all(isinstance(value, str | None) for value in below)
    cell.alignment = Alignment(horizontal="left") if is_text else _RIGHT
    return cell


def _cell(sheet: Any, value: object, column: Column) -> Any:
    """Make the cell for a value. Text is marked as text, so that none is run as a formula."""
    if isinstance(value, str):
        text = printable(value).translate({0xFFFE: None, 0xFFFF: None})[:32_000]
        if not text.startswith(("=", "+", "-", "@", "#")):
            return text or None
        cell = WriteOnlyCell(sheet, text)
        cell.data_type, cell.quotePrefix = "s", True
        return cell
    if value is None:
        return None
    number_format = _FORMATS.get(type(value), column.format)
    if column.has_weekday:
        number_format = f"ddd {number_format}"
    cell = WriteOnlyCell(sheet, value)
    cell.number_format, cell.alignment = number_format or "General", _RIGHT
    return cell
