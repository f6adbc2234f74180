"""What the benchmark scripts share. They need the public instances: `python -m fjsp fetch`, or FJSP_DATA."""

import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import graph
from fjsp.benchmarks.catalogue import catalogue, locate

ROOT = Path(__file__).parent.parent
PAPER = ROOT / "examples" / "paper.yaml"
MAKESPAN = ROOT / "examples" / "makespan.yaml"


def path_of(name: str) -> str:
    return str(locate(name))


def best_known(name: str) -> int:
    return catalogue()[name].best_known


def run(name: str, settings: dict[str, Any], base: Path | None = None) -> graph.Result:
    """One run, whose folder is thrown away."""
    with tempfile.TemporaryDirectory() as folder:
        return graph.solve(base or {}, {"instance": path_of(name), "out": f"{folder}/run", **settings})


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for row in rows:
        print("| " + " | ".join(f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in row) + " |")
    print(flush=True)
