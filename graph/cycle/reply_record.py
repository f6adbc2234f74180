"""Put a role's reply on record, without any secret that a server has echoed."""

import time
from collections.abc import Awaitable, Callable, Collection
from dataclasses import asdict, replace
from functools import partial

from agents.role import Log, Reply
from traces.writing import hide


async def on_record(
    get_reply: Callable[[], Awaitable[Reply]], log: Log, secrets: Collection[str], warn: Callable[[str], None]
) -> Reply:
    began = time.monotonic()
    reply = await get_reply()
    clean = partial(hide, secrets=secrets)
    calls = tuple(replace(call, arguments=clean(call.arguments)) for call in reply.tool_calls)
    reply = replace(reply, text=clean(reply.text), reasoning=clean(reply.reasoning), tool_calls=calls)
    fields = asdict(replace(reply, tool_calls=(), echo={})) | {"tool_calls": [call.name for call in calls]}
    del fields["echo"]
    log("reply", **fields, took=round(time.monotonic() - began, 3))
    if reply.warning:
        warn(reply.warning)
    return reply
