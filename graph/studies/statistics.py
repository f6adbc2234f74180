"""Summaries of a study's runs, and the paired test."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean, stdev
from typing import Any

from scipy.special import stdtr, stdtrit

from graph.studies.store import DONE, Record
from graph.studies.tasks import Task

ALPHA, ALL = 0.05, "(all)"
Run = tuple[Task, Record]


@dataclass(frozen=True)
class Summary:
    """For all instances together: means over instances, and totals of runs, tokens and cost."""

    variant: str
    instance: str
    designer: str
    runs: int
    best: float
    mean: float
    rpd_best: float | None
    rpd_mean: float | None
    gap_best: float | None
    gap_mean: float | None
    tokens: float | None
    cost: float | None


@dataclass(frozen=True)
class Comparison:
    """A negative change is a shorter makespan than the baseline's, in per cent."""

    variant: str
    baseline: str
    pairs: int
    shorter: int
    longer: int
    change: float | None
    low: float | None = None
    high: float | None = None
    p: float | None = None
    verdict: str = "too few runs to say"


def summarise(runs: Iterable[Run], variants: Sequence[str]) -> list[Summary]:
    groups = defaultdict(list)
    for task, record in runs:
        if record.status == DONE:
            groups[task.instance, task.variant].append((task, record))
    instances = list(dict.fromkeys(instance for instance, _ in groups))
    rows = [_summary(groups[key]) for key in ((i, variant) for i in instances for variant in variants) if key in groups]
    # Means over different instances could not be compared, so only those that every variant has count.
    present = [variant for variant in variants if any(row.variant == variant for row in rows)]
    shared = {instance for instance in instances if all((instance, variant) in groups for variant in present)}
    parts = [[row for row in rows if row.variant == variant and row.instance in shared] for variant in present]
    return [*map(_overall, filter(None, parts)), *rows]


def _summary(runs: list[Run]) -> Summary:
    task, results = runs[0][0], [record.result for _, record in runs]
    best, mean = (pick([result["makespan"] for result in results]) for pick in (min, fmean))
    rpd_best, rpd_mean, gap_best, gap_mean = (
        above(value, base) for base in (task.lower_bound, task.best_known) for value in (best, mean)
    )
    tokens, cost = (_total([result[name] for result in results]) for name in ("tokens", "cost"))
    designer = results[0]["model"] or results[0]["designer"]
    return Summary(
        task.variant,
        task.instance,
        designer,
        len(runs),
        best,
        mean,
        rpd_best,
        rpd_mean,
        gap_best,
        gap_mean,
        tokens,
        cost,
    )


def _overall(rows: list[Summary]) -> Summary:
    def total(name: str) -> float | None:
        return _total([getattr(row, name) for row in rows])

    def mean(name: str) -> Any:
        return (amount := total(name)) and amount / len(rows)

    means = {name: mean(name) for name in ("best", "mean", "rpd_best", "rpd_mean", "gap_best", "gap_mean")}
    runs = sum(row.runs for row in rows)
    return replace(rows[0], instance=ALL, runs=runs, tokens=total("tokens"), cost=total("cost"), **means)


def above(value: float, base: float | None) -> float | None:
    return 100 * (value - base) / base if base else None


def _total(values: list[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return sum(known) if len(known) == len(values) else None


def compare(runs: Iterable[Run], variants: Sequence[str]) -> list[Comparison]:
    """Each variant with the first, on the same instance and seed, in per cent of the baseline's mean there."""
    makespans: dict[str, dict[tuple[str, int], float]] = {variant: {} for variant in variants}
    for task, record in runs:
        if record.status == DONE:
            makespans[task.variant][task.instance, task.seed] = record.result["makespan"]
    baseline, *others = variants
    base = makespans[baseline]
    scale = {name: fmean(base[key] for key in base if key[0] == name) or 1 for name in {name for name, _ in base}}
    changes = {
        variant: [100 * (own - base[key]) / scale[key[0]] for key, own in makespans[variant].items() if key in base]
        for variant in others
    }
    return [paired_test(variant, baseline, changes[variant], len(others)) for variant in others]


def paired_test(variant: str, baseline: str, changes: list[float], comparisons: int) -> Comparison:
    """Student's t. Both p and the interval have Bonferroni's correction, so they always agree."""
    count, shorter, longer = len(changes), sum(each < 0 for each in changes), sum(each > 0 for each in changes)
    if count < 2:
        return Comparison(variant, baseline, count, shorter, longer, changes[0] if changes else None)
    mean, error = fmean(changes), stdev(changes) / math.sqrt(count)
    reach = float(stdtrit(count - 1, 1 - ALPHA / comparisons / 2)) * error
    # With no spread, t is undefined, and the signs are all the evidence there is.
    chance = float(stdtr(count - 1, -abs(mean) / error)) if error > 1e-12 else 0.5**count if mean else 1
    p = min(1.0, 2 * chance * comparisons)
    verdict = "within noise" if p >= ALPHA else "better" if mean < 0 else "worse"
    low, high = (mean - reach, mean + reach) if error > 1e-12 else (None, None)
    return Comparison(variant, baseline, count, shorter, longer, mean, low, high, p, verdict)
