"""`python -m graph.study STUDY`: variants × instances × seeds, into tables and charts."""

import argparse
import contextlib
import sys
from collections.abc import Sequence
from pathlib import Path

from traces.command import add_set_option, exit_status


def main(argv: Sequence[str] | None = None, prog: str = "python -m graph.study") -> int:
    parser = argparse.ArgumentParser(prog=prog, description="Compare variants over instances and seeds.")
    parser.add_argument("study", type=Path, help="a YAML file with `instances` and `variants`")
    add_set_option(parser)
    parser.add_argument("--scheduler", metavar="ADDRESS", help="send the runs to this Dask scheduler")
    parser.add_argument("--dry-run", action="store_true", help="check the study and count its runs and calls")
    arguments = parser.parse_args(argv)
    return exit_status(lambda: _study(arguments))


def _study(arguments: argparse.Namespace) -> int:
    # Imported late, so that --help is quick, and the workers load while this process does.
    from evolution.settings import usable_cores
    from graph.studies.executors import DaskCluster, Executor, LocalProcesses
    from graph.studies.spec import load_study
    from graph.yaml_file import parse_assignments

    study = load_study(arguments.study, parse_assignments(arguments.set))
    with contextlib.ExitStack() as resources:
        executor: Executor | None = None
        if not arguments.dry_run:
            threads = max(config.search.threads or 1 for config in study.variants.values())
            runs = len(study.variants) * len(study.instances) * len(study.file.seeds)
            workers = min(runs, study.file.workers or max(1, usable_cores() // threads))
            executor = DaskCluster(arguments.scheduler) if arguments.scheduler else LocalProcesses(workers)
            resources.callback(executor.close)
        from graph.studies.running import run_study
        from graph.studies.tasks import plan_tasks

        return run_study(study, plan_tasks(study, is_local=not (arguments.scheduler or arguments.dry_run)), executor)


if __name__ == "__main__":
    sys.exit(main())
