"""A study's folder: which runs are done, and what all of them have spent."""

import contextlib
import itertools
import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fjsp.errors import InputError
from graph.studies.tasks import Task
from graph.studies.worker import Outcome
from traces.folder import FORMAT, TRACE, hold, write_atomically, writing
from traces.reading import Event, read_events
from traces.tally import spent_in

_RECORD = "study.json"  # written last, so it marks a run as over
DONE, FAILED, OVER_BUDGET, NOT_RUN = "done", "failed", "over budget", "not run"


@dataclass
class Record:
    status: str = NOT_RUN
    error: str | None = None
    result: dict[str, Any] = field(default_factory=dict)
    curve: list[list[float]] = field(default_factory=list)  # generation, seconds and makespan of each improvement
    cores: list[int] = field(default_factory=list)
    calls: int = 0
    charged: float = 0
    format: int = FORMAT


class Store:
    def __init__(self, out: Path) -> None:
        self.out = out
        if (out / TRACE).exists():
            raise InputError(f"{out}: holds a single run; choose another `out`")

    @contextlib.contextmanager
    def held(self) -> Iterator[None]:
        """Make the folder, and keep other studies out of it."""
        try:
            self.out.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{self.out}: the study's folder cannot be made: {error.strerror}") from None
        lock = hold(self.out)
        try:
            yield
        finally:
            lock.release()

    def record(self, task: Task) -> Record:
        return _load(self.out / task.folder) or Record()

    def is_outdated(self, task: Task) -> bool:
        """Whether this run was made before, with another config, instance, role or version."""
        folder = Path(task.folder)
        any_digest = folder.parent.with_name(f"{folder.parent.name.rpartition('-')[0]}-????????")
        return any(path.parent != self.out / folder for path in self.out.glob(f"{any_digest / folder.name / _RECORD}"))

    def spent(self) -> tuple[int, float]:
        """Calls and cost of every run here, the unfinished and the outdated ones too."""
        records = [_load(trace.parent) or _from_trace(trace.parent) for trace in self.out.glob(f"runs/*/*/*/{TRACE}")]
        return sum(record.calls for record in records), sum(record.charged for record in records)

    def clear(self, task: Task) -> Path:
        """The task's folder, with an earlier attempt moved aside."""
        folder = self.out / task.folder
        with writing(folder):
            if folder.exists():
                aside = (folder.with_name(f"{folder.name}-attempt-{count}") for count in itertools.count(1))
                folder.rename(next(path for path in aside if not path.exists()))
            folder.mkdir(parents=True)
        return folder

    def keep(self, task: Task, outcome: Outcome, study_limits: list[str]) -> Record:
        """A run whose agents were stopped by the study's budget is not what its variant would have done."""
        folder = self.out / task.folder
        for name, content in outcome.files.items():
            if (folder / name).resolve().is_relative_to(folder.resolve()):
                write_atomically(folder / name, content)
        record = _from_trace(folder)
        record.error, record.cores = outcome.error, outcome.cores
        stopped = record.result.get("agents_stopped") or ""
        if outcome.error or not record.result:
            record.status = FAILED
        elif any(f"llm.{limit}" in stopped for limit in study_limits):
            record.status, record.error = OVER_BUDGET, "the study's budget ran out during this run"
        elif stopped and "llm.max_" not in stopped:
            record.status, record.error = FAILED, stopped
        elif task.calls_model and record.result["failed_calls"] and not record.result["candidates"]["accepted"]:
            record.status, record.error = FAILED, record.result["notes"][0]  # it would pass for the model's work
        else:
            record.status = DONE
        write_atomically(folder / _RECORD, json.dumps(vars(record)))
        return record


def _load(folder: Path) -> Record | None:
    try:
        return Record(**json.loads((folder / _RECORD).read_text()))
    except (OSError, ValueError, TypeError):
        return None


def _from_trace(folder: Path) -> Record:
    events: list[Event] = []
    with contextlib.suppress(InputError):
        events = read_events(folder)
    calls, charged = spent_in(events)
    curve = [
        [each["generation"], each["seconds"], each["makespan"]] for each in events if each["event"] == "improvement"
    ]
    result = events[-1].get("result", {}) if events else {}
    return Record(result=result, curve=curve, calls=calls, charged=charged)
