"""This module reads a shop through queries: it checks the headers, runs them, and reads their results as tables."""

import contextlib
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from fjsp.errors import InputError, quoted, shortened, warn
from fjsp.formats.file_text import read_text
from fjsp.formats.planner.finding import REQUIRED
from fjsp.formats.planner.reading import PlannerTables
from fjsp.formats.queries.headers import Reads, check_expectations, header_rows, unused
from fjsp.formats.queries.query_file import QueryFile, parse_queries
from fjsp.formats.queries.source_rows import SourceRows
from fjsp.formats.queries.source_tables import SourceTable, source_tables
from fjsp.formats.queries.values import Value
from fjsp.formats.queries.worker import QueryResult, QueryWorker
from fjsp.formats.read_options import ReadOptions
from fjsp.formats.sheets.hidden import warn_of_hidden
from fjsp.formats.sheets.merged_cells import warn_of_merged_totals
from fjsp.formats.sheets.sheet import Row, Sheet, is_blank, tidy_row
from fjsp.instance import Instance

_MOSTLY = 0.7  # the share of numbers in a column from which on any text there is suspect


@dataclass(frozen=True)
class _ResultSheet(Sheet):
    """This is a query's result, whose rows count from 1 below a header in row 0."""

    source_rows: SourceRows | None = None

    def place(self, row: Row, column: int | None = None) -> str:
        if not row.number:
            return self.origin
        sources = self.source_rows.of(self.source_rows.result.rows[row.number - 1]) if self.source_rows else []
        origins = " and ".join(f"row {number} of {quoted(table.name)}" for table, number in sources)
        return f"{self.origin}, result {row.number}" + (f", from {origins}" if origins else "")


@dataclass(frozen=True)
class QueryRun:
    """This holds the results of a file's queries, and the worker that gave them."""

    file: QueryFile
    tables: list[SourceTable]
    results: list[QueryResult]
    worker: QueryWorker

    @cached_property
    def reads(self) -> Reads:
        read = (table for table in self.tables if any(table in result.reads for result in self.results))
        return {table: {each for result in self.results for each in result.reads.get(table, ())} for table in read}

    @cached_property
    def source_rows(self) -> dict[str, SourceRows]:
        """By the table that a query gives. They are kept, since each indexes the cells that its query reads."""
        return {result.query.table: SourceRows(result) for result in self.results}

    def shop(self, path: Path, options: ReadOptions, progress: Sheet | None = None) -> Instance:
        """Read the results as a planner's tables."""
        for table, columns in self.reads.items():
            if doubtful := columns & set(table.doubts):
                raise InputError(
                    f"{table.doubts[min(doubtful)]}. A line such as `-- read.KEY: VALUE` among the queries does that"
                )
        for result in self.results:
            if result.query.table in REQUIRED and not result.rows:
                raise InputError(f"{self.file.place(result.query)}: gives no row")
        try:
            shop = PlannerTables(self._sheets(names_sources=False), path).read(options, progress)
        except InputError:
            # Finding each row's source is slow, so only a shop with mistakes is read again with them.
            with warnings.catch_warnings(action="ignore"):
                PlannerTables(self._sheets(names_sources=True), path).read(options, progress)
            raise
        for table, columns in self.reads.items():
            self._warn_of_text_among_numbers(table, columns)
            # What a query makes of a column is not known, so any merged number in it may be a total.
            table.sheet.use.roles = {index: "time" for index, column in enumerate(table.columns) if column in columns}
            table.sheet.use.header = header_rows(table, self.file)[0]
        warn_of_hidden([table.sheet for table in self.reads], path)
        warn_of_merged_totals([table.sheet for table in self.reads])
        return replace(shop, layout="a planner's tables, through queries")

    def _sheets(self, names_sources: bool) -> list[Sheet]:
        sheets: list[Sheet] = []
        for result in self.results:
            sources = self.source_rows[result.query.table]
            every: list[Sequence[Value]] = [result.columns, *result.rows]
            rows = (tidy_row(number, (own[at] for at in sources.data_columns)) for number, own in enumerate(every))
            origin, title = f"{self.file.origin}, query {result.query.table}", result.query.table
            if filled := [row for row in rows if row.cells]:
                known = sources if names_sources else None
                sheets.append(_ResultSheet(origin, title, filled, source_rows=known))
        return sheets

    def _warn_of_text_among_numbers(self, table: SourceTable, columns: set[str]) -> None:
        headers = header_rows(table, self.file)
        for column in (each for each in table.columns if each in columns):
            known = {None, *(table.value(row, column) for row in headers)}
            filled = [(row, value) for row, value in table.cells(column) if row > headers[0] and value not in known]
            texts = [(row, value) for row, value in filled if isinstance(value, str) and not is_blank(value)]
            numbers = sum(not isinstance(value, str) for _, value in filled)
            if texts and numbers >= _MOSTLY * (numbers + len(texts)):
                more = f", as are {len(texts) - 1:,} more" if len(texts) > 1 else ""
                danger = "a query that computes with it takes its first digits, or 0"
                warn(f"{table.place(texts[0][0], column)}: {quoted(texts[0][1])} is text among numbers{more}; {danger}")

    def warn_of_unused(self) -> None:
        """Name what no query reads and no `-- ignore:` lists, such as a column that is new this week."""
        ignored = {(sheet.casefold(), header and header.casefold()) for sheet, header in self.file.ignored}
        listing = [
            f"the table {quoted(sheet)}" if header is None else f"{quoted(header)} in {quoted(sheet)}"
            for sheet, header in unused(self.file, self.tables, self.reads)
            if not {(sheet.casefold(), None), (sheet.casefold(), header and header.casefold())} & ignored
        ]
        if listing:
            advice = "if the plan does not depend on them, list them after `-- ignore:`"
            warn(f"{self.file.origin}: no query reads {', '.join(shortened(listing, 30))}; {advice}")


@contextlib.contextmanager
def running(file: QueryFile, tables: list[SourceTable]) -> Iterator[QueryRun]:
    """Check the headers and run the queries. Raises InputError."""
    check_expectations(file, tables)
    with contextlib.closing(QueryWorker(file, tables)) as worker:
        yield QueryRun(file, tables, worker.results(), worker)


def read_through_queries(path: Path, options: ReadOptions, progress: Sheet | None) -> Instance:
    file = parse_queries(read_text(Path(str(options.queries))), str(options.queries))
    options = file.applied_to(options)
    with running(file, source_tables(path, options)) as run:
        shop = run.shop(path, options, progress)
        run.warn_of_unused()
    return shop
