"""Tell LangChain's callbacks of each request. They get the messages and the usage, and no key, header or address."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import anyio
from langchain_core.callbacks import AsyncCallbackManagerForLLMRun
from langchain_core.messages import AIMessage, convert_to_messages
from langchain_core.outputs import ChatGeneration, LLMResult
from langchain_core.runnables.config import ensure_config, get_async_callback_manager_for_config

from agents.llm.failures import Failure
from agents.llm.messages import tool_call_entry
from agents.llm.settings import ModelSettings
from agents.role import Reply


class RequestFailed(Exception):
    """This is what a callback's `on_llm_error` gets."""


@dataclass
class ObservedRequest:
    """Stands for one request, as a child of the graph's node that makes it."""

    _run: AsyncCallbackManagerForLLMRun
    _hide: Callable[[Any], Any]

    @classmethod
    async def start(
        cls, settings: ModelSettings, messages: list[dict[str, Any]], fields: dict[str, Any], hide: Callable[[Any], Any]
    ) -> "ObservedRequest":
        manager = get_async_callback_manager_for_config(ensure_config())
        manager.add_metadata({"ls_provider": "openai", "ls_model_name": settings.model, "ls_model_type": "chat"}, False)
        given = {"model": settings.model, "temperature": settings.temperature, "max_tokens": settings.max_tokens}
        (run,) = await manager.on_chat_model_start(
            {"id": ["langchain", "chat_models", "openai", "ChatOpenAI"], "name": "ChatOpenAI"},
            [convert_to_messages(hide(messages))],
            invocation_params={name: value for name, value in given.items() if value is not None} | fields,
            name=settings.model,
        )
        return cls(run, hide)

    async def end(self, reply: Reply, failure: Failure | None) -> None:
        with anyio.CancelScope(shield=True):  # a request that the end of the run cancels is reported too
            if failure:
                await self._run.on_llm_error(RequestFailed(self._hide(f"{failure.cause}: {failure.detail}")))
            else:
                await self._run.on_llm_end(self._result(reply))

    def _result(self, reply: Reply) -> LLMResult:
        calls = [tool_call_entry(call) for call in reply.tool_calls]
        (message,) = convert_to_messages(self._hide([{"role": "ai", "content": reply.text, "tool_calls": calls}]))
        message.response_metadata = {"model_name": reply.author}
        output: dict[str, Any] = {"model_name": reply.author}
        read, written = reply.input_tokens, reply.output_tokens
        if read is not None and written is not None and isinstance(message, AIMessage):
            total = read + written
            message.usage_metadata = {"input_tokens": read, "output_tokens": written, "total_tokens": total}
            output["token_usage"] = {"prompt_tokens": read, "completion_tokens": written, "total_tokens": total}
        return LLMResult(generations=[[ChatGeneration(message=message)]], llm_output=output)
