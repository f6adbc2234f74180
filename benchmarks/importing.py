"""Measure how often the Importer's queries give the true shop, and how fast queries read a large export.

    python -m benchmarks.importing exports OUT --set llm.model=NAME --set llm.base_url=URL
    python -m benchmarks.importing speed

`exports` imports each of benchmarks/exports into a folder of OUT, unless that has been done, and judges the result.
"""

import argparse
import subprocess
import sys
import tempfile
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import fjsp
from benchmarks.exports import EXPORTS, START, Export
from benchmarks.exports.comparison import differences
from benchmarks.harness import print_table
from traces import read_events

_QUERIES = """\
-- table: orders
SELECT A AS "Order", A AS "Product", B AS "Quantity", C AS "Due" FROM jobs WHERE row > 1 AND D <> 'Closed';
-- table: routings
SELECT s.A AS "Product", s.B AS "Step", s.C AS "Work centre", s.D * 1.0 / j.B AS "Run per piece (min)"
FROM steps s JOIN jobs j ON j.A = s.A WHERE s.row > 1 AND j.D <> 'Closed';
"""


def judge(export: Export, out: Path, keys: list[str]) -> tuple[object, ...]:
    folder = out / export.name
    with tempfile.TemporaryDirectory() as scratch:
        for part in ("export", "truth"):
            Path(scratch, part).mkdir()
        source = export.write(Path(scratch, "export"))
        if not folder.exists():
            command = [sys.executable, "-m", "graph.import_command", str(source), "--out", str(folder)]
            flags = [f"--set={key}" for key in (f"read.start={START}", *keys)]
            subprocess.run([*command, *flags], stdout=subprocess.DEVNULL, check=False)
        events = read_events(folder)
        answers = sum(event["event"] == "reply" for event in events)
        if not (folder / "import.sql").exists():
            says_why = events[-1].get("reason") == "missing_data"
            return export.name, answers, "rightly refused" if says_why and not export.truth else "no queries"
        if not export.truth:
            return export.name, answers, "wrong: should have been refused"
        found = fjsp.read_instance(source, queries=folder / "import.sql", start=START)
        truth = fjsp.read_instance(export.truth(Path(scratch, "truth")), start=START)
    wrong = differences(found, truth, stated=export.stated)
    return export.name, answers, f"wrong: {'; '.join(wrong[:3])}" if wrong else "right"


def seconds_to_read(open_share: float) -> tuple[object, ...]:
    """The export has 10,000 orders and 90,000 steps, each with a time for the whole order."""
    states = ("Open" if number < open_share * 10_000 else "Closed" for number in range(10_000))
    jobs = (f"W{at},{1 + at % 50},{at % 28 + 1}.04.2027,{state}\n" for at, state in enumerate(states))
    steps = (f"W{at // 9},{at % 9},Centre {at * 7 % 40},{5 + at * 13 % 200}\n" for at in range(90_000))
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "jobs.csv").write_text("ID,Pieces,Due,State\n" + "".join(jobs))
        Path(scratch, "steps.csv").write_text("ID,No,Centre,Minutes\n" + "".join(steps))
        Path(scratch, "import.sql").write_text(_QUERIES)
        began = time.perf_counter()
        shop = fjsp.read_instance(scratch, queries=Path(scratch, "import.sql"), start=START)
        return len(shop.operations), time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=("exports", "speed"))
    parser.add_argument("out", type=Path, nargs="?", default=Path("runs/imports"))
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="as for `llm4eo import`")
    given = parser.parse_args()
    warnings.simplefilter("ignore", fjsp.errors.InputWarning)
    if given.what == "speed":
        print_table(("operations from 100,000 rows", "seconds"), [seconds_to_read(share) for share in (0.1, 1)])
        return
    with ThreadPoolExecutor(len(EXPORTS)) as threads:  # each waits for a model
        rows = list(threads.map(lambda export: judge(export, given.out, given.set), EXPORTS))
    print_table(("export", "answers", "result"), rows)


if __name__ == "__main__":
    main()
