"""`llm4eo traces RUN` prints a run's summary or its conversations."""

import argparse
import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from fjsp.errors import InputError
from traces.command import exit_status
from traces.following import follow
from traces.reading import Event, find_run
from traces.view.history import OperatorHistory, RunHistory
from traces.view.jobs import dated_jobs
from traces.view.selection import Selection, conversation_of, import_turns
from traces.view.terminal import Terminal
from traces.view.wording import event_line


def main(argv: Sequence[str] | None = None, prog: str = "llm4eo traces") -> int:
    parser = argparse.ArgumentParser(prog=prog, description="Read a run. With no option, print its summary.")
    parser.add_argument("run", nargs="?", help="a run folder; default: the newest under runs/")
    parser.add_argument("--cycle", type=int, metavar="N", help="one cycle's conversation; 0 is the first pool")
    parser.add_argument("--role", metavar="NAME", help="one role's prompts and replies")
    parser.add_argument("--operator", metavar="NAME", help="one operator's or improver's record, code and conversation")
    parser.add_argument("--rejected", action="store_true", help="rejected candidates, with their reasons")
    parser.add_argument("--all", action="store_true", help="every conversation")
    parser.add_argument("--follow", action="store_true", help="keep printing while the run goes on")
    parser.add_argument("--json", action="store_true", help="print JSON; with --follow, one event a line")
    parser.add_argument("--html", action="store_true", help="write report.html again")
    given = parser.parse_args(argv)
    return exit_status(lambda: _show(given))


def _show(given: argparse.Namespace) -> int:
    folder = find_run(given.run)
    terminal = Terminal()
    selection = Selection(given.cycle, given.role, given.operator, given.rejected)
    wants_turns = given.all or selection != Selection()
    if turns := import_turns(folder):
        _import_conversation([each for turn in turns for each in selection.take(turn)], given.json, terminal)
    elif given.html:
        from traces.view.report import write_report

        terminal.say(write_report(folder))
    elif given.follow:
        _follow(folder, selection if wants_turns else None, given.json, terminal)
    elif wants_turns:
        _conversations(RunHistory(folder), selection, given.json, terminal)
    elif given.json:
        print(json.dumps(_summary(RunHistory(folder)), indent=2))
    else:
        terminal.summary(RunHistory(folder))
    return 0


def _conversations(history: RunHistory, selection: Selection, as_json: bool, terminal: Terminal) -> None:
    turns = [turn for cycle in history.cycles.values() for turn in cycle.turns]
    _check_known("cycle", selection.cycle, list(history.cycles), history)
    _check_known("role", selection.role, list(dict.fromkeys(turn["role"] for turn in turns)), history)
    _check_known("operator", selection.operator, [*history.operators, *history.improvers], history)
    # Roles answer at once, so their turns are gathered, each conversation where it began.
    began = {key: place for place, key in enumerate(dict.fromkeys(map(conversation_of, turns)))}
    turns.sort(key=lambda turn: began[conversation_of(turn)])
    shown = [each for turn in turns for each in selection.take(turn)]
    operator = history.operators.get(selection.operator or "")
    improver = history.improvers.get(selection.operator or "")
    if as_json:
        about = {"operator": _operator(operator)} if operator else {}
        if improver:
            about["improver"] = asdict(improver)
        print(json.dumps({**about, "events": shown}, indent=2))
        return
    if operator:
        terminal.operator(operator)
    if improver:
        terminal.improver(improver)
    if not (operator or improver or shown):
        terminal.say("No candidate was rejected." if selection.rejected else "There is no such conversation.")
    for turn in shown:
        terminal.turn(turn)


def _import_conversation(turns: list[Event], as_json: bool, terminal: Terminal) -> None:
    """An import has no search, so its conversation is all that there is to show."""
    if as_json:
        print(json.dumps({"events": turns}, indent=2))
        return
    for turn in turns:
        terminal.turn(turn)


def _check_known(kind: str, wanted: object, known: list[Any], history: RunHistory) -> None:
    if wanted is not None and wanted not in known:
        listing = ", ".join(map(str, known if len(known) < 12 else [*known[:8], "...", known[-1]])) or "none"
        raise InputError(f"{history.folder}: there is no {kind} {wanted}; the run has {listing}")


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
        terminal.summary(RunHistory(folder))


def _operator(operator: OperatorHistory) -> dict[str, Any]:
    return asdict(operator) | {"success_rate": operator.success_rate}


def _summary(history: RunHistory) -> dict[str, Any]:
    cycles = [
        {
            "cycle": cycle.number,
            "generation": cycle.generation,
            "trigger": cycle.trigger,
            "outcome": cycle.outcome,
            "rejected": cycle.rejected,
            "seconds": cycle.took,
            "tokens": cycle.usage.tokens,
            "cost": cycle.usage.cost,
        }
        for cycle in history.cycles.values()
    ]
    operators = [*map(_operator, history.operators.values())]
    jobs = [job._asdict() for job in dated_jobs(history)]
    best_rule = asdict(history.best_rule) if history.best_rule.name else None
    return {"result": history.result, "cycles": cycles, "operators": operators, "best_rule": best_rule, "jobs": jobs}
