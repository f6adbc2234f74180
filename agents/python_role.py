"""Let the user's own Python class play a role."""

import contextvars
import inspect
import json
import threading
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, replace
from typing import Any

import anyio.to_thread
from anyio.from_thread import BlockingPortal

from agents.role import Log, NoReply, Reply, Services, Turn
from agents.role_modules import Finder
from agents.team import TeamError


@dataclass(frozen=True)
class PythonRole:
    """Adapts the user's `reply(turn)`, plain or async, to a Role."""

    author: str
    reply: Callable[[Turn], Any]

    async def answer(self, turn: Turn, log: Log) -> Reply:
        text = None
        async with BlockingPortal() as portal:
            if turn._services:
                turn = replace(turn, _services=Services(*(_from_any_thread(each, portal) for each in turn._services)))
            try:
                text = await self._text_of(turn)
            except NoReply:  # from turn.ask, which has put the cause on record
                pass
            except Exception as error:
                log("call_failed", cause="role_error", detail=f"{type(error).__name__}: {error}", from_model=False)
            await portal.stop(cancel_remaining=True)
        if text is None:
            raise NoReply
        return Reply(text, self.author)

    async def _text_of(self, turn: Turn) -> str:
        text = await anyio.to_thread.run_sync(self.reply, turn, abandon_on_cancel=True)
        if inspect.isawaitable(text):
            text = await text
        if not isinstance(text, str):
            raise TypeError(f"reply() returned {type(text).__name__}, not str")
        try:
            json.dumps(turn.memory)
        except (TypeError, ValueError) as error:
            raise TypeError(f"turn.memory may hold only what JSON can: {error}") from None
        return str(text)


def _from_any_thread(service: Callable[[str], Awaitable[Any]], portal: BlockingPortal) -> Callable[[str], Any]:
    """On the event loop, the service returns an awaitable. In any other thread it waits, and returns the result."""
    loop_thread = threading.get_ident()
    context = contextvars.copy_context()  # it carries the callbacks, which a thread of the user's would lack

    def call(text: str) -> Any:
        if threading.get_ident() == loop_thread:
            return service(text)
        return context.copy().run(portal.call, service, text)

    return call


def load_python_role(name: str, reference: str, find: Finder) -> PythonRole:
    """Create the role from its reference, which is `module:Name` or `path/to/file.py:Name`."""
    module, _, author = reference.rpartition(":")
    if not module:
        raise TeamError(f"roles.{name}.class: should look like module:Name, not {reference!r}")
    try:
        return PythonRole(author, find(reference)().reply)
    except Exception as error:
        raise TeamError(
            f"roles.{name}.class: {reference} should be a class with a method reply(turn): "
            f"{type(error).__name__}: {error}"
        ) from None
