"""This module finds the rows of the sheets that a row of a query's result comes from."""

import re
from collections import defaultdict
from functools import cached_property

from fjsp.formats.queries.source_tables import SourceTable, table_named
from fjsp.formats.queries.values import Value
from fjsp.formats.queries.worker import QueryResult

SourceRow = tuple[SourceTable, int]

_STATES_A_ROW = re.compile(r"(?:source[ _])?row(?: of (.+))?", re.I)


class SourceRows:
    """A result may state them, in a column `row` or `row of SHEET`. Otherwise its values may tell."""

    def __init__(self, result: QueryResult) -> None:
        self.result = result
        self._stated: dict[SourceTable, list[int]] = defaultdict(list)  # by table: the columns that state its row
        self.data_columns = []
        for index, header in enumerate(result.columns):
            if not (found := _STATES_A_ROW.fullmatch(header)):
                self.data_columns.append(index)
            elif found[1] and (table := table_named(found[1], [*result.reads])):
                self._stated[table].append(index)
            elif len(result.reads) == 1:
                self._stated[next(iter(result.reads))].append(index)

    def of(self, values: list[Value]) -> list[SourceRow]:
        """Return those that are known for a row of the result, the stated ones first."""
        found = [
            (table, row)
            for table, columns in self._stated.items()
            for row in (values[index] for index in columns)
            if isinstance(row, int) and row in table.positions
        ]
        data = [values[index] for index in self.data_columns]
        for table, rows_with in self._rows_by_value.items():
            if row := _only_row_with(data, rows_with):
                found.append((table, row))
        return found

    @cached_property
    def _rows_by_value(self) -> dict[SourceTable, dict[Value, set[int]]]:
        found = {}
        for table, columns in self.result.reads.items():
            if table not in self._stated:
                rows_with: dict[Value, set[int]] = defaultdict(set)
                for column in columns:
                    for row, value in table.cells(column):
                        rows_with[value].add(row)
                rows_with.pop(None, None)
                found[table] = rows_with
        return found


def _only_row_with(values: list[Value], rows_with: dict[Value, set[int]]) -> int | None:
    """A row must have all the texts that its table has anywhere. A number may be computed, so it only breaks ties."""
    known = sorted({value for value in values if value in rows_with}, key=lambda value: len(rows_with[value]))
    required: list[Value] = [value for value in known if isinstance(value, str)]
    if not required:
        required = known if len(known) > 1 else []
    if not required:
        return None
    rows = rows_with[required[0]]
    for value in required[1:]:
        rows = rows & rows_with[value]
    for value in known:
        rows = rows & rows_with[value] or rows
    return next(iter(rows)) if len(rows) == 1 else None
