"""Run the search with its agents: `solve(config)`, or `await asolve(config)` in a notebook."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from graph.result import Result
    from graph.solving import asolve, solve

__all__ = ["Result", "asolve", "solve"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that --help does not wait for Numba.
    if name not in __all__:
        raise AttributeError(f"module 'graph' has no attribute {name!r}")
    from graph import result, solving

    return getattr(result if name == "Result" else solving, name)
