"""Run several arms on the same seeds, and compare them."""

from collections.abc import Sequence
from pathlib import Path
from statistics import fmean, stdev
from typing import Any, NamedTuple

from scipy.stats import t

from benchmarks.harness import print_table, run

Arms = dict[str, dict[str, Any]]


class Outcome(NamedTuple):
    """What is kept of one run."""

    objective: float
    swapped: int


def run_arms(file: Path, arms: Arms, seeds: range, settings: dict[str, Any]) -> dict[str, list[Outcome]]:
    """The arms take turns within each seed, so that a drift in the machine's speed meets them all."""
    found: dict[str, list[Outcome]] = {arm: [] for arm in arms}
    for seed in seeds:
        for arm, own in arms.items():
            result = run(str(file), settings | own | {"seed": seed})
            found[arm].append(Outcome(result.objective, result.operators_swapped))
            effort = f"{result.generations} generations in {result.seconds:.1f} s"
            reached = f"{result.objective}, {result.operators_swapped} swapped in"
            print(f"{file.stem} seed {seed}, {arm}: {reached}, {effort}", flush=True)
    return found


def ratio(ours: float, theirs: float) -> float:
    return 1 if ours == theirs else ours / theirs


def change_text(ratios: Sequence[float]) -> tuple[str, str]:
    """The mean change and Student's 95% interval, from one ratio for each seed."""
    change, count = fmean(ratios) - 1, len(ratios)
    if count < 2:
        return f"{change:+.1%}", "-"
    half = t.ppf(0.975, count - 1) * stdev(ratios) / count**0.5
    return f"{change:+.1%}", f"{change - half:+.1%} to {change + half:+.1%}"


def print_pairs(title: str, found: dict[str, list[Outcome]], seeds: range) -> None:
    """Two arms by seed, and the first against the second."""
    (first, ours), (second, theirs) = found.items()
    ratios = [ratio(a.objective, b.objective) for a, b in zip(ours, theirs, strict=True)]
    rows = [
        (f"seed {seed}", f"{a.objective:,}", a.swapped, f"{b.objective:,}", f"{each - 1:+.1%}", "")
        for seed, a, b, each in zip(seeds, ours, theirs, ratios, strict=True)
    ]
    print()
    header = (title, first, "swapped in", second, "change", "95% interval")
    print_table(header, [*rows, ("mean", "", "", "", *change_text(ratios))])
