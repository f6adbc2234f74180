"""Send one request to an OpenAI-compatible server, with the client's own retries and defaults switched off."""

from collections.abc import Callable, Collection
from typing import Any

import openai
from langchain_openai import AzureChatOpenAI, ChatOpenAI

from agents.llm import credentials
from agents.llm.endpoint import Endpoint, endpoint_of
from agents.llm.failures import Failure, classify
from agents.llm.receiving import receive
from agents.llm.reply_reader import ReplyReader
from agents.llm.settings import ModelSettings

CONNECT_SECONDS = 15.0
_STREAM_FIELDS = {"stream": True, "stream_options": {"include_usage": True}}


class ChatModel:
    """Sends requests to one model at one endpoint. It never retries."""

    def __init__(self, settings: ModelSettings, http_client: Any) -> None:
        self.settings = settings
        endpoint = endpoint_of(settings)
        self.address = endpoint.url, endpoint.deployment or settings.model or ""
        options: dict[str, Any] = {
            "model": settings.model,
            "api_key": credentials.api_key(settings) or "none",  # a local server needs none, but the client does
            "default_headers": credentials.headers(settings),
            "default_query": endpoint.query or None,
            "extra_body": _extra_body(settings, endpoint),
            "temperature": None,  # or some model names get one
            "use_responses_api": False,  # or some model names leave Chat Completions
            "max_retries": 0,  # ModelRole retries
            "http_async_client": http_client,  # the default one is shared, and outlives its event loop
            "http_socket_options": (),
            "openai_proxy": None,  # the HTTP client has the route
            "client": object(),  # or an unused blocking client is made, which stumbles over the environment
        }
        self._client: ChatOpenAI | AzureChatOpenAI
        if endpoint.api_version:
            where: dict[str, Any] = {"azure_endpoint": endpoint.url, "azure_deployment": endpoint.deployment}
            self._client = AzureChatOpenAI(api_version=endpoint.api_version, **where, **options)
        else:
            self._client = ChatOpenAI(base_url=endpoint.url, **options)

    def stream_fields(self, refused: Collection[str]) -> dict[str, Any]:
        """Return the fields that ask for a stream, as `extra_body` changes them and without those refused."""
        if "stream" in refused:
            return {}
        fields = {name: self.settings.extra_body.get(name, default) for name, default in _STREAM_FIELDS.items()}
        if not fields["stream"] or not fields["stream_options"] or "stream_options" in refused:
            del fields["stream_options"]
        return fields

    async def ask(
        self, messages: list[dict[str, Any]], fields: dict[str, Any], reader: ReplyReader, on_text: Callable[[], None]
    ) -> Failure | None:
        """Send the messages with these further fields, and return the failure if there is one.

        The reply goes into the reader as it arrives, so that the caller has it even if this is cancelled. ChatOpenAI's
        own reading drops the reasoning and the reported cost, finds nothing in a reply that is not streamed, and builds
        several models for each token while it holds the GIL.
        """
        try:
            payload = self._client._get_request_payload([]) | {"messages": messages}
            payload.pop("stream", None)
            timeout = openai.Timeout(None, connect=CONNECT_SECONDS)  # `receive` limits the rest
            request = self._client.async_client.with_streaming_response.create(**payload, **fields, timeout=timeout)
            return await receive(request, reader, self.settings.timeout, on_text)
        except Exception as error:
            return classify(error)


def _extra_body(settings: ModelSettings, endpoint: Endpoint) -> dict[str, Any] | None:
    """Put the temperature and the token limit among the extra fields, which ChatOpenAI never renames or drops."""
    given = {
        "temperature": settings.temperature,
        "max_completion_tokens" if endpoint.is_openai_or_azure else "max_tokens": settings.max_tokens,
    }
    body = {name: value for name, value in given.items() if value is not None} | settings.extra_body
    return {name: value for name, value in body.items() if name not in _STREAM_FIELDS} or None
