"""`solve` and `asolve` run a config from Python, and return the result."""

import contextlib
import contextvars
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TYPE_CHECKING, Any

import anyio
import anyio.to_thread

from fjsp.garbage_collection import without_collecting
from fjsp.instance import Instance
from graph.config.loading import Overrides, Source, load_config
from graph.config.run_inputs import read_inputs
from graph.result import Result
from graph.runtime.lifecycle import LifeCycle, Outcome
from graph.runtime.search_run import Run
from traces.writing import Listener

if TYPE_CHECKING:
    from langchain_core.callbacks import Callbacks


def solve(config: Source, overrides: Mapping[str, Any] | None = None, *, callbacks: "Callbacks" = None) -> Result:
    """Run a config: the path of a YAML file, or a mapping with the same keys.

    `overrides` works like --set: {"stop.seconds": 5}. `instance` may be an fjsp.Instance.
    `callbacks` are LangChain's, and hear of each cycle, role, tool call and request to a model.
    Raises fjsp.InputError for bad input. Ctrl-C writes the run folder, then raises KeyboardInterrupt.
    """
    run = new_run(config, (overrides or {}).items())
    run.callbacks = callbacks
    result = run_to_end(run)
    if result.stop_reason == "interrupted":
        raise KeyboardInterrupt
    return result


async def asolve(
    config: Source, overrides: Mapping[str, Any] | None = None, *, callbacks: "Callbacks" = None
) -> Result:
    """Do what `solve` does, on the running event loop. If it is cancelled, the run folder is still written."""
    run = await anyio.to_thread.run_sync(new_run, config, (overrides or {}).items())
    run.callbacks = callbacks
    with contextlib.closing(run):
        async with anyio.create_task_group() as group:  # waits for the thread, even when cancelled
            failures: list[Exception] = []
            group.start_soon(anyio.to_thread.run_sync, _prepare, run, failures)
        if failures:
            raise failures[0]
        return await run.execute()


def _prepare(run: Run, failures: list[Exception]) -> None:
    """Failures are handed back in the list, since a task group would wrap them in an ExceptionGroup."""
    try:
        run.prepare()
    except Exception as error:
        failures.append(error)


def new_run(config: Source, overrides: Overrides, listeners: Sequence[Listener] = ()) -> Run:
    """Read and check a config, and return a run that has yet to be prepared."""
    changes = dict(overrides)
    instance = changes.get("instance", config.get("instance") if isinstance(config, Mapping) else None)
    if isinstance(instance, Instance):
        changes["instance"] = instance.name or "shop"
    else:
        instance = None
    with without_collecting():
        return Run(read_inputs(load_config(config, changes.items()), instance), listeners)


def run_to_end(run: LifeCycle[Outcome]) -> Outcome:
    """Prepare, execute and close a run.

    The event loop gets a thread of its own, since this one must stay free for Ctrl-C and may have a loop already.
    """
    with contextlib.closing(run), ThreadPoolExecutor(1, "agents") as thread:
        try:
            run.prepare()
        except KeyboardInterrupt:
            if not run.has_result:
                raise
            run.interrupt()
        context = contextvars.copy_context()  # so that the run's spans are children of the caller's
        running = thread.submit(lambda: context.run(lambda: anyio.run(run.execute)))
        while not running.done():
            try:
                wait([running], timeout=0.1)
            except KeyboardInterrupt:
                run.interrupt()
        return running.result()
