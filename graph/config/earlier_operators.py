"""Read operators back from a trace. Their code is only text here, and runs only in the sandbox."""

import math
import re
from dataclasses import replace
from pathlib import Path

from evolution.operators.operator import Operator
from fjsp.errors import InputError, warn
from traces.folder import TRACE
from traces.reading import Event, last_pool, read_events


def operator_from(event: Event, key: str = "operator") -> Operator:
    """Build the operator of an `operator` or `improver` event, unscored. Raises KeyError, TypeError or ValueError."""
    name = event[key]
    if not re.fullmatch(r"[\w-]+", name):  # it becomes a file's name
        raise ValueError(name)
    author = str(event.get("author", ""))
    return Operator(name, str(event["thought"]), str(event["source"]), int(event["cycle"]), author=author)


def earlier_operators(previous: str, given: list[Operator], capacity: int) -> list[Operator]:
    """Return the best of the `previous` run's last pool as initial operators, for the places that the given ones leave.

    A schedule.csv outside a run folder has none.
    """
    folder = Path(previous) if Path(previous).is_dir() else Path(previous).parent
    if not (folder / TRACE).is_file():
        return []
    taken = {_own_name(each.name) for each in given}
    try:
        events = [each for each in last_pool(read_events(folder)) if _own_name(each["operator"]) not in taken]
        best = sorted(events, key=lambda event: event.get("score", math.inf))[: max(0, capacity - len(given))]
        pool = [operator_from(event) for event in events if event in best]
    except (InputError, KeyError, TypeError, ValueError):
        warn(f"{folder / TRACE}: is damaged, so this run starts without its operators")
        return []
    numbered = enumerate(pool, len(given) + 1)
    return [replace(each, name=f"initial-{number}-{_own_name(each.name)}", cycle=0) for number, each in numbered]


def _own_name(name: str) -> str:
    return re.sub(r"^initial-\d+-|[^\w-]", "", name, flags=re.ASCII)[:60]
