"""What a reply costs."""

from agents.llm.settings import ModelSettings


def cost_of(settings: ModelSettings, input_tokens: int, output_tokens: int, cached_tokens: int = 0) -> float | None:
    """US dollars by the config's price, else by the genai-prices table. None if neither knows the model."""
    if settings.price:
        return (input_tokens * settings.price.input + output_tokens * settings.price.output) / 1e6
    from genai_prices import Usage, calc_price

    cached = min(cached_tokens, input_tokens)
    usage = Usage(input_tokens=input_tokens, output_tokens=output_tokens, cache_read_tokens=cached)
    for url in (settings.base_url, None):
        try:
            return float(calc_price(usage, settings.model or "", provider_api_url=url).total_price)
        except LookupError:
            continue
    return None
