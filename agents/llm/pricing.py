"""Read how many tokens a reply used, and work out what they cost."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from agents.llm.endpoint import endpoint_of
from agents.llm.settings import ModelSettings, Price


class Usage(NamedTuple):
    """Holds what a reply used, as the server reports it. Tokens are None where it does not."""

    read: int | None
    written: int | None
    cached: int = 0  # of those read
    tier: str | None = None
    cost: float | None = None
    has_reasoning: bool = False
    cache_writes: int = 0  # of those read, and not among the cached


def read_usage(sent: Mapping[str, Any], tier: str | None) -> Usage:
    """Read the `usage` of a chat completion."""
    cost = _amount(sent, "cost")
    if cost is not None and sent.get("is_byok"):  # then OpenRouter's own cost is only its fee
        cost += _amount(sent.get("cost_details"), "upstream_inference_cost") or 0
    read = int(_amount(sent, "prompt_tokens") or 0)
    if not read:
        return Usage(None, None, tier=tier, cost=cost)
    shown = int(_amount(sent, "completion_tokens") or 0)
    written = max(shown, int(_amount(sent, "total_tokens") or 0) - read)  # Gemini's thinking is only in the total
    details = sent.get("prompt_tokens_details")
    cached = min(int(_amount(details, "cached_tokens") or _amount(sent, "prompt_cache_hit_tokens") or 0), read)
    writes = _amount(details, "cache_write_tokens") or _amount(sent, "cache_creation_input_tokens")  # the last: LiteLLM
    has_reasoning = written > shown or bool(_amount(sent.get("completion_tokens_details"), "reasoning_tokens"))
    return Usage(read, written, cached, tier, cost, has_reasoning, min(int(writes or 0), read - cached))


def _amount(table: object, name: str) -> float | None:
    """Return the table's entry if it is a finite number that is not negative, and otherwise None."""
    value = table.get(name) if isinstance(table, Mapping) else None
    return value if isinstance(value, int | float) and 0 <= value < math.inf else None


def cost_of(settings: ModelSettings, usage: Usage) -> float | None:
    """Return the cost in US dollars, or None if it is unknown.

    A cost that the server reports comes first, then the config's price, then the table of genai-prices.
    """
    if usage.cost is not None:
        return usage.cost
    endpoint = endpoint_of(settings)
    if not settings.price and endpoint.is_local and not usage.tier:  # only hosted models report a tier
        return 0.0
    if usage.read is None or usage.written is None:
        return None
    if settings.price:
        return _at_price(settings.price, usage)
    import genai_prices

    cache = {"cache_read_tokens": usage.cached, "cache_write_tokens": usage.cache_writes}
    tokens = genai_prices.Usage(input_tokens=usage.read, output_tokens=usage.written, **cache)
    context = {"service_tier": usage.tier} if usage.tier else None
    for url in (endpoint.url, None):
        try:
            price = genai_prices.calc_price(tokens, settings.model or "", provider_api_url=url, price_context=context)
        except LookupError:
            continue
        return float(price.total_price)
    return None


def _at_price(price: Price, usage: Usage) -> float:
    cost = (usage.read or 0) * price.input + (usage.written or 0) * price.output
    for tokens, own_price in ((usage.cached, price.cache_read), (usage.cache_writes, price.cache_write)):
        if own_price is not None:
            cost += tokens * (own_price - price.input)
    return cost / 1e6
