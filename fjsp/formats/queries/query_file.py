"""This module reads and writes a file of queries. Its directives are SQL comments, each on a line of its own."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from fjsp.errors import InputError, quoted, suggestion
from fjsp.formats.planner.finding import REQUIRED
from fjsp.formats.read_options import ReadOptions

# With the columns that most shops need.
TABLES = {
    "orders": "Order, Product, Quantity, Release, Due, Weight",
    "routings": "Product, Step, Work centre, Setup (min), Run per piece (min), Wait after (min), Family",
    "machines": "Machine, Work centre, Calendar",
    "resources": "Resource, Skills, Count, Calendar",
    "changeovers": "Machine, From, To, Time (min)",
    "downtime": "Machine, From, To",
    "overtime": "Machine, From, To",
    "pins": "Order, Step, Machine, Start, Not before",
    "progress": "Order, Step, Machine, Started, Ended, Quantity done",
    "shifts": "Calendar, Days, From, To",
}

_DIRECTIVE = re.compile(r"\s*--\s*(table|expect|ignore|assumption|read\.decimal|read\.dates)\s*:\s*(.*?)\s*", re.I)
_TEXT = r'"(?:[^"\\]|\\.)*"'
_CELL = rf"([A-Z]{{1,3}})\s*=\s*({_TEXT})"
_EXPECT = re.compile(rf"({_TEXT})\s*,?\s*row\s+(\d{{1,7}})\s*:\s*((?:{_CELL}\s*,?\s*)+)")
_IGNORE = re.compile(rf"({_TEXT})\s*(?::\s*((?:{_TEXT}\s*,?\s*)+))?")
_EXAMPLES = {"expect": '"Orders", row 1: A = "Order", C = "Item"', "ignore": '"Orders": "Colour", "Price"'}
_ONLY_COMMENTS = re.compile(r"(?:[\s;]|--[^\n]*+|/\*.*?\*/)*+", re.S)
_CELLS_A_LINE = 5


class Query(NamedTuple):
    """This is the SQL for one of a planner's tables, and the line of its `-- table:`."""

    table: str
    sql: str
    line: int


class Expectation(NamedTuple):
    """This says which header one cell of a sheet must hold."""

    sheet: str
    row: int
    column: str
    header: str
    line: int = 0


@dataclass
class QueryFile:
    """This holds the queries of one file, and what its directives say."""

    origin: str
    queries: list[Query] = field(default_factory=list)
    expectations: list[Expectation] = field(default_factory=list)
    ignored: list[tuple[str, str | None]] = field(default_factory=list)  # a sheet, and a header or None for all
    assumptions: list[str] = field(default_factory=list)
    read_keys: dict[str, Any] = field(default_factory=dict)

    def applied_to(self, options: ReadOptions) -> ReadOptions:
        """Return the options with the file's `read` keys, but for those that the user has set."""
        return replace(options, **{key: value for key, value in self.read_keys.items() if not getattr(options, key)})

    def place(self, query: Query) -> str:
        return f"{self.origin}, line {query.line}, query {query.table}"


def parse_queries(text: str, origin: str) -> QueryFile:
    """A query that has only comments is left out. Raises InputError if that leaves no orders or no routings."""
    file = QueryFile(origin)
    sections: list[tuple[str, int, list[str]]] = [("", 1, [])]
    for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        place = f"{origin}, line {number}"
        if not (directive := _DIRECTIVE.fullmatch(line)):
            sections[-1][2].append(line.replace("\xa0", " "))  # as from a web page; no cell or name has one
        elif directive[1].lower() == "table":
            sections.append((_table_named(directive[2], place), number, []))
        else:
            _add_directive(file, directive[1].lower(), directive[2], number)
    for table, number, lines in sections:
        if _ONLY_COMMENTS.fullmatch(sql := "\n".join(lines)):
            continue
        if not table:
            raise InputError(f"{origin}: begins with SQL; a line such as `-- table: orders` starts each query")
        if any(table == each.table for each in file.queries):
            raise InputError(f"{origin}, line {number}: a second query for {table}; join the two with UNION ALL")
        file.queries.append(Query(table, sql, number))
    for table in REQUIRED:
        if all(table != each.table for each in file.queries):
            raise InputError(f"{origin}: has no query for {table}; below `-- table: {table}`, select {TABLES[table]}")
    return file


def _table_named(given: str, place: str) -> str:
    if given.lower() not in TABLES:
        raise InputError(f"{place}: {quoted(given)}{suggestion(given, TABLES)} is none of {', '.join(TABLES)}")
    return given.lower()


def _add_directive(file: QueryFile, kind: str, text: str, line: int) -> None:
    if kind == "assumption":
        file.assumptions.append(text)
        return
    if kind.startswith("read."):
        file.read_keys[kind.removeprefix("read.")] = text
        try:
            file.applied_to(ReadOptions())
        except InputError as error:
            raise InputError(f"{file.origin}, line {line}: {error}") from None
        return
    problem = InputError(f"{file.origin}, line {line}: should look like -- {kind}: {_EXAMPLES[kind]}")
    if not (found := (_EXPECT if kind == "expect" else _IGNORE).fullmatch(text)):
        raise problem
    try:
        sheet = json.loads(found[1])
        if kind == "expect":
            cells = re.findall(_CELL, found[3])
            file.expectations += [Expectation(sheet, int(found[2]), at, json.loads(each), line) for at, each in cells]
        else:
            headers = [json.loads(each) for each in re.findall(_TEXT, found[2] or "")]
            file.ignored += [(sheet, header) for header in headers] or [(sheet, None)]
    except ValueError:
        raise problem from None


def in_quotes(text: str) -> str:
    """Quote text as JSON does, so that nothing in a cell can end a comment or a line."""
    return json.dumps(text, ensure_ascii=False)


def expect_lines(expectations: Iterable[Expectation]) -> list[str]:
    cells: dict[str, list[str]] = {}
    for each in expectations:
        opening = f"-- expect: {in_quotes(each.sheet)}, row {each.row}: "
        cells.setdefault(opening, []).append(f"{each.column} = {in_quotes(each.header)}")
    return _wrapped(cells)


def ignore_lines(ignored: Iterable[tuple[str, str | None]]) -> list[str]:
    headers: dict[str, list[str]] = {}
    sheets = []
    for sheet, header in ignored:
        if header is None:
            sheets.append(f"-- ignore: {in_quotes(sheet)}")
        else:
            headers.setdefault(f"-- ignore: {in_quotes(sheet)}: ", []).append(in_quotes(header))
    return [*_wrapped(headers), *sheets]


def assumption_lines(assumptions: Iterable[str]) -> list[str]:
    return [f"-- assumption: {' '.join(each.split())}" for each in assumptions]


def _wrapped(items: Mapping[str, list[str]]) -> list[str]:
    return [
        opening + ", ".join(own[first : first + _CELLS_A_LINE])
        for opening, own in items.items()
        for first in range(0, len(own), _CELLS_A_LINE)
    ]
