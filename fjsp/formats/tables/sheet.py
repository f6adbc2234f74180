"""A grid of cells, from a workbook or a delimited file."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from fjsp.errors import InputError

Cell = object
"""Trimmed text, empty for a blank, or whatever else a workbook holds."""

UNCALCULATED = "a formula that was saved without its value"
_BLANKS = {"", "-", "–", "—", "n/a", "N/A"}
_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"}


class Row(NamedTuple):
    """One row of a sheet, with its number there for messages."""

    number: int
    cells: list[Cell]

    def cell(self, column: int | None) -> Cell:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def name(self, column: int | None) -> str:
        cell = self.cell(column)
        return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


@dataclass(frozen=True)
class Sheet:
    """A grid of cells that can name the place of each in its file."""

    origin: str
    title: str | None  # of a workbook's sheet
    rows: list[Row]  # those that hold something
    likely_decimal: str = "point"
    is_hidden: bool = False

    def place(self, row: Row, column: int | None = None) -> str:
        if self.title is None:
            return f"{self.origin}, line {row.number}" + ("" if column is None else f", column {column + 1}")
        where = f"row {row.number}" if column is None else f"cell {column_letters(column)}{row.number}"
        return f"{self.origin}, sheet {self.title!r}, {where}"


def is_blank(cell: Cell) -> bool:
    return cell in _BLANKS


def check_has_value(cell: Cell, place: str) -> None:
    if cell == UNCALCULATED:
        raise InputError(f"{place}: holds {UNCALCULATED}; open the workbook and save it again")
    if cell in _ERRORS:
        raise InputError(f"{place}: holds the error {cell}")


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def tidy_row(number: int, values: Iterable[object]) -> Row:
    cells = ["" if value is None else tidy_text(value) if isinstance(value, str) else value for value in values]
    while cells and cells[-1] == "":
        cells.pop()
    return Row(number, cells)


def tidy_text(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate({0xA0: " ", 0x202F: " ", 0x200B: "", 0xFEFF: ""})
    return text.strip().replace("\r\n", "\n").replace("\r", "\n")
