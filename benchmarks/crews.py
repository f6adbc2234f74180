"""Measure shops with people and tools, beside CP-SAT and the textbook rules.

    python -m benchmarks.crews FOLDER

FOLDER has the folders workers, operators and staffed, and a best.csv with the columns file and best_known.
"""

import argparse
import csv
import json
import resource
import statistics
import tempfile
import time
from datetime import datetime
from pathlib import Path

import fjsp
import graph
from benchmarks import harness, quality
from fjsp.formats.plans.schedule_csv import format_schedule
from traces import read_events

SETS = ("workers", "operators", "staffed", "scale")


def measure(file: Path, known: float | None, given: argparse.Namespace) -> quality.Row:
    seconds, ours, theirs = 10 if known else 20, [], None
    for seed in harness.seeds_of(given):
        result = harness.run(file, {"stop.seconds": seconds, "seed": seed})
        ours.append(result.objective)
        if given.keep and known and result.objective < known:
            given.keep.mkdir(parents=True, exist_ok=True)
            (given.keep / f"{file.stem}-{result.objective}.csv").write_text(format_schedule(result.schedule))
    if known and given.cp_sat_workers:
        from benchmarks.cp_sat_crews import cp_sat_makespan  # late, since it needs the `cpsat` extra

        theirs = min(cp_sat_makespan(fjsp.read_instance(file), seconds, each) for each in given.cp_sat_workers)
    print(file.stem, ours, theirs, flush=True)
    return quality.Row(file, known or harness.textbook_rule(file), ours, theirs, False)


def at_ten_times(file: Path) -> tuple[object, ...]:
    """Repeat the shop's orders ten times, each copy later than the last. Return the size, the time and the memory."""
    shop = json.loads(file.read_text())
    span = max(job["release"] for job in shop["jobs"])
    shop["jobs"] = [
        job
        | {"name": f"{job['name']}-{copy}", "release": job["release"] + copy * span, "due": job["due"] + copy * span}
        for copy in range(10)
        for job in shop["jobs"]
    ]
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "shop.json").write_text(json.dumps(shop))
        began = time.time()
        config = {"instance": f"{scratch}/shop.json", "objective": "tardiness", "out": f"{scratch}/run"}
        result = graph.solve(config, {"stop.seconds": 5})
        first = [each["time"] for each in read_events(result.folder) if each["event"] == "generation"]
    seconds = datetime.fromisoformat(first[0]).timestamp() - began
    return len(result.schedule.placements), seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=SETS)
    parser.add_argument("--cp-sat-workers", nargs="*", type=int, default=quality.CP_SAT_WORKERS, help="the best counts")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="save each schedule below the best known there")
    harness.add_seed_options(parser, 1)
    given = parser.parse_args()
    with (given.folder / "best.csv").open() as table:
        best = {given.folder / row["file"]: int(row["best_known"]) for row in csv.DictReader(table)}
    staffed = sorted((given.folder / "staffed").glob("*.json"), key=lambda file: file.stat().st_size)
    harness.warm_up(staffed[0])
    for name in given.sets:
        if name == "scale":
            harness.print_table(("operations", "seconds to the first schedule", "MB"), [at_ten_times(staffed[-1])])
        else:
            files = sorted((given.folder / name).iterdir())
            rows = [measure(file, best.get(file), given) for file in files]
            cells = [
                (row.shop.stem, row.reference, statistics.fmean(row.ours), row.cp_sat or "-")
                for row in rows
                if isinstance(row.shop, Path)
            ]
            harness.print_table(
                (name, "reference", "ours", "CP-SAT"), [*cells, ("mean gap", "", *quality.mean_gaps(rows))]
            )


if __name__ == "__main__":
    main()
