"""Work out why a request failed, and whether asking again can help."""

import re
import time
from email.utils import parsedate_to_datetime
from typing import Any, NamedTuple

import openai

_QUOTA_SIGNS = ("insufficient_quota", "exceeded your current quota", "insufficient balance", "billing_hard_limit")
# These are lasting, though the server may also name a time to retry: Gemini's daily quota or one of 0, Anthropic's
# credit, and LiteLLM's budget.
_SPENT = re.compile(
    r"\blimit: 0\b|perday|credit balance is too low|budget_exceeded|budget has been exceeded|exceededbudget"
)
_LENGTH_SIGNS = (
    *("context_length", "context length", "context size", "context window", "prompt is too long", "input token count"),
    *("maximum model length", "max_model_len"),
)
_FILTER_SIGNS = ("invalid_prompt", "content_filter", "content management", "moderation", "content exists risk")
_GEMINI_FILTERS = ("safety", "recitation", "blocklist", "prohibited_content", "spii")  # as finish reasons
_CONTEXT_FULL = "context size has been exceeded"  # llama.cpp, whose requests share one context
_ABORTED = re.compile(r"client disconnected|\baborted\b")  # vLLM gives these the status 400
_WRONG_API_SIGNS = ("v1/responses", "responses api", "not a chat model", "chatcompletion operation does not work")
_WRONG_KEY_SIGNS = ("api key not valid", "api_key_invalid", "pass a valid api key")  # Gemini, with the status 400
_NO_SUCH_PATH = "unexpected endpoint or method"  # LM Studio, with the status 200
_WAIT_IN_BODY = re.compile(r"""retrydelay\\*['"]?: *\\*['"](\d+(?:\.\d+)?)s|please retry in (\d+(?:\.\d+)?)s""", re.I)
_IN_FLIGHT_SIGNS = ("in_flight_budget", "in-flight requests")  # OpenRouter reserves credit for requests under way
_OVERLOADED = "insufficient_system_resource"
_MODEL_SIGNS = ("model_not_found", "not a valid model", "model not exist", "does not exist", "invalid model")
# The narrower field comes first: a server that refuses only that one can still stream.
_FIELD_SIGNS = {
    "stream_options": r"stream_options|include_usage",
    "stream": r"\bstream(ing)?\b",
    "tools": r"\btools\b|\btool[ _-](choice|use|call)|function.calling",
}

PERMANENT = {
    "wrong_key": "the key was refused",
    "unknown_model": "the model or the URL is unknown to the server",
    "quota": "the quota or credit is used up",
    "wrong_api": "this model does not speak Chat Completions, the only API that llm4eo uses; choose another model, "
    "or put a gateway such as LiteLLM in between",
    "bad_request": "the server refuses the request's settings",
}


class Failure(NamedTuple):
    """Describes a failed request by a cause to count by, the details, and any wait that the server asked for."""

    cause: str
    detail: str
    retry_after: float | None = None
    blamed_fields: tuple[str, ...] = ()  # the optional fields that the server names in refusing the request

    @property
    def is_worth_retrying(self) -> bool:
        return self.cause not in (*PERMANENT, "prompt_refused")


def failure_in(finish_reason: str | None) -> Failure | None:
    """Return the failure that the finish reason of a reply reports, if any."""
    reason = str(finish_reason).lower().partition(":")[0]  # Gemini adds its own reason after a colon
    if reason in ("content_filter", *_GEMINI_FILTERS):
        return Failure("prompt_refused", f"the provider's content filter withheld the reply ({finish_reason})")
    if reason in ("error", "abort", "aborted", "function_call_filter", _OVERLOADED):
        return Failure("server_error", f"the provider broke off its reply ({finish_reason})")
    return None


def failure_in_body(error: object) -> Failure:
    """Return the failure that a 200 reply reports as its `error`, in its body or in the middle of its stream."""
    body = error if isinstance(error, dict) else {"message": error}
    match body.get("code"):
        case int(code):
            status = code
        case str(code) if re.fullmatch(r"[45]\d\d", code):
            status = int(code)
        case "context_length_exceeded" | "invalid_prompt" | "content_filter":
            status = 400
        case _:
            status = 500
    return _failure_of(status, {}, body, f"error in the reply: {body.get('message', body)}")


def broken_connection(error: Exception) -> Failure:
    """Return the failure for an error that came while a response was being read."""
    return Failure("connection", f"the connection broke during the reply: {_root_cause(error)!r}"[:500])


def classify(error: Exception) -> Failure:
    """Turn an exception of the client into a Failure."""
    if isinstance(error, openai.APITimeoutError):  # the client itself limits only the time to connect
        return Failure("connection", "the server cannot be reached: connecting timed out")
    if isinstance(error, openai.APIConnectionError):
        return Failure("connection", f"the server cannot be reached: {_root_cause(error)!r}"[:500])
    if isinstance(error, openai.APIStatusError):
        body = error.body
        match body:
            case [{"error": inner}]:  # Gemini wraps it in a list
                body = inner
        message = body.get("message", body) if isinstance(body, dict) else body
        return _failure_of(error.status_code, error.response.headers, body, f"HTTP {error.status_code}: {message}")
    return Failure("bad_response", f"the request failed: {type(error).__name__}: {error}"[:2000])


def _failure_of(status: int, headers: Any, body: object, detail: str) -> Failure:
    wait = _retry_after(headers, body)
    cause = _cause(status, str(body), wait)
    blamed: tuple[str, ...] = ()
    if status in (400, 404, 422) and cause in ("bad_request", "unknown_model", "wrong_api"):
        blamed = tuple(name for name, sign in _FIELD_SIGNS.items() if re.search(sign, str(body), re.I))
    return Failure(cause, detail[:2000], wait, blamed)


def _root_cause(error: BaseException) -> BaseException:
    return _root_cause(error.__cause__) if error.__cause__ else error


def _cause(status: int, body: str, wait: float | None) -> str:
    """Name the cause of an error from its HTTP status and the wording of its body."""
    body = body.lower()
    if status == 402 and (wait is not None or any(sign in body for sign in _IN_FLIGHT_SIGNS)):
        return "rate_limit"
    is_brief = "please retry in" in body or "perminute" in body  # Gemini words a rate limit like a spent quota
    if status == 402 or _SPENT.search(body) or (any(sign in body for sign in _QUOTA_SIGNS) and not is_brief):
        return "quota"
    if status == 429:
        return "rate_limit"
    if _CONTEXT_FULL in body:
        return "context_full"
    if status == 413 or any(sign in body for sign in _LENGTH_SIGNS):
        return "prompt_refused"
    if _NO_SUCH_PATH in body:
        return "unknown_model"
    if status >= 500 or status in (408, 409, 425, 499) or _OVERLOADED in body or _ABORTED.search(body):
        return "server_error"
    if any(sign in body for sign in _FILTER_SIGNS):
        return "prompt_refused"
    if any(sign in body for sign in _WRONG_API_SIGNS):
        return "wrong_api"
    if status == 404 or any(sign in body for sign in _MODEL_SIGNS):
        return "unknown_model"
    return "wrong_key" if status in (401, 403) or any(sign in body for sign in _WRONG_KEY_SIGNS) else "bad_request"


def _retry_after(sent: Any, body: object) -> float | None:
    """Return the seconds that the server asks us to wait, if it does.

    The header holds seconds or a date. Azure also sends milliseconds, OpenRouter may put headers into the body, and
    Gemini gives the time only there.
    """
    match body:
        case {"metadata": {"headers": dict(more)}}:
            sent = {**more, **sent}
    headers = {str(name).lower(): str(value) for name, value in sent.items()}
    if waits := [float(delay or advice) for delay, advice in _WAIT_IN_BODY.findall(str(body))]:
        headers.setdefault("retry-after", str(max(waits)))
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
