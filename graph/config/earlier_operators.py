"""The pool with which an earlier run ended. Its code is read from the trace, and runs only in the sandbox."""

import re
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
    written, pool = {}, dict[str, tuple[str, str]]()
    try:
        for event in current_events(read_events(folder)):
            if event["event"] == "operator":
                written[event["operator"]] = str(event["thought"]), str(event["source"])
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
    return [Operator(f"initial-{number}-{name}", *parts) for number, name, parts in numbered]
