"""This module checks the headers that queries rely on, and finds the columns and sheets that they leave unused."""

from fjsp.errors import InputError, quoted, shortened
from fjsp.formats.queries.query_file import Expectation, QueryFile
from fjsp.formats.queries.source_tables import SourceTable, table_named
from fjsp.formats.sheets.headers import HEADER_ROWS, same_header

Reads = dict[SourceTable, set[str]]
"""These are the columns that queries read of each table."""


def check_expectations(file: QueryFile, tables: list[SourceTable]) -> None:
    """Raise InputError if a header is not where the file expects it."""
    problems = []
    for each in file.expectations:
        place = f"{file.origin}, line {each.line}"
        if not (table := table_named(each.sheet, tables)):
            names = ", ".join(shortened([quoted(table.name) for table in tables], 30))
            problems.append(f"{place}: there is no table {quoted(each.sheet)}; the tables are {names}")
        elif not same_header(found := _text(table, each.row, each.column), each.header):
            cell = f"{each.column}{each.row} of {quoted(table.name)}"
            holds = f"it holds {quoted(found)}" if found else "it is empty"
            problems.append(f"{place}: expects {quoted(each.header)} in {cell}, but {holds}{_whereabouts(each, table)}")
    if problems:
        opening = "the layout is not the one that the queries were written for; export as before, or mend them"
        raise InputError("\n  ".join([f"{file.origin}: {opening}", *shortened([*dict.fromkeys(problems)], 20)]))


def _text(table: SourceTable, row: int, column: str) -> str:
    value = table.value(row, column)
    return "" if value is None else str(value)


def _whereabouts(expected: Expectation, table: SourceTable) -> str:
    for row in (expected.row, *list(table.positions)[:HEADER_ROWS]):
        for column, value in table.filled(row).items():
            if same_header(value, expected.header):
                return f"; that is now in {column}{row}"
    return ""


def header_rows(table: SourceTable, file: QueryFile) -> list[int]:
    """Return the rows in which the file expects headers, or else the likeliest one."""
    stated = {each.row for each in file.expectations if table_named(each.sheet, [table])}
    return sorted(stated) or [table.likely_header_row]


def headers_of(table: SourceTable, file: QueryFile) -> dict[str, tuple[int, str]]:
    """Return the row and the text of each column's header. Of several header rows, the fullest counts first."""
    rows = sorted(header_rows(table, file), key=lambda row: len(table.filled(row)))
    return {column: (row, str(value)) for row in rows for column, value in table.filled(row).items()}


def missing_expectations(file: QueryFile, reads: Reads) -> list[Expectation]:
    """Return one for each column that is read, and whose header the file does not check yet."""
    missing = []
    for table, columns in reads.items():
        checked = {each.column for each in file.expectations if table_named(each.sheet, [table])}
        for column, (row, header) in headers_of(table, file).items():
            if column in columns - checked:
                missing.append(Expectation(table.name, row, column, header))
    return missing


def unused(file: QueryFile, tables: list[SourceTable], reads: Reads) -> list[tuple[str, str | None]]:
    """List each table with each header that no query reads, or with None if none reads the table."""
    found: list[tuple[str, str | None]] = []
    for table in tables:
        if table not in reads:
            found.append((table.name, None))
            continue
        headers = headers_of(table, file)
        for column, values in table.columns.items():
            if column not in reads[table] and any(value is not None for value in values):
                found.append((table.name, headers[column][1] if column in headers else f"column {column}"))
    return found
