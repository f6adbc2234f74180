"""A role played by the user's own class."""

import importlib
import inspect
import sys
from pathlib import Path
from typing import Any

import anyio.to_thread

from agents.role import Log, NoReply, Reply, Turn
from agents.team import TeamError


class PythonRole:
    def __init__(self, name: str, reference: str) -> None:
        """`reference` is module:Name or path/to/file.py:Name."""
        module, _, self._author = reference.rpartition(":")
        if not module:
            raise TeamError(f"roles.{name}.class: should look like module:Name, not {reference!r}")
        try:
            self._reply = getattr(_import(module), self._author)().reply
        except Exception as error:
            raise TeamError(
                f"roles.{name}.class: {reference} should be a class with a method reply(turn): "
                f"{type(error).__name__}: {error}"
            ) from None

    async def answer(self, turn: Turn, log: Log) -> Reply:
        try:
            text = await anyio.to_thread.run_sync(self._reply, turn, abandon_on_cancel=True)
            if inspect.isawaitable(text):
                text = await text
            if not isinstance(text, str):
                raise TypeError(f"reply() returned {type(text).__name__}, not str")
        except Exception as error:
            log("call_failed", cause="role_error", detail=f"{type(error).__name__}: {error}", from_model=False)
            raise NoReply from None
        return Reply(text, self._author)


def _import(module: str) -> Any:
    file = Path(module)
    folder = str(file.parent if file.suffix == ".py" else Path.cwd())
    sys.path.insert(0, folder)
    try:
        importlib.invalidate_caches()
        return importlib.import_module(file.stem if file.suffix == ".py" else module)
    finally:
        sys.path.remove(folder)
