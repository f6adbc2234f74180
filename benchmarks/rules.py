"""What the agents' dispatching rules are worth. All parts but `huge` read $FJSP_DATA/rich.

arms: the default team against its first pool alone, and against no agents
late: a good rule from a slow, scripted model, after a poor first pool
speed: schedules a second that a rule builds
huge: a generated makespan shop, with and without agents
"""

import argparse
import os
from pathlib import Path

from benchmarks.real_shops import SECONDS, all_cases
from benchmarks.rule_parts import arms, huge, late, speed

PARTS = ("arms", "late", "speed", "huge")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help="default: all four")
    parser.add_argument("--set", choices=("plants", "tardiness"), default="plants", help="the shops")
    parser.add_argument("--arms", nargs="+", choices=arms.ARMS, default=list(arms.ARMS))
    parser.add_argument("--instances", nargs="+", help="default: the whole set; for late and speed, plant-b")
    parser.add_argument("--seeds", type=int, help="default: 5 for arms, 3 for late, 1 for huge")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--seconds", type=float, help="default: arms 20 (tardiness 10), late and huge 30, speed 1")
    parser.add_argument("--reply-seconds", type=float, default=5, help="for late")
    parser.add_argument("--operations", type=int, nargs="+", help="of the generated shops, for speed and huge")
    given = parser.parse_args()
    parts, folder = given.parts or PARTS, Path(os.environ.get("FJSP_DATA", ".")) / "rich"
    if unknown := set(parts) - set(PARTS):
        parser.error(f"there is no part {', '.join(sorted(unknown))}; choose from {', '.join(PARTS)}")
    has_data = (folder / "best.csv").is_file()
    if not has_data and set(parts) != {"huge"}:
        parser.error(f"there is no {folder / 'best.csv'}; set FJSP_DATA to the folder that holds rich/")
    cases = {case.file.stem: case for case in all_cases(folder)} if has_data else {}
    if unknown := set(given.instances or ()) - set(cases):
        parser.error(f"{folder} has no {', '.join(sorted(unknown))}")

    def seeds(default: int) -> range:
        return range(given.first_seed, given.first_seed + (given.seeds or default))

    if "arms" in parts:
        names = given.instances or sorted(name for name, case in cases.items() if case.file.parent.name == given.set)
        arms.measure([cases[name] for name in names], given.arms, seeds(5), given.seconds or SECONDS[given.set])
    for name in given.instances or ["plant-b"]:
        if "late" in parts:
            late.measure(cases[name].file, seeds(3), given.seconds or 30, given.reply_seconds)
        if "speed" in parts:
            speed.against_numpy(cases[name].file, given.seconds or 1)
    if "speed" in parts:
        speed.growth(given.operations or [1200, 2400, 4800, 9600, 19200], given.seconds or 1)
    if "huge" in parts:
        for operations in given.operations or [100_000]:
            huge.measure(operations, seeds(1), given.seconds or 30)


if __name__ == "__main__":
    main()
