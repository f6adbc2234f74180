"""Call a function once on symbolic arrays, and write down what it computes. All of this runs in the worker."""

__all__: list[str] = []
