"""Keys come from the environment, go to the endpoint, and appear nowhere else."""

import os
import re
from collections.abc import Iterator
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from agents.llm.settings import ModelSettings

_VARIABLE = re.compile(r"\$\{(\w+)\}")
_SECRET_NAME = re.compile(r"key|auth|secret|password|credential|cookie|token$|sig", re.I)
_SHORTEST_SECRET = 6  # hiding "x" or "none" would garble the trace
_PLACEHOLDERS = {"ollama", "lm-studio", "not-needed"}  # what local servers ask for; they occur in URLs too


def api_key(settings: ModelSettings) -> str | None:
    return os.environ.get(settings.api_key_env, "").strip() or None


def base_url(settings: ModelSettings) -> str | None:
    return settings.base_url or os.environ.get("OPENAI_BASE_URL") or os.environ.get("OPENAI_API_BASE") or None


def headers(settings: ModelSettings) -> dict[str, str]:
    """Return the headers with each ${NAME} filled in, or raise KeyError for a variable that is not set."""
    return {name: _VARIABLE.sub(lambda found: os.environ[found[1]], text) for name, text in settings.headers.items()}


def variables_sent(settings: ModelSettings) -> list[str]:
    """List the environment variables whose values a request would carry."""
    named = {settings.api_key_env, *(name for text in settings.headers.values() for name in _VARIABLE.findall(text))}
    return sorted(name for name in named if os.environ.get(name))


def secrets(settings: ModelSettings, proxy_password: str | None = None) -> set[str]:
    """Return every text in these settings that must not be written down."""
    url = urlsplit(base_url(settings) or "")
    found = {
        api_key(settings),
        url.password,
        proxy_password,
        *_secret_values({**settings.extra_body, **dict(parse_qsl(url.query))}),
    }
    for name, text in settings.headers.items():
        if variables := _VARIABLE.findall(text):
            found |= {os.environ.get(variable) for variable in variables}
        elif _SECRET_NAME.search(name) or text.startswith(("Bearer ", "Basic ", "sk-")):
            found |= {text, text.split(" ")[-1]}
    return {secret for secret in found - _PLACEHOLDERS if secret and len(secret) >= _SHORTEST_SECRET}


def _secret_values(table: dict[str, Any]) -> Iterator[str]:
    for name, value in table.items():
        if isinstance(value, dict):
            yield from _secret_values(value)
        elif isinstance(value, str) and _SECRET_NAME.search(str(name)):
            yield value
