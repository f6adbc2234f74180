"""`python -m traces RUN`: read a run."""

import argparse
import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from fjsp.errors import InputError
from traces.command import exit_status
from traces.following import follow
from traces.reading import find_run
from traces.view.jobs import dated_jobs
from traces.view.selection import Selection, conversation_of
from traces.view.story import OperatorStory, Story
from traces.view.terminal import Terminal
from traces.view.wording import event_line


def main(argv: Sequence[str] | None = None, prog: str = "python -m traces") -> int:
    parser = argparse.ArgumentParser(prog=prog, description="Read a run. With no option, print its summary.")
    parser.add_argument("run", nargs="?", help="a run folder; default: the newest under runs/")
    parser.add_argument("--cycle", type=int, metavar="N", help="one cycle's conversation; 0 is the first pool")
    parser.add_argument("--role", metavar="NAME", help="one role's prompts and replies")
    parser.add_argument("--operator", metavar="NAME", help="one operator's record, code and conversation")
    parser.add_argument("--rejected", action="store_true", help="rejected candidates, with their reasons")
    parser.add_argument("--all", action="store_true", help="every conversation")
    parser.add_argument("--follow", action="store_true", help="keep printing while the run goes on")
    parser.add_argument("--json", action="store_true", help="print JSON; with --follow, one event a line")
    parser.add_argument("--html", action="store_true", help="write report.html again")
    given = parser.parse_args(argv)
    return exit_status(lambda: _show(given))


def _show(given: argparse.Namespace) -> int:
    folder, terminal = find_run(given.run), Terminal()
    selection = Selection(given.cycle, given.role, given.operator, given.rejected)
    wants_turns = given.all or selection != Selection()
    if given.html:
        from traces.view.report import write_report

        terminal.say(write_report(folder))
    elif given.follow:
        _follow(folder, selection if wants_turns else None, given.json, terminal)
    elif wants_turns:
        _conversations(Story(folder), selection, given.json, terminal)
    elif given.json:
        print(json.dumps(_summary(Story(folder)), indent=2))
    else:
        terminal.summary(Story(folder))
    return 0


def _conversations(story: Story, selection: Selection, as_json: bool, terminal: Terminal) -> None:
    turns = [turn for cycle in story.cycles.values() for turn in cycle.turns]
    _check_known("cycle", selection.cycle, list(story.cycles), story)
    _check_known("role", selection.role, list(dict.fromkeys(turn["role"] for turn in turns)), story)
    _check_known("operator", selection.operator, list(story.operators), story)
    # Roles speak at once, so their turns are gathered, each conversation where it began.
    began = {key: place for place, key in enumerate(dict.fromkeys(map(conversation_of, turns)))}
    shown = [each for turn in sorted(turns, key=lambda t: began[conversation_of(t)]) for each in selection.take(turn)]
    operator = story.operators.get(selection.operator or "")
    if as_json:
        print(json.dumps({**({"operator": _operator(operator)} if operator else {}), "events": shown}, indent=2))
        return
    if operator:
        terminal.operator(operator)
    elif not shown:
        terminal.say("No candidate was rejected." if selection.rejected else "There is no such conversation.")
    for turn in shown:
        terminal.turn(turn)


def _check_known(kind: str, wanted: object, known: list[Any], story: Story) -> None:
    if wanted is not None and wanted not in known:
        listing = ", ".join(map(str, known if len(known) < 12 else [*known[:8], "...", known[-1]])) or "none"
        raise InputError(f"{story.folder}: there is no {kind} {wanted}; the run has {listing}")


def _follow(folder: Path, selection: Selection | None, as_json: bool, terminal: Terminal) -> None:
    for event in follow(folder):
        for shown in selection.take(event) if selection else [event]:
            if as_json:
                print(json.dumps(shown), flush=True)
            elif selection:
                terminal.turn(shown)
            elif line := event_line(shown):
                terminal.say(*line)
    if not (as_json or selection):
        terminal.say()
        terminal.summary(Story(folder))


def _operator(operator: OperatorStory) -> dict[str, Any]:
    return asdict(operator) | {"success_rate": operator.success_rate}


def _summary(story: Story) -> dict[str, Any]:
    cycles = [
        {"cycle": c.number, "generation": c.generation, "trigger": c.trigger, "outcome": c.outcome}
        | {"rejected": c.rejected, "seconds": c.took, "tokens": c.usage.tokens, "cost": c.usage.cost}
        for c in story.cycles.values()
    ]
    operators, jobs = [*map(_operator, story.operators.values())], [job._asdict() for job in dated_jobs(story)]
    best_rule = asdict(story.best_rule) if story.best_rule.name else None
    return {"result": story.result, "cycles": cycles, "operators": operators, "best_rule": best_rule, "jobs": jobs}
