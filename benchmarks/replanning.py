"""Measure how soon `llm4eo promise` answers, and what finished work costs a replan."""

import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import fjsp
import graph
from benchmarks.harness import print_table
from benchmarks.planner_tables import tables, write_csv_files
from fjsp.formats.json.json_format import as_object
from fjsp.instance import Instance

_ORDERS = 500
_WITHOUT_AGENTS = {"objective": "tardiness", "improvers": "none", "operators.designer": "uniform"}


def seconds_to_promise(run: Path) -> float:
    """Return the slowest of three whole commands."""
    took = []
    for product in ("P0", "P1", "P2"):
        began = time.perf_counter()
        command = ["promise", str(run), "--product", product, "--quantity", "40"]
        subprocess.run([sys.executable, "-m", "graph.cli", *command], check=True, capture_output=True)
        took.append(time.perf_counter() - began)
    return max(took)


def with_finished_work(plan: fjsp.Schedule, copies: int) -> Instance:
    """Add copies of all orders that were done, as in this plan, before time 0."""
    data = as_object(plan.instance) | {"now": 0}
    jobs, length = list(data["jobs"]), max(row.end for row in plan.rows())
    for copy in range(1, copies + 1):
        rows = iter(plan.rows())
        for job in jobs:
            steps = [
                step
                | {
                    "actual": {
                        "machine": row.machine,
                        "start": row.start - copy * length,
                        "end": row.end - copy * length,
                    }
                }
                for step, row in zip(job["operations"], rows, strict=False)
            ]
            data["jobs"].append({"name": f"{job['name']}-{copy}", "operations": steps})
    return replace(fjsp.build_instance(data), name=f"copies-{copies}")


def main(scratch: Path) -> None:
    write_csv_files(tables(_ORDERS), scratch / "shop")
    first = graph.solve({"instance": scratch / "shop", "out": scratch / "plan"}, _WITHOUT_AGENTS | {"stop.seconds": 3})
    rows = [(f"promise, {_ORDERS} orders of 10 steps", f"{seconds_to_promise(first.folder):.1f} s")]
    effort = {"stop.generations": 10, "search.population": 2, "search.moves": 100_000}
    for copies in (0, 4):
        shop, began = with_finished_work(first.schedule, copies), time.perf_counter()
        result = graph.solve({"instance": shop, "out": scratch / shop.name}, _WITHOUT_AGENTS | effort)
        took = (
            f"search {result.seconds:.1f} s of {time.perf_counter() - began:.1f} s; tardiness {result.objective:,.0f}"
        )
        rows.append((f"10 generations with {copies * _ORDERS:,} finished orders", took))
    print_table(("what", "measured"), rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
