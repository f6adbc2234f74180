"""`python -m fjsp`: describe an instance, verify a schedule."""

import argparse
import json
from collections.abc import Sequence
from typing import Any

from fjsp.bounds import lower_bound
from fjsp.errors import BAD_INPUT, InputError, print_error, printable
from fjsp.feasibility import check
from fjsp.reading import read_instance
from fjsp.schedule_csv import read_schedule
from fjsp.times import to_number


def main(argv: Sequence[str] | None = None, prog: str = "python -m fjsp") -> int:
    parser = argparse.ArgumentParser(prog=prog, description="Work with flexible job shop files.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    checker = commands.add_parser("check", help="describe an instance, verify a schedule")
    checker.add_argument("instance")
    checker.add_argument("schedule", nargs="?", help="a schedule.csv; exit status 1 if it is infeasible")
    checker.add_argument("--json", action="store_true", help="print one JSON object")
    checker.set_defaults(command=_check)
    arguments = parser.parse_args(argv)
    try:
        return int(arguments.command(arguments))
    except InputError as error:
        print_error(error)
        return BAD_INPUT


def _check(arguments: argparse.Namespace) -> int:
    instance = read_instance(arguments.instance)
    facts: dict[str, Any] = {
        "jobs": len(instance.jobs),
        "machines": len(instance.machines),
        "operations": len(instance.operations),
        "min_work": to_number(instance.min_work, instance.decimals),
        "lower_bound": lower_bound(instance),
    }
    violations = []
    if arguments.schedule:
        schedule = read_schedule(arguments.schedule, instance)
        violations = check(schedule)
        facts |= {"makespan": schedule.makespan, "feasible": not violations, "violations": violations}
    if arguments.json:
        print(json.dumps(facts))
    else:
        facts.pop("violations", None)
        for name, value in facts.items():
            shown = ("yes" if value else "no") if isinstance(value, bool) else value
            print(f"{name.replace('_', ' '):<12} {shown}")
        for violation in violations:
            print(f"  {printable(violation)}")
    return 1 if violations else 0
