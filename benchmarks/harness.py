"""What the benchmark scripts share. They read public instances from $FJSP_DATA/fjsplib."""

import csv
import os
import sys
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import graph

ROOT = Path(__file__).parent.parent
PAPER = ROOT / "examples" / "paper.yaml"
BRANDIMARTE = [f"brandimarte/mk{number:02}" for number in range(1, 11)]


def library() -> Path:
    if "FJSP_DATA" not in os.environ:
        sys.exit("Set FJSP_DATA to a folder that holds fjsplib/.")
    return Path(os.environ["FJSP_DATA"]).absolute() / "fjsplib"


def path_of(name: str) -> str:
    return str(library() / f"{name}.txt")


def best_known(name: str) -> int:
    rows = csv.DictReader((library() / "bounds.csv").read_text().splitlines())
    return next(int(row["best_known"]) for row in rows if row["file"] == f"{name}.txt")


def run(name: str, settings: dict[str, Any], base: Path | None = None) -> graph.Result:
    """One run, whose folder is thrown away."""
    with tempfile.TemporaryDirectory() as folder:
        return graph.solve(base or {}, {"instance": path_of(name), "out": f"{folder}/run", **settings})


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for row in rows:
        print("| " + " | ".join(f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in row) + " |")
    print(flush=True)
