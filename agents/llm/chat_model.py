"""One request to an OpenAI-compatible server, with the client's own habits switched off."""

from typing import Any
from urllib.parse import urlsplit

import anyio
import openai
from langchain_core.outputs import ChatResult
from langchain_openai import AzureChatOpenAI, ChatOpenAI

from agents.llm import credentials
from agents.llm.pricing import cost_of
from agents.llm.settings import ModelSettings
from agents.role import Message, Reply


class _KeepsReasoning:
    """Keeps the reasoning that DeepSeek, vLLM, Ollama and OpenRouter return, which ChatOpenAI drops."""

    def _create_chat_result(self, response: Any, generation_info: dict[str, Any] | None = None) -> ChatResult:
        result: ChatResult = super()._create_chat_result(response, generation_info)  # type: ignore[misc]
        sent = response.choices[0].message
        reasoning = getattr(sent, "reasoning_content", None) or getattr(sent, "reasoning", None)
        result.generations[0].message.additional_kwargs["reasoning_text"] = str(reasoning or "")
        return result


class _OpenAI(_KeepsReasoning, ChatOpenAI):
    """The client for OpenAI and for servers that speak its protocol."""


class _Azure(_KeepsReasoning, AzureChatOpenAI):
    """The client for an Azure deployment."""


class ChatModel:
    """One model at one endpoint, asked once for each call."""

    def __init__(self, settings: ModelSettings, http_client: Any) -> None:
        self.settings = settings
        url = credentials.base_url(settings)
        options: dict[str, Any] = {
            "model": settings.model,
            "api_key": credentials.api_key(settings) or "none",  # a local server needs none, but the client does
            "default_headers": credentials.headers(settings),
            "extra_body": _body(settings, url),
            "temperature": None,  # or some model names get one
            "use_responses_api": False,  # or some model names leave Chat Completions
            "max_retries": 0,  # ModelRole retries
            "timeout": settings.timeout,
            "http_async_client": http_client,  # the default one is shared, and outlives its event loop
            "http_socket_options": (),
        }
        self._client: ChatOpenAI | AzureChatOpenAI
        if settings.api_version:
            self._client = _Azure(azure_endpoint=url, api_version=settings.api_version, **options)
        else:
            self._client = _OpenAI(base_url=url, **options)

    async def ask(self, messages: tuple[Message, ...]) -> Reply:
        with anyio.fail_after(self.settings.timeout):  # the client's timeout restarts with every byte
            answer = await self._client.ainvoke([(speaker, text) for speaker, text in messages])
        if answer.response_metadata.get("finish_reason") == "error":
            raise ValueError({"message": "the provider broke off its reply"})
        text, reasoning = _split_parts(answer.content)
        usage: Any = answer.usage_metadata or {}
        read, written = usage.get("input_tokens") or None, usage.get("output_tokens")
        cached = usage.get("input_token_details", {}).get("cache_read") or 0
        if not reasoning and usage.get("output_token_details", {}).get("reasoning"):
            reasoning = "(not shown by the server)"
        return Reply(
            text,
            author=self.settings.model or "",
            from_model=True,
            cut_off=answer.response_metadata.get("finish_reason") in ("length", "max_tokens"),
            reasoning=answer.additional_kwargs["reasoning_text"] or reasoning,
            input_tokens=read,
            output_tokens=written if read else None,
            cost=cost_of(self.settings, read, written or 0, cached) if read else None,
        )


def new_http_client() -> Any:
    return openai.DefaultAsyncHttpxClient()


def _body(settings: ModelSettings, url: str | None) -> dict[str, Any] | None:
    """Passed as extra fields, since ChatOpenAI renames or drops these for some models."""
    host = urlsplit(url).hostname or "" if url else "api.openai.com"
    is_openai = settings.api_version or host.endswith((".openai.com", ".azure.com"))
    given = {
        "temperature": settings.temperature,
        "max_completion_tokens" if is_openai else "max_tokens": settings.max_tokens,
    }
    return {name: value for name, value in given.items() if value is not None} | settings.extra_body or None


def _split_parts(content: str | list[Any]) -> tuple[str, str]:
    """The answer and the reasoning, from content that may be a list of parts."""
    text, reasoning = "", ""
    for part in [content] if isinstance(content, str) else content:
        if isinstance(part, str):
            text += part
        elif part.get("type", "text") in ("text", "output_text"):
            text += str(part.get("text", ""))
        else:
            reasoning += str(part.get("thinking") or part.get("reasoning") or part.get("text") or "")
    return text, reasoning
