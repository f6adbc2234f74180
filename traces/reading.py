"""Read a run's events back."""

import json
from os import PathLike
from pathlib import Path
from typing import Any

from fjsp.errors import InputError
from traces.folder import RUNS, TRACE
from traces.migrations import Event as Event
from traces.migrations import check_format, migrate

_REDONE = ("generation", "improvement", "swap", "operator_dropped", "pace", "cores", "improver_finished")


def find_run(run: str | PathLike[str] | None) -> Path:
    """Return the run's folder. With no name, that is the newest under runs/."""
    if run is None:
        traces = sorted(RUNS.glob(f"*/{TRACE}"), key=lambda trace: trace.stat().st_mtime)
        if not traces:
            raise InputError(f"{RUNS}: there is no run here; name a run folder")
        return traces[-1].parent
    folder = Path(run).parent if Path(run).name == TRACE else Path(run)
    if not (folder / TRACE).is_file():
        is_study = (folder / "runs.csv").is_file()
        hint = "; this is a study, and runs.csv names the folder of each run" if is_study else ""
        raise InputError(f"{folder}: not a run folder, since it has no {TRACE}{hint}")
    return folder


def read_events(run: str | PathLike[str] | None = None) -> list[Event]:
    """Return a run's events as dicts, in order. The run may be live or crashed: a torn last line is left out."""
    path = find_run(run) / TRACE
    try:
        with path.open("rb") as file:
            return [parse_event(line, path, number) for number, line in enumerate(file, 1) if line.endswith(b"\n")]
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def current_events(events: list[Event]) -> list[Event]:
    """Leave out what the search did between its last checkpoint and a crash, which a resumed run does again."""
    kept: list[tuple[int, Event]] = []
    for line, event in enumerate(events):
        if event["event"] == "resumed":
            kept = [(at, each) for at, each in kept if at < event["kept"] or each["event"] not in _REDONE]
        kept.append((line, event))
    return [event for _, event in kept]


def has_outdated_results(events: list[Event]) -> bool:
    """Whether the run was resumed and has not finished since. Its result.json, if any, is then from before that."""
    marks = [event["event"] for event in events if event["event"] in ("resumed", "run_finished")]
    return marks[-1:] == ["resumed"]


def memory_in(events: list[Event]) -> dict[str, Any]:
    """Return what the roles remembered when the trace ended."""
    return {str(event.get("key")): event.get("value") for event in events if event["event"] == "remembered"}


def last_pool(events: list[Event]) -> list[Event]:
    """Return the `operator` event of each operator that was in the pool when the trace ended.

    Raises KeyError or TypeError if the events do not fit together.
    """
    written: dict[str, Event] = {}
    pool: dict[str, Event] = {}
    for event in current_events(events):
        if event["event"] == "operator":
            written[event["operator"]] = event
        elif event["event"] == "swap":
            pool.pop(event["replaced"], None)
            pool[event["operator"]] = written[event["operator"]]
        elif event["event"] == "operator_dropped":
            pool.pop(event["operator"], None)
    return list(pool.values())


def parse_event(line: bytes, path: Path, number: int) -> Event:
    try:
        event = json.loads(line)
        migrate(event)
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{path}, line {number}: not an event; the trace is damaged") from None
    if event["event"] == "run_started" or "format" in event:
        check_format(event.get("format"), path)
    return dict(event)
