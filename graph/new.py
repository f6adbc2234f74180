"""`llm4eo new FOLDER` writes an example workbook and its config, to edit and run."""

import argparse
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from fjsp.errors import InputError, printable
from traces.command import exit_status
from traces.files import write_atomically, writing

_WORKBOOK = "shop.xlsx"
_CONFIG = "config.yaml"
_CONFIG_TEXT = f"""\
instance: {_WORKBOOK}
objective: auto  # the least weighted lateness; with no due dates, the earliest end
stop:
  seconds: 10
# To plan again, report in the sheet Progress, and name the last run and the present moment:
# previous: runs/monday
# now: 2027-03-02 10:00
# For a calm plan, let each change cost as much as 30 minutes of lateness: objective: {{tardiness: 1, changes: 30}}
"""


def main(argv: Sequence[str] | None = None, prog: str = "llm4eo new") -> int:
    parser = argparse.ArgumentParser(prog=prog, description="Write an example shop as a workbook, and its config.")
    parser.add_argument("folder", type=Path, help="it is made if it is not there")
    folder = parser.parse_args(argv).folder
    return exit_status(lambda: _write(folder))


def _write(folder: Path) -> int:
    from fjsp.formats.planner.example import example_workbook  # late, so that --help is quick

    for file in (folder / _WORKBOOK, folder / _CONFIG):
        if file.exists():
            raise InputError(f"{file}: is there already; choose another folder")
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    write_atomically(folder / _WORKBOOK, example_workbook())
    write_atomically(folder / _CONFIG, _CONFIG_TEXT)
    workbook, config = (printable(shlex.quote(str(folder / name))) for name in (_WORKBOOK, _CONFIG))
    print(f"Wrote {workbook}, an example joinery. Put your own shop in its place, and then:")
    print(f"  llm4eo check {workbook}\n  llm4eo run {config}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
