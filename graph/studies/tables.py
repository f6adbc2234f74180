"""A study's tables as CSV, Markdown and LaTeX. Names stay text in each."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import astuple, fields
from typing import NamedTuple

from fjsp.errors import printable
from fjsp.formats.schedule_csv import as_text_cell, format_csv
from graph.studies.statistics import ALL, Comparison, Run, Summary, above
from graph.studies.store import DONE
from traces.view.wording import cost_text, tokens_text

METHOD = (
    "RPD is the makespan's excess over the lower bound, and gap its excess over the best known, in per cent. "
    "A change pairs runs by instance and seed; below 0 is shorter. Its 95% interval and p come from a paired "
    "t-test with Bonferroni's correction, and speak of these instances only."
)
_FROM_RESULT = ("generations", "operators_swapped", "designer", "model", "stop_reason", "calls", "tokens", "cost")
_ROWS_A_PAGE = 40
_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "*": "{*}"} | {c: f"\\{c}" for c in "&%$#_{}"}


class Table(NamedTuple):
    title: str
    header: Sequence[str]
    rows: list[list[str]]
    text_columns: int  # the first ones; the rest are figures


def runs_csv(runs: Iterable[Run]) -> str:
    first = ("variant", "instance", "seed", "makespan", "seconds", "rpd", "gap")
    rows: list[Sequence[object]] = [(*first, *_FROM_RESULT, "status", "error", "folder")]
    for task, record in runs:
        result = record.result if record.status == DONE else {}
        gaps = (above(result["makespan"], base) if result else None for base in (task.lower_bound, task.best_known))
        figures = (result.get("makespan"), result.get("seconds"), *gaps, *map(record.result.get, _FROM_RESULT))
        rows.append((task.variant, task.instance, task.seed, *figures, record.status, record.error, task.folder))
    return _csv(rows)


def records_csv(kind: type[Summary] | type[Comparison], records: Iterable[Summary | Comparison]) -> str:
    return _csv([[field.name for field in fields(kind)], *map(astuple, records)])


def _csv(rows: Iterable[Sequence[object]]) -> str:
    def cell(value: object) -> object:
        return as_text_cell(value) if isinstance(value, str) else f"{value:.12g}" if isinstance(value, float) else value

    return format_csv(map(cell, row) for row in rows)


def tables_of(summaries: list[Summary], comparisons: list[Comparison]) -> list[Table]:
    def figures(row: Summary) -> list[str]:
        numbers = (row.best, row.mean, row.rpd_best, row.rpd_mean, row.gap_best, row.gap_mean)
        return [str(row.runs), *map(_figure, numbers), *_spending(row)]

    header = ("runs", "best", "mean", "RPD best", "RPD mean", "gap best", "gap mean", "tokens", "cost")
    overall = [[row.variant, row.designer, *figures(row)] for row in summaries if row.instance == ALL]
    each = [[row.instance, row.variant, *figures(row)] for row in summaries if row.instance != ALL]
    tested = [
        [c.variant, c.verdict, *map(str, (c.pairs, c.shorter, c.longer))]
        + [_figure(c.change, "+.2f"), _interval(c), _figure(c.p, ".2g")]
        for c in comparisons
    ]
    against = f"Against {comparisons[0].baseline}" if comparisons else ""
    tables = [
        Table("All instances", ("variant", "designer", *header), overall, 2),
        Table(
            against, ("variant", "verdict", "pairs", "shorter", "longer", "change %", "95% interval", "p"), tested, 2
        ),
        Table("By instance", ("instance", "variant", *header), each, 2),
    ]
    return [table for table in tables if table.rows]


def overview(summaries: list[Summary]) -> Table:
    """The first table, narrow enough for a terminal: the gap, or the RPD where no best makespan is known."""
    overall = [row for row in summaries if row.instance == ALL]
    has_gap = all(row.gap_mean is not None for row in overall)
    rows = [
        [row.variant, row.designer, *map(_figure, (row.best, row.mean, row.gap_mean if has_gap else row.rpd_mean))]
        + _spending(row)
        for row in overall
    ]
    return Table(
        "", ("variant", "designer", "best", "mean", "gap %" if has_gap else "RPD %", "tokens", "cost"), rows, 2
    )


def _spending(row: Summary) -> list[str]:
    return [tokens_text(None if row.tokens is None else int(row.tokens)), cost_text(row.cost)]


def sentence(comparison: Comparison) -> str:
    variant, baseline, change = comparison.variant, comparison.baseline, comparison.change or 0
    if comparison.p is None:
        return f"{variant} has too few runs to be compared with {baseline}."
    interval = f" (95% interval {_interval(comparison)})" if comparison.low is not None else ""
    if comparison.verdict == "within noise":
        return f"{variant} against {baseline}: the change of {change:+.2f}% is within noise{interval}."
    return f"{variant} is {comparison.verdict} than {baseline}: makespans change by {change:+.2f}%{interval}."


def _interval(comparison: Comparison) -> str:
    return "-" if comparison.low is None else f"{comparison.low:+.2f} to {comparison.high:+.2f}"


def _figure(value: float | None, shape: str = ".2f") -> str:
    return "-" if value is None else format(value, shape)


def markdown(name: str, tables: list[Table], remarks: list[str]) -> str:
    def text(cell: str) -> str:
        return re.sub(r"([\\`*_\[\]<>|#~&!$])", r"\\\1", " ".join(printable(cell).split()))

    parts = [f"# {text(name)}", *map(text, remarks)]
    for table in tables:
        rule = ["---" if column < table.text_columns else "--:" for column in range(len(table.header))]
        lines = [table.header, rule, *([*map(text, row)] for row in table.rows)]
        parts += [f"## {text(table.title)}", "\n".join(f"| {' | '.join(line)} |" for line in lines)]
    return "\n\n".join([*parts, METHOD]) + "\n"


def latex(tables: list[Table]) -> str:
    def text(cell: str) -> str:
        return "".join(_LATEX.get(character, character) for character in " ".join(printable(cell).split()))

    parts = [r"% Needs \usepackage{booktabs}, and longtable for a table of several pages."]
    for table in tables:
        header, *rows = (" & ".join(map(text, row)) + r" \\" for row in (table.header, *table.rows))
        alignment = "l" * table.text_columns + "r" * (len(table.header) - table.text_columns)
        caption, top = rf"\caption{{{text(table.title)}}}", [r"\toprule", header, r"\midrule"]
        if len(rows) > _ROWS_A_PAGE:
            opening = [rf"{{\small\begin{{longtable}}{{{alignment}}}", caption + r" \\", *top, r"\endhead"]
            closing = [r"\end{longtable}}"]
        else:
            opening = [r"\begin{table}", r"\centering\small", caption, rf"\begin{{tabular}}{{{alignment}}}", *top]
            closing = [r"\end{tabular}", r"\end{table}"]
        parts.append("\n".join([*opening, *rows, r"\bottomrule", *closing]))
    return "\n\n".join(parts) + "\n"
