"""This module makes a table for queries of each sheet: it has a name, and the columns `row`, `A`, `B` and so on."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from pathlib import Path

from fjsp.errors import InputError, printable
from fjsp.formats.date_cells import date_order
from fjsp.formats.numerals import TimeReader
from fjsp.formats.queries.values import ISO_DATE, ColumnValues, Value, is_like_a_number, text_dates
from fjsp.formats.read_options import ReadOptions
from fjsp.formats.sheets.headers import HEADER_ROWS
from fjsp.formats.sheets.sheet import Cell, Sheet, column_letters
from fjsp.formats.sheets.source import read_source
from fjsp.limits import check_limit

_MOST_COLUMNS = 1999  # SQLite's limit, less `row`


@dataclass(frozen=True, eq=False)
class SourceTable:
    """This is a sheet as queries see it."""

    names: tuple[str, ...]  # the one that messages use comes first
    sheet: Sheet
    columns: dict[str, list[Value]]  # by letter, with a value for each of the sheet's rows
    doubts: dict[str, str]  # by letter: the error for its first cell with two readings

    @property
    def name(self) -> str:
        return self.names[0]

    @cached_property
    def positions(self) -> dict[int, int]:
        """Each row's place in the columns, by its number."""
        return {row.number: position for position, row in enumerate(self.sheet.rows)}

    def value(self, row: int, column: str) -> Value:
        return self.columns[column][self.positions[row]] if row in self.positions and column in self.columns else None

    def cells(self, column: str) -> Iterator[tuple[int, Value]]:
        """Yield each row's number with its value in the column."""
        return zip(self.positions, self.columns[column], strict=True)

    def filled(self, row: int) -> dict[str, Value]:
        return {column: value for column in self.columns if (value := self.value(row, column)) is not None}

    def place(self, row: int, column: str) -> str:
        return self.sheet.place(self.sheet.rows[self.positions[row]], list(self.columns).index(column))

    @cached_property
    def likely_header_row(self) -> int:
        """Of the first rows, the one with the most different words. A row with numbers or dates is less likely."""

        def words(row: int) -> int:
            values = self.filled(row).values()
            texts = [each for each in values if isinstance(each, str) and not ISO_DATE.match(each)]
            return 2 * len(set(texts)) - (len(values) - len(texts))

        return max((row.number for row in self.sheet.rows[:HEADER_ROWS]), key=words)


def source_tables(path: Path, options: ReadOptions) -> list[SourceTable]:
    """Read a workbook, a delimited file or a folder of them."""
    sheets = [sheet for sheet in read_source(path, options.encoding) if sheet.rows]
    if not sheets:
        raise InputError(f"{path}: has no sheet or table with anything in it")
    check_limit("cells", sum(len(sheet.rows) * _width(sheet) for sheet in sheets) // 4, path)  # most may be empty
    cells = [list(zip_longest(*(row.cells for row in sheet.rows), fillvalue="")) for sheet in sheets]
    distinct = [[set(column) for column in columns] for columns in cells]
    usual_order = date_order(date for columns in distinct for column in columns for date in text_dates(column))
    tables = []
    for names, sheet, columns, sets in zip(_names(sheets), sheets, cells, distinct, strict=True):
        readers = _number_readers(sets, sheet, options)
        values, doubts = {}, {}
        for index, (column, own, numbers) in enumerate(zip(columns, sets, readers, strict=True)):
            converted = ColumnValues(own, numbers, options.dates, usual_order)
            values[column_letters(index)] = [converted.by_cell[cell] for cell in column]
            if converted.doubts:
                row, cell = next(each for each in zip(sheet.rows, column, strict=True) if each[1] in converted.doubts)
                doubts[column_letters(index)] = sheet.place(row, index) + converted.doubts[cell]
        tables.append(SourceTable(names, sheet, values, doubts))
    return tables


def table_named(name: str, tables: list[SourceTable]) -> SourceTable | None:
    return next((table for table in tables if name.casefold() in map(str.casefold, table.names)), None)


def _width(sheet: Sheet) -> int:
    widest = max(sheet.rows, key=lambda row: len(row.cells))
    if len(widest.cells) > _MOST_COLUMNS:
        raise InputError(f"{sheet.place(widest)}: queries can read at most {_MOST_COLUMNS:,} columns")
    return len(widest.cells)


def _number_readers(columns: list[set[Cell]], sheet: Sheet, options: ReadOptions) -> list[TimeReader]:
    """Each column has the decimal mark that it proves, or else the one that its sheet does."""
    numbers = [[cell for cell in column if is_like_a_number(cell)] for column in columns]
    of_sheet = TimeReader((cell for own in numbers for cell in own), options.decimal, sheet.likely_decimal)
    of_columns = [TimeReader(own, options.decimal, sheet.likely_decimal) for own in numbers]
    return [own if own.mark else of_sheet for own in of_columns]


def _names(sheets: list[Sheet]) -> list[tuple[str, ...]]:
    """A sheet has its title, and a file with one sheet its name too. Where two would share a name, neither has it."""
    sheets_in = Counter(sheet.origin for sheet in sheets)
    wanted = []
    for sheet in sheets:
        file = Path(sheet.origin)
        of_file = [file.stem, file.name] if sheets_in[sheet.origin] == 1 else []
        own = of_file if sheet.title is None else [sheet.title, *of_file, f"{file.name}/{sheet.title}"]
        wanted.append({tidy.casefold(): tidy for name in reversed(own) if (tidy := _tidy_name(name))})
    claims = Counter(key for own in wanted for key in own)
    found = []
    for number, (sheet, by_key) in enumerate(zip(sheets, wanted, strict=True), 1):
        names = sorted((name for key, name in by_key.items() if claims[key] == 1), key=lambda name: _rank(name, sheet))
        found.append(tuple(names) or (f"sheet {number}",))
    return found


def _rank(name: str, sheet: Sheet) -> tuple[bool, int]:
    return name != _tidy_name(sheet.title or ""), len(name)


def _tidy_name(name: str) -> str:
    tidy = printable(re.sub("[\n\xa0]", " ", name))
    return f"_{tidy}" if tidy.lower().startswith("sqlite_") else tidy  # SQLite keeps those names for itself
