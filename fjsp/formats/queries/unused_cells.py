"""This module finds the rows and columns that change no result, by running the queries without them."""

import re
import time
from collections import defaultdict, deque
from typing import NamedTuple

from fjsp.formats.queries.headers import Reads, header_rows
from fjsp.formats.queries.reading import QueryRun
from fjsp.formats.queries.source_tables import SourceTable

SECONDS = 15

_SELECTS_ALL = re.compile(r"(?:\bselect|\bdistinct|[,.])\s*\*", re.I)


class UnusedRows(NamedTuple):
    """These are the numbers of a table's rows that are not used, and of those for which the time ran out."""

    unused: list[int]
    untested: list[int]


def used_columns(run: QueryRun) -> Reads:
    """`SELECT *` reads every column, so there only those count without which a result changes."""
    used: Reads = {table: set() for table in run.reads}
    doubtful = []
    for result in run.results:
        for table, columns in result.reads.items():
            if _SELECTS_ALL.search(result.query.sql):
                doubtful += [(table, column) for column in sorted(columns)]
            else:
                used[table] |= columns
    deadline = time.monotonic() + SECONDS
    for table, column in dict.fromkeys(doubtful):
        if column in used[table] or time.monotonic() > deadline or run.worker.changes_without(table, [], column):
            used[table].add(column)
    return used


def unused_rows(run: QueryRun) -> dict[SourceTable, UnusedRows]:
    """A row is used if a result comes from it. The others are left out together, and by halves if that matters."""
    used: dict[SourceTable, set[int]] = defaultdict(set)
    for sources in run.source_rows.values():
        for values in sources.result.rows:
            for table, row in sources.of(values):
                used[table].add(row)
    groups: deque[tuple[SourceTable, list[int]]] = deque()
    for table in run.reads:
        used[table].update(header_rows(table, run.file))
        if doubtful := [row for row in table.positions if row not in used[table]]:
            groups.append((table, doubtful))
    found = {table: UnusedRows([], []) for table in run.reads}
    deadline = time.monotonic() + SECONDS
    while groups:
        table, rows = groups.popleft()
        if time.monotonic() > deadline:
            found[table].untested.extend(rows)
        elif not run.worker.changes_without(table, rows):
            found[table].unused.extend(rows)
        elif middle := len(rows) // 2:
            groups += [(table, rows[:middle]), (table, rows[middle:])]
    return {table: UnusedRows(sorted(own.unused), sorted(own.untested)) for table, own in found.items()}
