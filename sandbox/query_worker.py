"""A process of its own runs SQLite queries over tables that it is sent. docs/safety.md says what they cannot do.

Each request and each reply is one line of JSON. The first request has the tables, the queries and the limits, and gets
the results. Each later one names some rows or a column of a table, and is told whether a result changes without them.
"""

import json
import re
import sqlite3
import sys
import time
from collections import Counter
from typing import Any

from sandbox.confinement import GUARDS, confine

_ONLY_READS = (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION, sqlite3.SQLITE_RECURSIVE)
_STEPS_BETWEEN_LOOKS_AT_THE_CLOCK = 20_000
_LONGEST_TEXT = 1_000_000
_QUOTED = re.compile(r"""--[^\n]*|/\*.*?\*/|'[^']*'|"((?:[^"]|"")*)\"""", re.S)
_NOT_A_QUERY = "may only read: it must be one SELECT, perhaps after WITH"


class _Failure(Exception):
    """A query has failed. The message is for its author."""


class _Database:
    """This holds the tables in memory, and lets a query do nothing but read them."""

    def __init__(self, tables: list[dict[str, Any]], seconds: float, most_cells: int) -> None:
        self._seconds, self._most_cells = seconds, most_cells
        self._deadline = 0.0
        self._reads: dict[str, set[str]] = {}
        self._connection = sqlite3.connect(":memory:", isolation_level=None, cached_statements=0)
        self._connection.executescript("PRAGMA temp_store = MEMORY; BEGIN")
        for table in tables:
            self._create(**table)
        self._connection.execute("COMMIT")
        for function in ("json_each", "json_tree"):  # the first use of each writes to the schema
            self._connection.execute(f"SELECT * FROM {function}('[]')")
        self._connection.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, _LONGEST_TEXT)
        self._connection.setlimit(sqlite3.SQLITE_LIMIT_ATTACHED, 0)

    def _create(self, name: str, columns: list[str], rows: list[list[object]]) -> None:
        listed = ", ".join(map(_identifier, columns))
        self._connection.execute(f"CREATE TABLE {_identifier(name)} (row INTEGER PRIMARY KEY, {listed})")
        self._connection.executemany(f"INSERT INTO {_identifier(name)} VALUES (?{', ?' * len(columns)})", rows)

    def start_clock(self) -> None:
        self._deadline = time.monotonic() + self._seconds

    def run(self, sql: str) -> dict[str, Any]:
        """Return the query's columns, its rows, and the columns that it reads of each table. Raises _Failure."""
        self._reads = {}
        self._connection.set_authorizer(self._authorise)
        self._connection.set_progress_handler(self._is_overdue, _STEPS_BETWEEN_LOOKS_AT_THE_CLOCK)
        try:
            cursor = self._connection.execute(sql)
            if cursor.description is None:
                raise _Failure(_NOT_A_QUERY)
            most_rows = self._most_cells // len(cursor.description)
            if len(rows := cursor.fetchmany(most_rows + 1)) > most_rows:
                raise _Failure(f"gives more than {most_rows:,} rows")
            reads = {table: sorted(columns) for table, columns in self._reads.items()}
            columns = [each[0] for each in cursor.description]
            return {"columns": columns, "rows": rows, "reads": reads, "taken_for_text": self._taken_for_text(sql)}
        except (sqlite3.Error, sqlite3.Warning, ValueError) as error:
            raise _Failure(self._explained(error)) from None
        finally:
            self._connection.set_authorizer(None)
            self._connection.set_progress_handler(None, 0)

    def _is_overdue(self) -> bool:
        return time.monotonic() > self._deadline

    def _authorise(self, action: int, first: str | None, second: str | None, *_: object) -> int:
        if action == sqlite3.SQLITE_READ and first:
            self._reads.setdefault(first, set()).update([second] if second else [])
        return sqlite3.SQLITE_OK if action in _ONLY_READS else sqlite3.SQLITE_DENY

    def _taken_for_text(self, sql: str) -> str | None:
        """Return a name in double quotes that is no column. SQLite silently reads that as text."""

        def in_backquotes(found: re.Match[str]) -> str:
            return found[0] if found[1] is None else "`" + found[1].replace('""', '"').replace("`", "``") + "`"

        try:
            self._connection.execute("EXPLAIN " + _QUOTED.sub(in_backquotes, sql))
        except sqlite3.Error as error:
            return str(error).removeprefix("no such column: ")
        return None

    def _explained(self, error: Exception) -> str:
        if self._is_overdue():
            return f"was stopped, since the queries took more than {self._seconds:g} s"
        if "authoriz" in str(error) or "one statement" in str(error):
            return _NOT_A_QUERY
        return str(error)

    def changes_without(
        self, table: str, rows: list[int], column: str | None, known: dict[str, dict[str, Any]]
    ) -> bool:
        """Say whether any of the queries, whose results are known, gives other rows without these."""
        self._connection.execute("BEGIN")
        self._connection.executemany(f"DELETE FROM {_identifier(table)} WHERE row = ?", zip(rows))
        if column:
            self._connection.execute(f"UPDATE {_identifier(table)} SET {_identifier(column)} = NULL")
        try:
            readers = ((sql, result) for sql, result in known.items() if table in result["reads"])
            return any(Counter(self.run(sql)["rows"]) != Counter(result["rows"]) for sql, result in readers)
        except _Failure:
            return True
        finally:
            self._connection.rollback()


def _identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _send(reply: object) -> None:
    sys.stdout.buffer.write(json.dumps(reply, default=_as_text).encode() + b"\n")
    sys.stdout.buffer.flush()


def _as_text(blob: bytes) -> str:
    return blob.decode(errors="replace")


def serve() -> None:
    """Load the tables, give up all rights, and then reply to each query in turn until one fails."""
    request = json.loads(sys.stdin.buffer.readline())
    database = _Database(request.pop("tables"), request["seconds"], request["most_cells"])
    confine(request["memory_mb"], GUARDS)
    known = {}
    database.start_clock()
    for sql in request["queries"]:
        try:
            known[sql] = database.run(sql)
            _send(known[sql])
        except _Failure as failure:
            return _send({"failure": str(failure)})
        except MemoryError:
            known.clear()
            return _send({"failure": f"needs more than {request['memory_mb']:,} MB of memory"})
    for line in sys.stdin.buffer:
        database.start_clock()
        _send(database.changes_without(**json.loads(line), known=known))
