"""`llm4eo run` schedules a shop, or resumes or replays an earlier run."""

import argparse
import contextlib
import sys
from collections.abc import Sequence
from pathlib import Path

from fjsp.substitutes import current_version
from traces.command import INTERRUPTED, add_set_option, exit_status
from traces.folder import CONFIG


def main(argv: Sequence[str] | None = None, prog: str = "llm4eo run") -> int:
    parser = argparse.ArgumentParser(prog=prog, description="Schedule a shop while agents evolve the search.")
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("config", nargs="?", help="a YAML file; only `instance` is required")
    source.add_argument("--resume", metavar="RUN", help="go on from a run's checkpoint, in its own folder")
    source.add_argument("--replay", metavar="RUN", help="repeat a run exactly, with no model")
    parser.add_argument("--show-graph", action="store_true", help="print the agents' graph as Mermaid, and stop")
    add_set_option(parser)
    # A bare --show-graph shows the default team.
    source.required = "--show-graph" not in (sys.argv[1:] if argv is None else argv)
    arguments = parser.parse_args(argv)
    return exit_status(lambda: _show_graph(arguments) if arguments.show_graph else _run(arguments))


# Both import late, so that --help is quick.
def _run(arguments: argparse.Namespace) -> int:
    from graph.config.yaml_file import parse_assignments
    from graph.runtime.live_status import LiveStatus
    from graph.runtime.replay import ReplayedRun
    from graph.runtime.resume import ResumedRun
    from graph.runtime.search_run import Run
    from graph.solving import new_run, run_to_end

    overrides = parse_assignments(arguments.set)
    with contextlib.closing(LiveStatus()) as status:
        run: Run
        if arguments.resume:
            run = ResumedRun(arguments.resume, overrides, [status])
        elif arguments.replay:
            run = ReplayedRun(arguments.replay, overrides, [status])
        else:
            run = new_run(arguments.config, overrides, [status])
        result = run_to_end(run)
        status.say(f"{'folder':<10} {result.folder}")
        if result.stop_reason == "interrupted":
            return INTERRUPTED
        if isinstance(run, ReplayedRun):
            status.say(f"{'replay':<10} {run.compare(result)}")
    return 0


def _show_graph(arguments: argparse.Namespace) -> int:
    from agents.workflow import Workflow
    from evolution.settings import Settings
    from graph.config.loading import load_config
    from graph.config.team_inputs import team_and_prompts
    from graph.config.yaml_file import parse_assignments
    from graph.cycle.flow import draw_flow

    run = arguments.resume or arguments.replay
    file = current_version(Path(run, CONFIG)) if run else arguments.config
    config = load_config(file or {"instance": "unused"}, parse_assignments(arguments.set))
    engine = "tabu" if config.search.local_search == "auto" else config.search.local_search  # no shop is read
    team, _ = team_and_prompts(config, Settings(local_search=engine, features=config.operators.features))
    print(draw_flow(Workflow.of(team)))
    return 0


if __name__ == "__main__":
    sys.exit(main())
