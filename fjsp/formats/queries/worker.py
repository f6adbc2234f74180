"""This module has the sandbox run queries. It starts that process by name, since `fjsp` may not import the sandbox."""

import contextlib
import json
import os
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any, NamedTuple

from fjsp.errors import InputError, quoted, shortened
from fjsp.formats.queries.query_file import Query, QueryFile
from fjsp.formats.queries.source_tables import SourceTable, table_named
from fjsp.formats.queries.values import Value
from fjsp.limits import MOST

SECONDS = 20  # for all queries together
MEMORY_MB = 1024  # beyond the tables themselves

_SPARE_SECONDS = 30  # to start, and to load the tables; the worker keeps the limit itself unless it is stuck
_ENTRY = "import sys; sys.path[:] = sys.argv[1:]; from sandbox.query_worker import serve; serve()"


class QueryResult(NamedTuple):
    """This is what one query gave, and which columns of which tables it read."""

    query: Query
    columns: list[str]
    rows: list[list[Value]]
    reads: dict[SourceTable, set[str]]


class QueryWorker:
    """This runs a file's queries once, and can then tell whether their results depend on some cells."""

    def __init__(self, file: QueryFile, tables: list[SourceTable]) -> None:
        self._file, self._tables = file, tables
        path = [str(Path(__file__).parents[3]), *map(os.path.abspath, sys.path)]
        environment = {name: os.environ[name] for name in ("SYSTEMROOT", "LD_LIBRARY_PATH") if name in os.environ}
        self._process = subprocess.Popen(
            [sys.executable, "-s", "-P", "-c", _ENTRY, *path],
            env=environment | {"OPENBLAS_NUM_THREADS": "1"},
            cwd=os.path.abspath(os.sep),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        self._sent: dict[str, SourceTable] = {}

    def results(self) -> list[QueryResult]:
        """Raise InputError for the first query that fails."""
        text = "\n".join(query.sql for query in self._file.queries).replace('""', '"').casefold()
        self._sent = {name: table for table in self._tables for name in table.names if name.casefold() in text}
        tables = [
            {
                "name": name,
                "columns": [*each.columns],
                "rows": [*zip(each.positions, *each.columns.values(), strict=True)],
            }
            for name, each in self._sent.items()
        ]
        limits = {"seconds": SECONDS, "memory_mb": MEMORY_MB, "most_cells": MOST["cells"]}
        self._send({"tables": tables, "queries": [query.sql for query in self._file.queries], **limits})
        return [self._result_of(query) for query in self._file.queries]

    def changes_without(self, table: SourceTable, rows: list[int], column: str | None = None) -> bool:
        for name in (name for name, sent in self._sent.items() if sent is table):
            self._send({"table": name, "rows": rows, "column": column})
            if self._receive() is not False:
                return True
        return False

    def close(self) -> None:
        self._process.kill()
        with contextlib.suppress(OSError):  # what is left to send has nobody to go to
            self._process.communicate()

    def _result_of(self, query: Query) -> QueryResult:
        reply, place = self._receive(), self._file.place(query)
        if not isinstance(reply, dict):
            raise InputError(f"{place}: was stopped, since it took over {SECONDS} s or {MEMORY_MB:,} MB of memory")
        if "failure" in reply:
            raise InputError(f"{place}: {reply['failure']}{self._advice(str(reply['failure']))}")
        reads: dict[SourceTable, set[str]] = {}
        for name, columns in reply["reads"].items():
            if table := table_named(name, self._tables):
                reads.setdefault(table, set()).update(set(columns) & set(table.columns))
        for table in reads:
            for letter, header in table.filled(table.likely_header_row).items():
                if header == reply["taken_for_text"]:
                    raise InputError(f"{place}: {quoted(header)} is a header, not a column's name; write {letter}")
        return QueryResult(query, reply["columns"], reply["rows"], reads)

    def _advice(self, failure: str) -> str:
        if failure.startswith("no such table"):
            return f"; the tables are {', '.join(shortened([quoted(each.name) for each in self._tables], 30))}"
        if failure.startswith("no such column"):
            return "; a table has the columns row, A, B and so on, up to its last that holds something"
        return ""

    def _send(self, request: object) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError):  # then no reply will come
            self._process.stdin.write(json.dumps(request).encode() + b"\n")
            self._process.stdin.flush()

    def _receive(self) -> Any:
        """Return the next reply, or None if the worker has ended or is too slow."""
        assert self._process.stdout
        deadline = threading.Timer(SECONDS + _SPARE_SECONDS, self._process.kill)
        deadline.start()
        try:
            return json.loads(self._process.stdout.readline(MOST["bytes of JSON"]))
        except ValueError:
            return None
        finally:
            deadline.cancel()
