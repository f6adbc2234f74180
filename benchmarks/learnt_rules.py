"""Rules that were learnt on some plants, used unchanged but for their numbers on others. Reads $FJSP_DATA/rich."""

import argparse
import os
import tempfile
import time
from pathlib import Path
from statistics import fmean

import yaml

from benchmarks.harness import print_table, run
from benchmarks.rule_parts.paired import Arms, change_text, ratio, run_arms
from graph import learn


def learn_offline(plants: list[Path], folder: Path) -> Path:
    study = {"base": {"objective": "tardiness"}, "instances": [*map(str, plants)], "held_out": [], "out": "learnt"}
    (folder / "study.yaml").write_text(yaml.safe_dump(study))
    began = time.monotonic()
    if status := learn.main([str(folder / "study.yaml")]):
        raise SystemExit(status)
    print(f"\nLearning took {time.monotonic() - began:.0f} s in all.\n")
    return folder / "learnt" / "operators"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--learn-on", nargs="+", default=["plant-a", "plant-b", "plant-c"])
    parser.add_argument("--use-on", nargs="+", default=["plant-d", "plant-e"])
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=5)
    given = parser.parse_args()
    plants = Path(os.environ.get("FJSP_DATA", ".")).absolute() / "rich" / "plants"
    with tempfile.TemporaryDirectory() as scratch:
        learnt = learn_offline([plants / f"{name}.json" for name in given.learn_on], Path(scratch))
        fixed = {"operators.evolve": False}
        arms: Arms = {
            "uniform": {"operators.designer": "uniform"},
            "first pool": fixed,
            "learnt offline": fixed | {"operators.initial": [str(learnt)]},
            "library": fixed | {"operators.initial": ["library"]},
        }
        files, settings = [plants / f"{name}.json" for name in given.use_on], {"objective": "tardiness"}
        run(str(files[0]), settings | {"stop.generations": 1})  # pays for the imports
        found = [run_arms(file, arms, range(given.seeds), settings | {"stop.seconds": given.seconds}) for file in files]
    rows = []
    for arm in arms:
        pairs = [zip(each[arm], each["uniform"], strict=True) for each in found]
        ratios = [[ratio(ours.objective, theirs.objective) for ours, theirs in own] for own in pairs]
        means = (f"{fmean(outcome.objective for outcome in each[arm]):,.0f}" for each in found)
        cells = (f"{mean} ({change_text(own)[0]})" for mean, own in zip(means, ratios, strict=True))
        rows.append((arm, *cells, *change_text([fmean(seed) for seed in zip(*ratios, strict=True)])))
    print_table(("against uniform", *given.use_on, "mean change", "95% interval"), rows)


if __name__ == "__main__":
    main()
