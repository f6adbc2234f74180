"""This module writes a file of queries for a person to complete."""

from fjsp.formats.queries.query_file import TABLES, Expectation, expect_lines, in_quotes
from fjsp.formats.queries.source_tables import SourceTable

_OPENING = """\
-- These SQLite queries turn your files into a planner's tables. docs/importing.md has examples of joins and unpivoting.
-- Each sheet or file is a table with the columns row, A, B and so on. Numbers are numbers, dates are ISO text, and
-- empty cells are NULL. Divide by 60.0 and not by 60, since SQLite drops the remainder of two whole numbers.
--
-- Below, take the leading "-- " off the queries that you need, put a column's letter for each ?, and delete the
-- columns that you lack. Only orders and routings are required. Then run the same `llm4eo import` again, to read back.
--
-- A line with `expect` makes it an error if a header moves. Delete the columns there that no query reads."""


def starter_queries(tables: list[SourceTable]) -> str:
    """It names each table's headers and guesses nothing, so it cannot be run by mistake."""
    parts = [_OPENING, *map(_described, tables)]
    name, header_row = in_quotes(tables[0].name), tables[0].likely_header_row
    for table, usual in TABLES.items():
        columns = ", ".join(f'? AS "{column}"' for column in usual.split(", "))
        parts.append(f"-- table: {table}\n-- SELECT row, {columns}\n-- FROM {name} WHERE row > {header_row};")
    return "\n\n".join(parts) + "\n"


def _described(table: SourceTable) -> str:
    row = table.likely_header_row
    lines = [f"-- The table {in_quotes(table.name)} has {len(table.positions):,} rows."]
    lines += expect_lines(Expectation(table.name, row, at, str(header)) for at, header in table.filled(row).items())
    if first := next((each for each in table.positions if each > row), None):
        cells = (f"{at} = {in_quotes(str(value)[:40])}" for at, value in table.filled(first).items())
        lines.append(f"-- Row {first}: {', '.join(cells)}")
    return "\n".join(lines)
