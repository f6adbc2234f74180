"""Schedule quality in 10 s on the reference set, beside CP-SAT and with the agents switched off."""

import argparse
from statistics import fmean

import numpy as np
from scipy import stats

import fjsp
from benchmarks.harness import best_known, path_of, print_table, run

REFERENCE = [
    *(f"brandimarte/mk{number:02}" for number in (6, 7, 10, 13, 15)),
    *(f"dauzere/{number:02}a" for number in (7, 13, 18)),
    *("barnes/setb4xyz", "hurink/rdata/la29", "hurink/vdata/abz8", "behnke/behnke15", "behnke/behnke60"),
]
VARIANTS = {"default": {}, "uniform": {"operators.designer": "uniform"}, "no-evolve": {"operators.evolve": False}}


def makespan(solver: str, name: str, seconds: float, seed: int) -> float:
    if solver != "cp-sat":
        return run(name, {"stop.seconds": seconds, "seed": seed, **VARIANTS[solver]}).makespan
    from benchmarks.cp_sat import cp_sat_makespan

    return min(cp_sat_makespan(fjsp.read_instance(path_of(name)), seconds, workers, seed) for workers in (2, 8))


def paired_reduction(ours: np.ndarray, theirs: np.ndarray) -> str:
    """Gaps are by instance and seed. The interval is over seeds, for this fixed set of instances."""
    saved = theirs - ours
    error = np.sqrt(saved.var(axis=1, ddof=1).sum() / saved.shape[1]) / len(saved)
    reach = stats.t.ppf(0.975, saved.size - len(saved)) * error
    low, high = saved.mean() - reach, saved.mean() + reach
    share = f", or {saved.mean() / theirs.mean():.0%} of its gap" if theirs.mean() > 0 else ""
    return f"{saved.mean():.2f} points (95% CI {low:.2f} to {high:.2f}){share}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solvers", nargs="*", default=[*VARIANTS, "cp-sat"], help="default uniform no-evolve cp-sat")
    parser.add_argument("--instances", nargs="+", default=REFERENCE)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--cp-sat-seeds", type=int, default=3)
    given = parser.parse_args()
    names, solvers = given.instances, given.solvers
    run(names[0], {"stop.generations": 1, "operators.swap": "blocking"})  # pays for the imports
    found: dict[str, list[list[float]]] = {solver: [] for solver in solvers}
    for name in names:
        for solver in solvers:
            seeds = range(given.cp_sat_seeds if solver == "cp-sat" else given.seeds)
            found[solver].append([makespan(solver, name, given.seconds, seed) for seed in seeds])
            print(name, solver, *found[solver][-1], flush=True)

    known = np.array([[best_known(name)] for name in names])
    gaps = {solver: 100 * (np.array(found[solver]) / known - 1) for solver in solvers}
    rows = [
        (name, known[row, 0], min(found[solvers[0]][row]), *(fmean(found[solver][row]) for solver in solvers))
        for row, name in enumerate(names)
    ]
    summary = ("mean gap", "", "", *(f"{gaps[solver].mean():.2f}%" for solver in solvers))
    print_table(("instance", "best known", f"{solvers[0]}, best", *solvers), [*rows, summary])
    for other in solvers[1:]:
        if other == "cp-sat":
            ratio = np.mean(found[solvers[0]], axis=1) / np.mean(found[other], axis=1) - 1
            print(f"ahead of cp-sat on {(ratio < 0).sum()} of {len(names)}; at worst {ratio.max():+.2%}")
        elif given.seeds > 1:
            print(f"{solvers[0]} is closer than {other} by {paired_reduction(gaps[solvers[0]], gaps[other])}")


if __name__ == "__main__":
    main()
