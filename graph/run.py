"""`python -m graph.run CONFIG`: one run."""

import argparse
import contextlib
import sys
from collections.abc import Sequence

from graph.command import INTERRUPTED, add_set_option, exit_status


def main(argv: Sequence[str] | None = None, prog: str = "python -m graph.run") -> int:
    parser = argparse.ArgumentParser(prog=prog, description="Schedule a shop while agents evolve the search.")
    parser.add_argument("config", help="a YAML file; only `instance` is required")
    add_set_option(parser)
    arguments = parser.parse_args(argv)
    return exit_status(lambda: _run(arguments))


def _run(arguments: argparse.Namespace) -> int:
    # Imported late, so that --help is quick.
    from graph.progress import Progress
    from graph.solving import new_session, run_session
    from graph.yaml_file import parse_assignments

    with contextlib.closing(Progress()) as progress:
        result = run_session(new_session(arguments.config, parse_assignments(arguments.set), [progress]))
        progress.say(f"{'folder':<10} {result.folder}")
    return INTERRUPTED if result.stop_reason == "interrupted" else 0


if __name__ == "__main__":
    sys.exit(main())
