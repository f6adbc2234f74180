"""Make a whole run one trace for LangChain's callbacks, with each cycle as a child of it."""

import contextlib
from collections.abc import AsyncIterator
from typing import Any

import anyio
from langchain_core.callbacks import AsyncCallbackManager, Callbacks
from langchain_core.tracers.langchain import LangChainTracer
from langsmith import tracing_context


@contextlib.asynccontextmanager
async def observed_run(callbacks: Callbacks, about: dict[str, Any]) -> AsyncIterator[Callbacks]:
    """Yield the callbacks for the run's cycles."""
    handlers = callbacks if isinstance(callbacks, list) else getattr(callbacks, "handlers", ())
    wants_langsmith = any(isinstance(handler, LangChainTracer) for handler in handlers)
    # LANGSMITH_TRACING alone would send the shop away, even with no model.
    with tracing_context(enabled=wants_langsmith):
        run = await AsyncCallbackManager.configure(callbacks).on_chain_start(None, about, name="llm4eo")
        try:
            yield run.get_child()
        except BaseException as error:
            with anyio.CancelScope(shield=True):
                await run.on_chain_error(error)
            raise
        await run.on_chain_end({})
