"""Write a study's tables and its page."""

from collections import Counter
from typing import Any

from graph.studies import tables
from graph.studies.charts import chart_data
from graph.studies.spec import Study
from graph.studies.statistics import Comparison, Run, Summary, compare, summarise
from graph.studies.store import DONE, NOT_RUN
from traces.folder import REPORT, write_atomically
from traces.view.html import PLOTLY_FILE, plotly_source, render_page


def write_reports(study: Study, runs: list[Run]) -> tuple[tables.Table, list[str]]:
    """Returns an overview and the findings, for the terminal."""
    variants, instances = list(study.variants), list(study.instances)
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
        "runs": sorted(listed, key=lambda run: (instances.index(run[0].instance), variants.index(run[0].variant))),
        "method": tables.METHOD,
    }
    files = {
        "runs.csv": tables.runs_csv(listed),
        "summary.csv": tables.records_csv(Summary, summaries),
        "comparisons.csv": tables.records_csv(Comparison, comparisons),
        "summary.md": tables.markdown(study.name, shown, remarks),
        "summary.tex": tables.latex(shown),
        PLOTLY_FILE: plotly_source(),
        REPORT: render_page("study.html", chart_data(runs, variants), **about),
    }
    for name, content in files.items():
        write_atomically(study.out / name, content)
    return tables.overview(summaries), remarks
