"""Run untrusted functions on arrays, each source in a confined process of its own."""

__all__: list[str] = []
