"""Write a study's tables and its page."""

from bisect import bisect_right
from collections import Counter, defaultdict
from statistics import fmean
from typing import Any

from graph.studies import tables
from graph.studies.spec import Study
from graph.studies.statistics import ALL, Comparison, Run, Summary, above, compare, summarise
from graph.studies.store import DONE, NOT_RUN, Record
from traces.folder import REPORT, write_atomically
from traces.html import PLOTLY_FILE, plotly_source, render_page

_POINTS = 150


def write_reports(study: Study, runs: list[Run]) -> tuple[tables.Table, list[str]]:
    """Returns an overview and the findings, for the terminal."""
    variants = list(study.variants)
    summaries, comparisons = summarise(runs, variants), compare(runs, variants)
    shown, remarks = tables.tables_of(summaries, comparisons), [*map(tables.sentence, comparisons)]
    if offline := [name for name, config in study.variants.items() if config.designer in ("gp", "gep")]:
        remarks.append(f"The offline team, not a model, wrote the operators of: {', '.join(offline)}.")
    if missing := Counter(record.status for _, record in runs if record.status != DONE):
        counts = ", ".join(f"{count} {status}" for status, count in missing.items())
        remarks.append(f"Left out of the figures: {counts}, of {len(runs)} runs. Run the study again to do them.")
    listed = [run for run in runs if run[1].status != NOT_RUN]
    about: dict[str, Any] = {
        "study": study,
        "tables": shown,
        "remarks": remarks,
        "runs": listed,
        "method": tables.METHOD,
    }
    files = {
        "runs.csv": tables.runs_csv(listed),
        "summary.csv": tables.records_csv(Summary, summaries),
        "comparisons.csv": tables.records_csv(Comparison, comparisons),
        "summary.md": tables.markdown(study.name, shown, remarks),
        "summary.tex": tables.latex(shown),
        PLOTLY_FILE: plotly_source(),
        REPORT: render_page("study.html", _charts(runs, variants), **about),
    }
    for name, content in files.items():
        write_atomically(study.out / name, content)
    return tables.overview(summaries), remarks


def _charts(runs: list[Run], variants: list[str]) -> dict[str, Any]:
    """For each instance its makespans, and for all together their excess over each instance's best in the study."""
    done = [(task, record) for task, record in runs if record.status == DONE]
    least: dict[str, float] = {}
    for task, record in done:
        least[task.instance] = min(record.result["makespan"], least.get(task.instance, float("inf")))
    views: dict[str, dict[str, list[tuple[Record, float | None]]]] = defaultdict(lambda: defaultdict(list))
    for task, record in done:
        if len(least) > 1:
            views[ALL][task.variant].append((record, least[task.instance]))
        views[task.instance][task.variant].append((record, None))
    return {
        "variants": variants,
        "views": [
            {
                "name": name,
                "is_relative": name == ALL,
                "series": [_series(variant, view[variant]) for variant in variants if variant in view],
            }
            for name, view in views.items()
        ],
    }


def _series(variant: str, runs: list[tuple[Record, float | None]]) -> dict[str, Any]:
    def shown(makespan: float, base: float | None) -> float:
        return makespan if base is None else above(makespan, base) or 0

    series: dict[str, Any] = {"variant": variant, "finals": [shown(run.result["makespan"], base) for run, base in runs]}
    for column, unit in enumerate(("generations", "seconds")):
        end = max(run.result[unit] for run, _ in runs)
        grid = [end * step / _POINTS for step in range(_POINTS + 1)]
        # A run that has stopped keeps its last makespan.
        steps = [
            ([point[column] for point in run.curve], [shown(point[2], base) for point in run.curve])
            for run, base in runs
        ]
        means = [fmean(values[max(0, bisect_right(at, x) - 1)] for at, values in steps) for x in grid]
        series[unit] = {"x": [round(x, 3) for x in grid], "y": [round(mean, 4) for mean in means]}
    return series
