"""Run untrusted functions on arrays or trace them to programs, each source in a confined process of its own."""

__all__: list[str] = []
