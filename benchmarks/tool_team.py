"""Compare a team whose Evolver tries its drafts with one whose Evolver answers at once, with a real model.

    python -m benchmarks.tool_team OUT --model NAME --base-url URL

Each team has the same number of cycles on each shop, and the search waits for it. The pool that it ends with is then
given to runs without agents, on several seeds. A finished run in OUT is kept.
"""

import argparse
import json
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import fmean
from typing import Any

from benchmarks import harness
from benchmarks.model_team import PLANT, solve
from benchmarks.sets import SETS
from traces import read_events
from traces.reading import last_pool

TEAMS: dict[str, dict[str, Any]] = {
    "answers": {"roles.evolver.tools": []},
    "tries": {"roles.evolver.tools": ["try_operator"]},
}


def objective_with_pool(shop: str, folder: Path, seeds: int) -> float:
    pool = [str(folder.absolute() / "operators" / f"{each['operator']}.py") for each in last_pool(read_events(folder))]
    settings = {**PLANT, "operators.designer": "uniform", "operators.initial": pool, "operators.tuning_seconds": 1e-4}
    return fmean(harness.objective_of(shop, {**settings, "seed": seed}) for seed in range(seeds))


def row_of(shop: str, team: str, folder: Path, seeds: int) -> tuple[object, ...]:
    result = json.loads((folder / "result.json").read_text())
    swaps = [each for each in read_events(folder) if each["event"] == "swap"]
    first = min(each["score"] for each in swaps if not each["cycle"])
    scores = first, min(each["score"] for each in swaps)
    calls = result["usage"]["evolver"]["calls"], sum(result["tool_calls"].values())
    return harness.label_of(shop), team, *calls, *scores, round(objective_with_pool(shop, folder, seeds))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("out", type=Path)
    parser.add_argument("shops", nargs="*", default=SETS["plants"][:3], help="by default the first three plants")
    parser.add_argument("--model", required=True)
    parser.add_argument("--base-url")
    parser.add_argument("--cycles", type=int, default=2, help="after the first pool")
    parser.add_argument("--seeds", type=int, default=5)
    given = parser.parse_args()
    harness.check_shops(parser, given.shops)
    shared = {f"roles.{name}.if": f"cycle <= {given.cycles}" for name in ("analyst", "task_mutator", "evolver")}
    shared |= {"llm.model": given.model, "llm.base_url": given.base_url, "llm.timeout": 3600}
    runs = [(shop, team, given.out / harness.label_of(shop) / team) for shop in given.shops for team in TEAMS]
    # These runs mostly wait for the model, so they all run at once.
    with ProcessPoolExecutor(len(runs), multiprocessing.get_context("spawn")) as pool:
        for each in [pool.submit(solve, shop, 0, shared | TEAMS[team], folder) for shop, team, folder in runs]:
            each.result()
    header = ("shop", "team", "Evolver's requests", "drafts tried", "first best rule", "last best rule", "objective")
    harness.print_table(header, [row_of(*run, given.seeds) for run in runs])


if __name__ == "__main__":
    main()
