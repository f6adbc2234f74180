"""`python -m fjsp`: describe an instance, verify a schedule."""

import argparse
import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from fjsp.benchmarks.catalogue import library, recognise
from fjsp.bounds import lower_bound
from fjsp.errors import BAD_INPUT, InputError, print_error, printable, quoted, set_up_output
from fjsp.feasibility import check
from fjsp.formats.read_options import ReadOptions
from fjsp.formats.reading import read_instance
from fjsp.formats.schedule_csv import read_schedule
from fjsp.instance import Instance
from fjsp.objective import MAKESPAN, objective_for, terms_that_apply


def main(argv: Sequence[str] | None = None, prog: str = "python -m fjsp") -> int:
    parser = argparse.ArgumentParser(prog=prog, description="Work with flexible job shop files.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    checker = commands.add_parser("check", help="describe an instance, verify a schedule")
    checker.add_argument("instance")
    checker.add_argument("schedule", nargs="?", help="a schedule.csv; exit status 1 if it is infeasible")
    checker.add_argument("--json", action="store_true", help="print one JSON object")
    checker.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="factories, objective or a `read` key of the config",
    )
    checker.set_defaults(command=_check)
    fetcher = commands.add_parser("fetch", help="download a public benchmark family")
    fetcher.add_argument("family", help="such as brandimarte, hurink or hurink/rdata")
    fetcher.add_argument("--url", help="a mirror of FJSPLib's folder of instances")
    fetcher.set_defaults(command=_fetch)
    arguments = parser.parse_args(argv)
    set_up_output()
    try:
        return int(arguments.command(arguments))
    except InputError as error:
        print_error(error)
        return BAD_INPUT


def _fetch(arguments: argparse.Namespace) -> int:
    from fjsp.benchmarks.fetching import CREDIT, SOURCE, DownloadError, fetch

    try:
        fetched = dict(fetch(arguments.family, arguments.url or SOURCE))
    except DownloadError as error:
        print_error(error)
        return 1
    print(f"{len(fetched)} instances checked, {sum(fetched.values())} of them downloaded, in {library()}\n{CREDIT}")
    print(f"Use one by name: instance: {next(iter(fetched)).name}")
    return 0


def _read_options(assignments: list[str]) -> dict[str, Any]:
    import yaml

    options: dict[str, Any] = {}
    for assignment in assignments:
        key, _, text = assignment.partition("=")
        try:
            value = yaml.load(text, yaml.BaseLoader)  # all text, since a header may be a number
        except yaml.YAMLError:
            raise InputError(f"--set {key}: {quoted(text)} is not valid YAML") from None
        match key.split("."):
            case ["factories"] if text.isdecimal() and int(text) > 0:
                options["factories"] = int(text)
            case ["objective"]:
                options["objective"] = value or ""
            case ["objective", term]:
                earlier = options.get("objective")
                options["objective"] = {**(earlier if isinstance(earlier, dict) else {}), term: value}
            case ["read", "columns", role]:
                options["columns"] = {**options.get("columns", {}), role: value}
            case ["read", name] if name in ReadOptions.__dataclass_fields__:
                options[name] = value
            case _:
                expected = "factories=N, objective=TERM or a key such as read.format=fjs"
                raise InputError(f"--set {quoted(assignment)}: expected {expected}")
    return options


def _extras(shop: Instance) -> dict[str, int]:
    """How much the shop has of each thing that a plain one lacks."""
    counts = {
        "releases": sum(job.release > 0 for job in shop.jobs),
        "due_dates": sum(job.due is not None for job in shop.jobs),
        "weighted_jobs": sum(job.weight != 1 for job in shop.jobs),
        "jobs_after_jobs": sum(bool(job.after) for job in shop.jobs),
        "jobs_with_graphs": sum(any(step.after is not None for step in job.operations) for job in shop.jobs),
        "lags": sum(step.lag > 0 for step in shop.operations),
        "families": len(shop.families),
        "setup_rows": len(shop.setups),
        "unavailable_spans": sum(map(len, shop.unavailable)),
        "without_pauses": sum(not step.pauses for step in shop.operations),
    }
    return {name: count for name, count in counts.items() if count}


def _check(arguments: argparse.Namespace) -> int:
    options = _read_options(arguments.set)
    factories, given = options.pop("factories", None), options.pop("objective", None)
    instance = read_instance(arguments.instance, **options)
    objective = MAKESPAN if given is None else objective_for(given, instance)
    schedule = read_schedule(arguments.schedule, instance) if arguments.schedule else None
    instance = replace(instance, factories=factories or (schedule.instance.factories if schedule else 1))
    facts: dict[str, Any] = {
        "jobs": len(instance.jobs),
        "machines": len(instance.machines),
        "operations": len(instance.operations),
        "min_work": instance.min_work,
        "lower_bound": lower_bound(instance),
        **_extras(instance),
    }
    violations = []
    if instance.factories > 1:
        facts["factories"] = instance.factories
    if known := recognise(instance):
        facts |= {"known_as": known.name, "best_known": known.best_known}
    if schedule:
        violations = check(replace(schedule, instance=instance))
        value, terms = objective.measure(schedule)
        if arguments.json:
            facts |= {"makespan": schedule.makespan, "objective": value, "terms": terms}
        else:
            facts |= {term: terms[term] for term in terms_that_apply(instance, objective)}
            facts |= {} if given is None else {"objective": f"{value} ({objective.name})"}
        facts["feasible"] = not violations
    if arguments.json:
        print(json.dumps(facts | ({"violations": violations} if schedule else {})))
    else:
        _print_facts(facts, violations)
    return 1 if violations else 0


def _print_facts(facts: dict[str, Any], violations: list[str]) -> None:
    width = max(12, *map(len, facts))
    for name, value in facts.items():
        shown = ("yes" if value else "no") if isinstance(value, bool) else value
        print(f"{name.replace('_', ' '):<{width}} {shown}")
    for violation in violations:
        print(f"  {printable(violation)}")
