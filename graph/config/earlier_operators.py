"""The pool with which an earlier run ended. Its code is read from the trace, and runs only in the sandbox."""

import re
from dataclasses import replace
from pathlib import Path

from evolution.operators.operator import Operator
from fjsp.errors import InputError, warn
from traces.folder import TRACE
from traces.reading import current_events, read_events


def earlier_operators(previous: str, first_number: int) -> list[Operator]:
    """There are none for a schedule.csv that is not in a run folder."""
    folder = Path(previous) if Path(previous).is_dir() else Path(previous).parent
    if not (folder / TRACE).is_file():
        return []
    written, pool = {}, dict[str, Operator]()
    try:
        for event in current_events(read_events(folder)):
            if event["event"] == "operator":
                texts = str(event["thought"]), str(event["source"])
                written[event["operator"]] = Operator("", *texts, author=str(event.get("author", "")))
            elif event["event"] == "swap":
                pool.pop(event["replaced"], None)
                pool[str(event["operator"])] = written[event["operator"]]
            elif event["event"] == "operator_dropped":
                pool.pop(event["operator"], None)
    except (InputError, KeyError, TypeError):
        warn(f"{folder / TRACE}: is damaged, so this run starts without its operators")
        return []
    names = (re.sub(r"^initial-\d+-|[^\w-]", "", name, flags=re.ASCII)[:60] for name in pool)
    numbered = zip(range(first_number, 65), names, pool.values(), strict=False)
    return [replace(operator, name=f"initial-{number}-{name}") for number, name, operator in numbered]
