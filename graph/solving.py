"""`solve` and `asolve`."""

import contextlib
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import anyio
import anyio.to_thread

from fjsp.instance import Instance
from graph.config.loading import Overrides, Source, load_config
from graph.config.run_setup import make_plan
from graph.result import Result
from graph.runtime.lifecycle import Session
from traces.writing import Listener


def solve(config: Source, overrides: Mapping[str, Any] | None = None) -> Result:
    """Run a config: the path of a YAML file, or a mapping with the same keys.

    `overrides` works like --set: {"stop.seconds": 5}. `instance` may be an fjsp.Instance.
    Raises fjsp.InputError for bad input. Ctrl-C writes the run folder, then raises KeyboardInterrupt.
    """
    result = run_session(new_session(config, (overrides or {}).items()))
    if result.stop_reason == "interrupted":
        raise KeyboardInterrupt
    return result


async def asolve(config: Source, overrides: Mapping[str, Any] | None = None) -> Result:
    """`solve` on the running event loop. If it is cancelled, the run folder is still written."""
    session = await anyio.to_thread.run_sync(new_session, config, (overrides or {}).items())
    with contextlib.closing(session):
        async with anyio.create_task_group() as group:  # waits for the thread, even when cancelled
            failures: list[Exception] = []
            group.start_soon(anyio.to_thread.run_sync, _prepare, session, failures)
        if failures:
            raise failures[0]
        return await session.execute()


def _prepare(session: Session, failures: list[Exception]) -> None:
    try:
        session.prepare()
    except Exception as error:
        failures.append(error)


def new_session(config: Source, overrides: Overrides, listeners: Sequence[Listener] = ()) -> Session:
    changes = dict(overrides)
    instance = changes.get("instance", config.get("instance") if isinstance(config, Mapping) else None)
    if isinstance(instance, Instance):
        changes["instance"] = instance.name or "shop"
    else:
        instance = None
    return Session(make_plan(load_config(config, changes.items()), instance), listeners)


def run_session(session: Session) -> Result:
    """The event loop gets a thread of its own. This one stays free for Ctrl-C, and may have a loop already."""
    with contextlib.closing(session), ThreadPoolExecutor(1, "agents") as thread:
        try:
            session.prepare()
        except KeyboardInterrupt:
            if not session.has_schedule:
                raise
            session.interrupt()
        running = thread.submit(anyio.run, session.execute)
        while not running.done():
            try:
                wait([running], timeout=0.1)
            except KeyboardInterrupt:
                session.interrupt()
        return running.result()
