"""A worker does one of a study's tasks at a time, on this machine or on a cluster."""

import atexit
import contextlib
import tempfile
import threading
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from agents.role_modules import local_sources
from fjsp.formats.json.json_format import parse_json
from fjsp.instance import Instance
from graph.config.loading import load_config
from graph.config.run_inputs import read_inputs
from graph.runtime.search_run import Run
from graph.solving import run_to_end
from graph.studies.code_version import code_version
from graph.studies.core_lease import leased_cores
from graph.studies.tasks import Task, role_file, role_folder
from sandbox.launcher import Launcher, shared_launcher
from traces.folder import INSTANCE
from traces.view.html import PLOTLY_FILE

one_at_a_time = threading.Lock()  # a Dask worker may have several threads, which would share the GIL


@dataclass
class Outcome:
    """A worker sends this back from a run."""

    error: str | None = None
    cores: list[int] = field(default_factory=list)
    files: dict[str, bytes] = field(default_factory=dict)  # the run folder, if it has to travel


@cache
def worker_launcher(with_numba: bool = False) -> Launcher:
    """Return this worker's sandbox launcher, which is started once and kept until the process ends."""
    held = contextlib.ExitStack()
    atexit.register(held.close)
    return held.enter_context(shared_launcher(with_numba))


def run_task(task: Task, destination: Path | None) -> Outcome:
    """Do the run in `destination`. Without one, the run folder's files travel back in the outcome."""
    if task.code != code_version(with_prompts=task.calls_model):
        return Outcome("its worker's copy of llm4eo, or of the built-in prompts, is not the one that planned the study")
    outcome = Outcome()
    with one_at_a_time, tempfile.TemporaryDirectory() as scratch:
        worker_launcher()
        out = destination or Path(scratch, "run")
        try:
            with leased_cores(task.cores) as outcome.cores:
                run_to_end(_run(task, Path(scratch), out))
        except Exception as error:
            outcome.error = str(error) if type(error).__module__ != "builtins" else f"{type(error).__name__}: {error}"
        if not destination:
            files = (path for path in out.rglob("[!.]*") if path.is_file())
            outcome.files = {path.relative_to(out).as_posix(): path.read_bytes() for path in files}
    return outcome


def _run(task: Task, scratch: Path, out: Path) -> Run:
    for name, text in task.files.items():
        if name != INSTANCE:  # which is parsed from memory
            (scratch / name).parent.mkdir(parents=True, exist_ok=True)
            (scratch / name).write_text(text, "utf-8")
    config: dict[str, Any] = deepcopy(task.config) | {"out": out}
    config["operators"]["initial"] = [scratch / name for name in config["operators"]["initial"]]
    if config["improvers"] != "none":
        worker_launcher(with_numba=True)
        config["improvers"] = [scratch / name if name in task.files else name for name in config["improvers"]]
    for role in config["roles"].values():
        if role.get("class"):
            role["class"] = _on_this_worker(role["class"], task, scratch)
        if "tools" in role:
            role["tools"] = [_on_this_worker(tool, task, scratch) for tool in role["tools"]]
    run = Run(read_inputs(load_config(config), _instance(task.files[INSTANCE])), lower_bound=task.bound_ticks)
    run.plotly_url = "../" * len(Path(task.folder).parts) + PLOTLY_FILE  # or each report would weigh 5 MB
    return run


def _on_this_worker(reference: str, task: Task, scratch: Path) -> str:
    """Return a reference to the user's Python code, which names the task's copy unless the original is here."""
    file = role_file(reference)
    if not file or _is_as_planned(file, task):
        return reference
    return f"{scratch / role_folder(file) / file.name}:{reference.rpartition(':')[2]}"


@lru_cache(maxsize=16)
def _instance(text: str) -> Instance:
    return parse_json(text, Path(INSTANCE), check_size=False)


def _is_as_planned(file: Path, task: Task) -> bool:
    """Whether a role's files are here and unchanged. It then runs from its own folder, with its data files."""
    sources = local_sources(file) if file.is_file() else {}
    return bool(sources) and all(task.files.get(f"{role_folder(file)}/{name}") == sources[name] for name in sources)
