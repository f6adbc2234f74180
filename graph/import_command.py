"""`llm4eo import SOURCE --out FOLDER` writes the queries that read a planner's files, and a config that uses them."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from traces.command import add_set_option, exit_status


def main(argv: Sequence[str] | None = None, prog: str = "llm4eo import") -> int:
    about = (
        "Write queries that read an export as a planner's tables. With --set llm.model=NAME a model writes them. "
        "Without, you get a file to complete, and the same command then reads it back."
    )
    parser = argparse.ArgumentParser(prog=prog, description=about)
    parser.add_argument("source", type=Path, help="a workbook, a CSV file, or a folder of them")
    parser.add_argument("--out", type=Path, metavar="FOLDER", help="where import.sql and config.yaml go")
    parser.add_argument("--show-prompt", action="store_true", help="print what a model would get, and send nothing")
    add_set_option(parser, "llm.model=NAME")
    arguments = parser.parse_args(argv)
    if not (arguments.out or arguments.show_prompt):
        parser.error("--out is required")
    return exit_status(lambda: _import(arguments))


def _import(arguments: argparse.Namespace) -> int:
    # Late, so that --help is quick.
    from graph.importing.folder import ImportFolder
    from graph.importing.inputs import ImportInputs
    from graph.importing.running import run_import, show_prompt

    inputs = ImportInputs.of(arguments.source, arguments.set)
    if arguments.show_prompt:
        show_prompt(inputs)
    else:
        run_import(inputs, ImportFolder(arguments.out))
    return 0


if __name__ == "__main__":
    sys.exit(main())
