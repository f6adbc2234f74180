"""The default team against its first pool alone, and against the textbook's rules with no agents."""

from collections.abc import Sequence
from statistics import fmean

from benchmarks.harness import print_table, run
from benchmarks.real_shops import Case
from benchmarks.rule_parts.paired import Arms, change_text, ratio, run_arms

ARMS: Arms = {"default": {}, "no-evolve": {"operators.evolve": False}, "uniform": {"operators.designer": "uniform"}}
# As real_shops.TEXTBOOK, but with one rule that a model wrote.
MODEL_WRITTEN = {"plant-e": 3552, "plant-a": 94404, "plant-c": 98375, "plant-b": 500107, "plant-d": 1427566}
COMPARISONS = (
    ("default", "uniform"),
    ("default", "no-evolve"),
    ("no-evolve", "uniform"),
    ("default", "model-written rule"),
    ("uniform", "textbook rule"),
    *((arm, "best known") for arm in ARMS),
)


def measure(cases: Sequence[Case], arms: Sequence[str], seeds: range, seconds: float) -> None:
    first = {"objective": cases[0].objective, "stop.generations": 1, "operators.swap": "blocking"}
    run(str(cases[0].file), first)  # pays for the imports
    shops = {}
    for case in cases:
        settings = {"objective": case.objective, "stop.seconds": seconds}
        found = run_arms(case.file, {arm: ARMS[arm] for arm in arms}, seeds, settings)
        columns = {arm: [each.objective for each in outcomes] for arm, outcomes in found.items()}
        shops[case.file.stem] = columns | {name: [value] * len(seeds) for name, value in _references(case).items()}
    print()
    _print_tables(shops, len(seeds))


def _references(case: Case) -> dict[str, float]:
    if case.has_best_known:
        return {"best known": case.reference}
    return {"textbook rule": case.reference, "model-written rule": MODEL_WRITTEN[case.file.stem]}


def _print_tables(shops: dict[str, dict[str, list[float]]], seeds: int) -> None:
    """The shops are fixed, so the interval is over seeds: each gives one mean of the shops' ratios."""
    names = [name for name in next(iter(shops.values())) if all(name in columns for columns in shops.values())]
    print_table(("mean", *names), [(shop, *(_cell(each, name) for name in names)) for shop, each in shops.items()])
    rows = []
    for ours, theirs in COMPARISONS:
        if ours in names and theirs in names:
            ratios = [list(map(ratio, columns[ours], columns[theirs])) for columns in shops.values()]
            by_seed = [fmean(shop[seed] for shop in ratios) for seed in range(seeds)]
            rows.append((f"{ours} against {theirs}", *change_text(by_seed), *(change_text(r)[0] for r in ratios)))
    print_table(("comparison", "change", "95% interval", *shops), rows)


def _cell(columns: dict[str, list[float]], name: str) -> str:
    mean = fmean(columns[name])
    has_gap = name in ARMS and "best known" in columns
    return f"{mean:,.0f}" + (f" ({ratio(mean, columns['best known'][0]) - 1:+.1%})" if has_gap else "")
