"""Try a file of queries on the planner's sheets, as a run will read them, and word the read-back."""

import warnings
from typing import NamedTuple

from agents.importer import ImportAnswer
from fjsp.errors import InputError, InputWarning
from fjsp.formats.planner.finding import REQUIRED
from fjsp.formats.plausibility import check_plausibility
from fjsp.formats.queries.headers import missing_expectations, unused
from fjsp.formats.queries.query_file import assumption_lines, expect_lines, ignore_lines, parse_queries
from fjsp.formats.queries.read_back import Sections, read_back
from fjsp.formats.queries.reading import QueryRun, running
from graph.importing.inputs import ImportInputs

QUERIES = "import.sql"


class TriedQueries(NamedTuple):
    """Holds the text of queries that give a shop, and their read-back."""

    text: str
    read_back: Sections


def read_back_of(text: str, origin: str, inputs: ImportInputs) -> Sections:
    """Raise InputError if the queries give no shop."""
    file = parse_queries(text, origin)
    with running(file, inputs.tables_for(file)) as run:
        return _read_back(run, inputs)


def try_answer(answer: ImportAnswer, author: str, inputs: ImportInputs) -> TriedQueries:
    """Raise InputError if the answer gives no shop. Otherwise add a check for each header that it relies on."""
    assumptions = assumption_lines(answer.assumptions)
    file = parse_queries(answer.queries, QUERIES)  # by itself, so that an error's line is one that its author knows
    file.assumptions[:0] = answer.assumptions
    with running(file, inputs.tables_for(file)) as run:
        for result in run.results:
            if result.query.table in REQUIRED and not any(result.reads.values()):
                raise InputError(f"{file.place(result.query)}: reads no cell of the files, so its data is invented")
        sections = _read_back(run, inputs)
        checks = expect_lines(missing_expectations(file, run.reads))
        ignored = ignore_lines(each for each in unused(file, run.tables, run.reads) if each not in file.ignored)
    parts = [
        "\n".join([f"-- Author: {' '.join(author.split())}", *assumptions]),
        answer.queries.strip(),
        "-- llm4eo added these lines: the other headers that the queries rely on, and what they leave unused.",
    ]
    return TriedQueries("\n".join(["\n\n".join(parts), *checks, *ignored]) + "\n", sections)


def _read_back(run: QueryRun, inputs: ImportInputs) -> Sections:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        options = run.file.applied_to(inputs.options)
        shop = check_plausibility(run.shop(inputs.source, options), inputs.source, options)
    doubts = dict.fromkeys(str(each.message) for each in caught if issubclass(each.category, InputWarning))
    return read_back(run, shop) | {"Warnings": list(doubts)}
