"""A study's folder records which runs are done, and what all of them have spent."""

import contextlib
import itertools
import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Any

from fjsp.errors import InputError
from graph.studies.tasks import Task
from graph.studies.worker import Outcome
from traces.files import replacing, write_atomically, writing
from traces.folder import FORMAT, TRACE, hold
from traces.reading import Event, read_events
from traces.totals import spent_in

_RECORD = "study.json"  # written last, so it marks a run as over
_LIMITS = ("max_calls", "max_cost")  # the causes of `agents_stopped` that are no failure
MAKESPAN = "makespan"


class Status(StrEnum):
    """Says how a run ended. Only one that is done counts in the figures."""

    DONE = "done"
    ALL_REJECTED = "all rejected"
    FAILED = "failed"
    OVER_BUDGET = "over budget"
    NOT_RUN = "not run"

    @property
    def is_final(self) -> bool:
        """Whether the run is never repeated. Asking a model again until it passes would flatter it."""
        return self in (Status.DONE, Status.ALL_REJECTED)


@dataclass
class Record:
    """Holds what a study keeps of one run, as its study.json does."""

    status: Status = Status.NOT_RUN
    error: str | None = None
    result: dict[str, Any] = field(default_factory=dict)
    curve: list[list[float]] = field(default_factory=list)  # generation, seconds and objective of each improvement
    cores: list[int] = field(default_factory=list)
    calls: int = 0
    charged: float = 0
    format: int = FORMAT
    accepted: int = 0  # candidates; in a team with a model, only the model's
    rejected: int = 0
    authors: list[str] = field(default_factory=list)  # of its operators

    @property
    def objective(self) -> float:
        return _objective_in(self.result)[1]

    @property
    def minimised(self) -> str:
        return _objective_in(self.result)[0]


def _objective_in(figures: dict[str, Any]) -> tuple[str, float]:
    """Return the objective's name and value from a result or an improvement. By default it is the makespan."""
    return figures.get("minimised", MAKESPAN), figures["objective" if "objective" in figures else MAKESPAN]


class Store:
    """Reads and writes a study's run folders, and the record in each."""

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
        """Return the calls and the cost of every run here, the unfinished and the outdated ones too."""
        folders = (trace.parent for trace in self.out.glob(f"runs/*/*/*/{TRACE}"))
        records = [_load(folder) or _from_trace(_events_in(folder)) for folder in folders]
        return sum(record.calls for record in records), sum(record.charged for record in records)

    def clear(self, task: Task) -> Path:
        """Return the task's empty folder. An earlier attempt is moved aside, or else FileInUse is raised."""
        folder = self.out / task.folder
        with writing(folder):
            if folder.exists():
                aside = (folder.with_name(f"{folder.name}-attempt-{count}") for count in itertools.count(1))
                with replacing(folder):
                    folder.rename(next(path for path in aside if not path.exists()))
            folder.mkdir(parents=True)
        return folder

    def keep(self, task: Task, outcome: Outcome, study_limits: list[str]) -> Record:
        """Save a finished task's files and its record.

        `study_limits` names the limits that the study's budget made tighter than the run's own.
        """
        folder = self.out / task.folder
        for name, content in outcome.files.items():
            if (folder / name).resolve().is_relative_to(folder.resolve()):
                write_atomically(folder / name, content)
        events = _events_in(folder)
        record = _from_trace(events)
        record.cores = outcome.cores
        record.authors = sorted({each["author"] for each in _of_kind("operator", events)})
        record.accepted, record.rejected = _count_candidates(task, events)
        if outcome.error or not record.result:
            record.status = Status.FAILED
            record.error = outcome.error
        elif task.model_roles:
            record.status, record.error = _judge_model_run(record, events, study_limits)
        else:
            record.status = Status.DONE
        write_atomically(folder / _RECORD, json.dumps(vars(record)))
        return record


def _judge_model_run(record: Record, events: list[Event], study_limits: list[str]) -> tuple[Status, str | None]:
    """The search ends with a schedule whatever the model does, and that must not pass for the model's work."""
    for stop in _of_kind("agents_stopped", events):
        if stop["cause"] in study_limits:
            return Status.OVER_BUDGET, "the study's budget ran out during this run"
        if stop["cause"] not in _LIMITS:
            return Status.FAILED, stop["detail"]
    if record.accepted:
        return Status.DONE, None
    failures = [each for each in _of_kind("call_failed", events) if each["cause"] != "cancelled"]
    if record.rejected and all(each.get("retry_in") is not None for each in failures):
        return Status.ALL_REJECTED, f"0 of the model's {record.rejected} candidates passed validation"
    if failures:
        return Status.FAILED, f"{len(failures)} calls failed and no reply was usable. Last: {failures[-1]['detail']}"
    return Status.DONE, None


def _count_candidates(task: Task, events: list[Event]) -> tuple[int, int]:
    """Count the accepted and the rejected. For a model that writes no operator, its replies are counted."""
    roles = (task.model_roles & task.writers) or task.model_roles or task.writers
    own = [each for each in events if each.get("role") in roles]
    verdicts = [each["accepted"] for each in _of_kind("validation", own)]
    rejected = verdicts.count(False)
    judged = verdicts if roles <= task.writers else _of_kind("reply", own)  # usable text gets no verdict
    return len(judged) - rejected, rejected


def _load(folder: Path) -> Record | None:
    try:
        record = Record(**json.loads((folder / _RECORD).read_text()))
        record.status = Status(record.status)
    except (OSError, ValueError, TypeError):
        return None
    return record


def _events_in(folder: Path) -> list[Event]:
    try:
        return read_events(folder)
    except InputError:
        return []


def _of_kind(kind: str, events: list[Event]) -> list[Event]:
    return [each for each in events if each["event"] == kind]


def _from_trace(events: list[Event]) -> Record:
    calls, charged = spent_in(events)
    curve = [[each["generation"], each["seconds"], _objective_in(each)[1]] for each in _of_kind("improvement", events)]
    result = events[-1].get("result", {}) if events else {}
    return Record(result=result, curve=curve, calls=calls, charged=charged)
