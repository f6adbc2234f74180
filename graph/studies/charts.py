"""The figures behind the study page's charts."""

from bisect import bisect_right
from collections.abc import Callable
from statistics import fmean
from typing import Any

from graph.studies.statistics import ALL, Run, above
from graph.studies.store import DONE

_POINTS = 150
Scale = Callable[[str, float], float]
"""What to draw for a makespan on an instance."""


def chart_data(runs: list[Run], variants: list[str]) -> dict[str, Any]:
    """For each instance its makespans, and for all together their excess over each instance's best in the study."""
    done = [(task, record) for task, record in runs if record.status == DONE]
    by_instance: dict[str, list[Run]] = {}
    for task, record in done:
        by_instance.setdefault(task.instance, []).append((task, record))
    least = {name: min(record.result["makespan"] for _, record in own) for name, own in by_instance.items()}

    def view(name: str, shown: list[Run], scale: Scale) -> dict[str, Any]:
        groups = ([run for run in shown if run[0].variant == variant] for variant in variants)
        return {"name": name, "is_relative": name == ALL, "series": [_series(own, scale) for own in groups if own]}

    views = [view(name, own, lambda _, makespan: makespan) for name, own in by_instance.items()]
    if len(views) > 1:
        views.insert(0, view(ALL, done, lambda instance, makespan: above(makespan, least[instance]) or 0))
    return {"variants": variants, "views": views}


def _series(runs: list[Run], scale: Scale) -> dict[str, Any]:
    series: dict[str, Any] = {
        "variant": runs[0][0].variant,
        "instances": [task.instance for task, _ in runs],
        "finals": [scale(task.instance, record.result["makespan"]) for task, record in runs],
    }
    for column, unit in enumerate(("generations", "seconds")):
        end = max(record.result[unit] for _, record in runs)
        grid = [end * step / _POINTS for step in range(_POINTS + 1)]
        # A run that has stopped keeps its last makespan.
        steps = [
            ([point[column] for point in record.curve], [scale(task.instance, point[2]) for point in record.curve])
            for task, record in runs
        ]
        means = [fmean(values[max(0, bisect_right(at, x) - 1)] for at, values in steps) for x in grid]
        series[unit] = {"x": [round(x, 3) for x in grid], "y": [round(mean, 4) for mean in means]}
    return series
