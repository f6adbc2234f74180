"""The paper preset at 200 generations: the offline designer against uniform gene selection."""

from concurrent.futures import ProcessPoolExecutor
from statistics import fmean

from benchmarks.harness import BRANDIMARTE, PAPER, print_table, run

SEEDS = range(10)
SENSITIVE = [f"brandimarte/mk{number:02}" for number in (4, 6, 7, 9, 10)]


def mean_makespan(job: tuple[str, str]) -> float:
    settings = {"stop.generations": 200, "operators.designer": job[1], "search.threads": 1}
    return fmean(run(job[0], settings | {"seed": seed}, PAPER).makespan for seed in SEEDS)


if __name__ == "__main__":
    jobs = [(name, designer) for designer in ("gp", "uniform") for name in reversed(BRANDIMARTE)]
    with ProcessPoolExecutor(2) as pool:  # generations are counted, not timed
        means = dict(zip(jobs, pool.map(mean_makespan, jobs), strict=True))
    groups = {name: [name] for name in BRANDIMARTE} | {"all ten": BRANDIMARTE, "mk04, 06, 07, 09, 10": SENSITIVE}
    rows = []
    for label, names in groups.items():
        gp, uniform = (fmean(means[name, designer] for name in names) for designer in ("gp", "uniform"))
        rows.append((label, f"{gp:.2f}", f"{uniform:.2f}", f"{100 * (1 - gp / uniform):.2f}%"))
    print_table(("instance", "gp", "uniform", "shorter by"), rows)
