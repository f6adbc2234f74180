"""Why a request failed, and whether asking again can help."""

import time
from email.utils import parsedate_to_datetime
from typing import Any, NamedTuple

import openai

_QUOTA_SIGNS = (
    "insufficient_quota",
    "exceeded your current quota",
    "insufficient balance",
    "billing_hard_limit",
)
_PROMPT_SIGNS = ("context_length", "context length", "content_filter", "content management", "moderation")
_MODEL_SIGNS = ("model_not_found", "not a valid model", "model not exist", "does not exist", "invalid model")

PERMANENT = {
    "wrong_key": "the key was refused",
    "unknown_model": "the model or the URL is unknown to the server",
    "quota": "the quota or credit is used up",
    "bad_request": "the server refuses the request's settings",
}


class Failure(NamedTuple):
    """A failed request: a cause to count by, the details, and any wait that the server asked for."""

    cause: str
    detail: str
    retry_after: float | None = None

    @property
    def is_worth_retrying(self) -> bool:
        return self.cause not in (*PERMANENT, "prompt_refused")


def classify(error: Exception, timeout: float) -> Failure:
    if isinstance(error, TimeoutError | openai.APITimeoutError):
        return Failure("timeout", f"no complete reply within {timeout:g} s")
    if isinstance(error, openai.APIConnectionError):
        return Failure("connection", f"the server cannot be reached: {_root(error)!r}"[:500])
    if isinstance(error, openai.APIStatusError):
        message = error.body.get("message", error.body) if isinstance(error.body, dict) else error.body
        detail = f"HTTP {error.status_code}: {message}"[:2000]
        return Failure(_cause(error.status_code, str(error.body)), detail, _retry_after(error.response.headers))
    # OpenRouter reports a provider's failure in the body of a 200 reply.
    body = error.args[0] if error.args else None
    if isinstance(body, dict):
        status = body["code"] if isinstance(body.get("code"), int) else 500
        return Failure(_cause(status, str(body)), f"error in the reply: {body.get('message', body)}"[:2000])
    if isinstance(error, IndexError):
        return Failure("bad_response", "the reply has no choices")
    return Failure("bad_response", f"the reply is not a chat completion: {type(error).__name__}: {error}"[:2000])


def _root(error: BaseException) -> BaseException:
    return _root(error.__cause__) if error.__cause__ else error


def _cause(status: int, body: str) -> str:
    body = body.lower()
    is_brief = "please retry in" in body or "perminute" in body  # Gemini words a rate limit like a spent quota
    if status == 402 or (any(sign in body for sign in _QUOTA_SIGNS) and not is_brief):
        return "quota"
    if status == 429:
        return "rate_limit"
    if status >= 500 or status in (408, 409, 425):
        return "server_error"
    if status == 413 or any(sign in body for sign in _PROMPT_SIGNS):
        return "prompt_refused"
    if status == 404 or any(sign in body for sign in _MODEL_SIGNS):
        return "unknown_model"
    return "wrong_key" if status in (401, 403) else "bad_request"


def _retry_after(headers: Any) -> float | None:
    """Seconds or a date; Azure also sends milliseconds."""
    for name, to_seconds in (
        ("retry-after-ms", lambda text: float(text) / 1000),
        ("retry-after", float),
        ("retry-after", lambda text: parsedate_to_datetime(text).timestamp() - time.time()),
    ):
        try:
            return min(max(0.0, to_seconds(headers[name])), 86_400)
        except (KeyError, ValueError):
            continue
    return None
