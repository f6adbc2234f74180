"""`llm4eo compare` and `llm4eo promise` answer a planner's questions from run folders, and change nothing."""

import argparse
import json
from collections.abc import Sequence
from typing import Any

from fjsp.analysis.comparison import compare
from fjsp.errors import InputError, counted, shortened
from fjsp.formats.numerals import TimeReader
from fjsp.formats.plans.earlier_plan import time_of_now
from fjsp.formats.plans.new_order import with_new_order
from fjsp.promise import Promise, promises
from fjsp.schedule import Schedule
from fjsp.times import to_number
from traces.command import exit_status
from traces.reading import find_run
from traces.view.comparison import CHANGE_HEADER, change_fields, change_rows, changes_summary
from traces.view.jobs import saved_schedule
from traces.view.moments import Moments
from traces.view.terminal import Terminal

_MOST_NAMED = 20


def main(argv: Sequence[str], prog: str = "llm4eo") -> int:
    parser = argparse.ArgumentParser(prog=prog)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    comparing = commands.add_parser("compare", description="List each order's end in two plans, and which became late.")
    comparing.add_argument("before", metavar="RUN", help="the earlier plan's folder")
    comparing.add_argument("after", metavar="RUN", help="the later plan's, or that of a what-if")
    comparing.set_defaults(command=_compare)
    promising = commands.add_parser("promise", description="Say when a new order could be done.")
    promising.add_argument("run", metavar="RUN", help="the folder of the plan that the shop is working to")
    promising.add_argument("--product", required=True, help="as the routings name it")
    promising.add_argument("--quantity", default="1")
    promising.add_argument("--now", help="a date, if it is later than the plan's own `now`")
    promising.set_defaults(command=_promise)
    for each in (comparing, promising):
        each.add_argument("--json", action="store_true", help="print one JSON object")
    arguments = parser.parse_args(argv)
    return exit_status(lambda: int(arguments.command(arguments)))


def _plan_of(run: str) -> Schedule:
    schedule = saved_schedule(find_run(run))
    if schedule is None:
        raise InputError(f"{run}: has no schedule.csv yet")
    return schedule


def _compare(arguments: argparse.Namespace) -> int:
    before, after = _plan_of(arguments.before), _plan_of(arguments.after)
    changes = compare(before, after)
    if arguments.json:
        print(json.dumps({"jobs": [change_fields(after.instance, each) for each in changes]}))
        return 0
    terminal = Terminal()
    terminal.say(changes_summary(after.instance, changes), "bold", by_words=True)
    terminal.table(CHANGE_HEADER, change_rows(after.instance, changes))
    return 0


def _promise(arguments: argparse.Namespace) -> int:
    plan = _plan_of(arguments.run)
    quantity = TimeReader([], None, "point")(arguments.quantity, "--quantity", what="quantity")
    if not quantity:
        raise InputError("--quantity: should be above 0")
    now = None if arguments.now is None else time_of_now(arguments.now, plan.instance, None, "--now")
    safe, earliest = promises(with_new_order(plan, arguments.product, quantity, now, arguments.run))
    if arguments.json:
        about = {"product": arguments.product, "quantity": quantity if isinstance(quantity, int) else float(quantity)}
        print(json.dumps(about | {"safe": _fields_of(safe), "earliest": _fields_of(earliest)}))
        return 0
    terminal, moments = Terminal(), Moments(safe.schedule.instance)
    terminal.say(f"{quantity} × {arguments.product}", "bold")
    terminal.say(f"safe      {moments.moment(safe.end)}; no order ends after both its due date and its present end")
    harm = [_listed(earliest, earliest.made_late, "late"), _listed(earliest, earliest.made_later, "later still")]
    effect = " and ".join(filter(None, harm))
    terminal.say(f"earliest  {moments.moment(earliest.end)}" + (f"; this makes {effect}" if effect else ", the same"))
    return 0


def _listed(promise: Promise, jobs: list[int], what: str) -> str:
    names = [promise.schedule.instance.jobs[job].name for job in jobs]
    return f"{counted(len(names), 'order')} {what} ({', '.join(shortened(names, _MOST_NAMED))})" if names else ""


def _fields_of(promise: Promise) -> dict[str, Any]:
    shop = promise.schedule.instance
    steps = promise.schedule.rows()[-len(shop.jobs[-1].operations) :]
    return {
        "end": to_number(promise.end, shop.decimals),
        "end_at": shop.time_text(promise.end) if shop.clock else None,
        "makes_late": [shop.jobs[job].name for job in promise.made_late],
        "makes_later": [shop.jobs[job].name for job in promise.made_later],
        "steps": [
            {"operation": row.operation, "machine": row.machine, "start": row.start, "end": row.end} for row in steps
        ],
    }
