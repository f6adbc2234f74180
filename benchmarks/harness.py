"""What the benchmark scripts share. They need the public instances: `python -m fjsp fetch`, or FJSP_DATA."""

import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import fjsp
import graph
from fjsp.benchmarks.catalogue import catalogue, locate
from fjsp.formats.schedule_csv import format_schedule

ROOT = Path(__file__).parent.parent
PAPER = ROOT / "examples" / "paper.yaml"
MAKESPAN = ROOT / "examples" / "makespan.yaml"
RECORDS = ROOT / "benchmarks" / "records"


def path_of(name: str) -> str:
    return str(locate(name))


def best_known(name: str) -> int:
    return catalogue()[name].best_known


def run(name: str, settings: dict[str, Any], base: Path | None = None) -> graph.Result:
    """One run, whose folder is thrown away."""
    with tempfile.TemporaryDirectory() as folder:
        return graph.solve(base or {}, {"instance": path_of(name), "out": f"{folder}/run", **settings})


def keep_if_record(name: str, settings: dict[str, Any], result: graph.Result) -> None:
    """Save a schedule that beats both the listed best and our own, with the command that found it."""
    file = RECORDS / f"{name}.csv"
    kept = fjsp.read_schedule(file, result.schedule.instance).makespan if file.exists() else best_known(name)
    if result.makespan < kept:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(format_schedule(result.schedule))
        options = " ".join(f"--set {key}={value}" for key, value in {"instance": name, **settings}.items())
        file.with_suffix(".txt").write_text(
            f"makespan {result.makespan}, against a listed best of {best_known(name)}\n"
            f"found:  python -m graph.run config.yaml {options}\n"
            f"verify: python -m fjsp check {name} benchmarks/records/{name}.csv\n"
        )


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for row in rows:
        print("| " + " | ".join(f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in row) + " |")
    print(flush=True)
