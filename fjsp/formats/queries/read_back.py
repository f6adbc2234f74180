"""This module tells a planner what the queries have made of the files. A wrong query is usually a valid one."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby

from fjsp.analysis.description import dated_facts, extra_counts, job_lines
from fjsp.errors import counted, quoted, shortened
from fjsp.formats.queries.headers import headers_of, unused
from fjsp.formats.queries.reading import QueryRun
from fjsp.formats.queries.source_rows import SourceRow, SourceRows
from fjsp.formats.queries.source_tables import SourceTable
from fjsp.formats.queries.unused_cells import SECONDS, unused_rows, used_columns
from fjsp.formats.queries.values import ISO_DATE, Value
from fjsp.formats.queries.worker import QueryResult
from fjsp.formats.sheets.roles import columns_by_role
from fjsp.formats.sheets.sheet import ranges
from fjsp.formats.sheets.table import read_name
from fjsp.instance import Instance

Sections = dict[str, list[str]]
"""These are the read-back's lines, by heading."""

_FEW_VALUES = 8
_MOST_TRACED = 25  # rows


def read_back(run: QueryRun, shop: Instance) -> Sections:
    """All but the assumptions is worked out from the files and the shop, whatever the queries' author says."""
    assumptions = [*run.file.assumptions, *(f"read.{key}: {value}" for key, value in run.file.read_keys.items())]
    return {
        "Assumptions, in the words of the queries' author": assumptions or ["none are stated"],
        "Counts": [*_counts(run, shop)],
        "One order, from its source rows to its steps": [*_trace(run, shop)],
        "The same in every row, and in no cell that was read": [*_constants(run)],
        "Not used": [*_unused_columns(run), *_unused_rows(run)] or ["nothing"],
    }


def _counts(run: QueryRun, shop: Instance) -> Iterator[str]:
    assert shop.clock
    yield "rows from the queries: " + ", ".join(f"{len(each.rows):,} {each.query.table}" for each in run.results)
    sizes = {"order": len(shop.jobs), "operation": len(shop.operations), "machine": len(shop.machines)}
    yield ", ".join(counted(size, noun) for noun, size in sizes.items())
    if extras := extra_counts(shop):
        yield ", ".join(f"{name.replace('_', ' ')}: {count:,}" for name, count in extras.items())
    times = [shop.clock.hours(step.min_duration, shop.decimals) for step in shop.operations]
    yield f"{sum(times):,.1f} hours of work in all; the steps take from {min(times):,.2f} to {max(times):,.2f} hours"
    facts = dated_facts(shop, shop.clock)
    yield from (f"{name}: {facts[name]}" for name in ("start", "released", "due") if name in facts)
    if isinstance(weekly := facts.get("hours_a_week"), dict):
        for hours in dict.fromkeys(weekly.values()):
            names = [name for name, own in weekly.items() if own == hours]
            yield f"{hours:g} hours a week: {', '.join(shortened(names, 12))}"


def _trace(run: QueryRun, shop: Instance) -> Iterator[str]:
    """The order is the first of those with the most steps, since it shows the most."""
    job = max(shop.jobs, key=lambda each: len(each.operations))
    orders, routings = run.source_rows["orders"], run.source_rows["routings"]
    order_rows = _rows_where(orders.result, "order", {job.name})
    at = _column_of(orders.result, "product")
    products = {job.name} if at is None else {read_name(row[at], "") for row in order_rows}
    steps = _rows_where(routings.result, "product", products) or _rows_where(routings.result, "order", {job.name})
    traced = ((orders, order_rows), (routings, steps))
    sources: dict[SourceRow, None] = {}
    for finder, rows in traced:
        sources |= dict.fromkeys(source for row in rows for source in finder.of(row))
    for table, columns in run.reads.items():  # the rows that only name the order, as those of a sum do
        for column in columns if not any(table is other for other, _ in sources) else ():
            sources |= dict.fromkeys(
                (table, row) for row, value in table.cells(column) if isinstance(value, str) and value == job.name
            )
    yield from shortened([_source_line(run, *each) for each in sources], _MOST_TRACED) or ["no source row is known"]
    for finder, rows in traced:
        yield from shortened([_result_line(finder, row) for row in rows], _MOST_TRACED)
    yield from (f"=> {line}" for line in job_lines(shop, job, _MOST_TRACED))


def _column_of(result: QueryResult, role: str) -> int | None:
    return columns_by_role(dict(enumerate(result.columns)), (role,)).get(role)


def _rows_where(result: QueryResult, role: str, names: set[str]) -> list[list[Value]]:
    at = _column_of(result, role)
    return [] if at is None else [row for row in result.rows if read_name(row[at], "").strip() in names]


def _source_line(run: QueryRun, table: SourceTable, row: int) -> str:
    headers = headers_of(table, run.file)
    cells = {column: value for column, value in table.filled(row).items() if column in run.reads[table]}
    listing = "; ".join(f"{headers[at][1] if at in headers else at}: {_shown(value)}" for at, value in cells.items())
    return f"{quoted(table.name)} row {row}: {listing}"


def _result_line(finder: SourceRows, row: list[Value]) -> str:
    result = finder.result
    filled = (index for index in finder.data_columns if row[index] is not None)
    return f"-> {result.query.table}: " + "; ".join(f"{result.columns[at]}: {_shown(row[at])}" for at in filled)


def _shown(value: Value) -> str:
    return f"{value:.8g}" if isinstance(value, float) else " ".join(str(value).split())[:60]


def _constants(run: QueryRun) -> Iterator[str]:
    """Data that the queries' author has made up would show here."""
    for result in run.results:
        cells = {value for table, columns in result.reads.items() for at in columns for value in table.columns[at]}
        if not any(result.reads.values()):
            yield f"all of {result.query.table}, whose query reads no cell"
            continue
        for index, header in enumerate(result.columns):
            values = {row[index] for row in result.rows}
            if len(result.rows) > 1 and len(values) == 1 and not values & (cells | {None, 0}):
                value = values.pop()
                if not (isinstance(value, str) and any(value in cell for cell in cells if isinstance(cell, str))):
                    yield f"{result.query.table}, {header}: {_shown(value)}"


def _unused_columns(run: QueryRun) -> Iterator[str]:
    rows_in = {table.name: len(table.positions) for table in run.tables}
    for sheet, own in groupby(unused(run.file, run.tables, used_columns(run)), key=lambda each: each[0]):
        if headers := [quoted(header) for _, header in own if header]:
            yield f"{quoted(sheet)}, {counted(len(headers), 'column')}: {', '.join(headers)}"
        else:
            yield f"the whole of {quoted(sheet)}, with {counted(rows_in[sheet], 'row')}"


def _unused_rows(run: QueryRun) -> Iterator[str]:
    for table, (rows, untested) in unused_rows(run).items():
        if rows:
            share = f"{counted(len(rows), 'row')} of {len(table.positions):,}"
            yield f"{quoted(table.name)}, {share}: {', '.join(ranges(rows))}"
            yield from (f"  {line}" for line in _what_marks(run, table, rows))
        if untested:
            yield f"{quoted(table.name)}: {SECONDS} s were too few to test the rows {', '.join(ranges(untested))}"


def _what_marks(run: QueryRun, table: SourceTable, rows: list[int]) -> Iterator[str]:
    """Show a few rows whole. For more, show the values that only they have, such as a status."""
    if len(rows) <= 3:
        for row in rows:
            yield f"row {row}: " + "; ".join(shortened([*map(_shown, table.filled(row).values())], _FEW_VALUES))
        return
    headers, left_out = headers_of(table, run.file), set(rows)
    for column in (each for each in table.columns if each in run.reads[table]):
        own: Counter[Value] = Counter()
        others = set()
        for row, value in table.cells(column):
            if row in left_out:
                own[value] += 1
            else:
                others.add(value)
        texts = (each for each in own.most_common() if isinstance(each[0], str) and not ISO_DATE.match(each[0]))
        marks = [(value, count) for value, count in texts if value not in others]
        if 0 < len(marks) <= _FEW_VALUES and len(own) + len(others) < len(table.positions) / 2:
            listing = ", ".join(f"{quoted(value)} ({count:,})" for value, count in marks)
            yield f"only these have {headers[column][1] if column in headers else column}: {listing}"
