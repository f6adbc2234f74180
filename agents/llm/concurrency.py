"""Limit the requests in flight: in all by `llm.concurrency`, and for a server that has run out of shared context."""

import contextlib
import math
from collections import defaultdict
from collections.abc import AsyncIterator
from dataclasses import dataclass

import anyio


@dataclass(eq=False)
class InFlight:
    """Stands for one request under way."""

    server: str
    peak: int = 1  # the most requests that its server had from this run at one time, while it was under way


class Concurrency:
    """Makes requests wait for their turn, first come first served."""

    def __init__(self, limit: int | None) -> None:
        self._overall = anyio.CapacityLimiter(limit or math.inf)
        self._by_server: dict[str, anyio.CapacityLimiter] = defaultdict(lambda: anyio.CapacityLimiter(math.inf))
        self._in_flight: list[InFlight] = []

    @contextlib.asynccontextmanager
    async def slot(self, server: str) -> AsyncIterator[InFlight]:
        async with self._by_server[server], self._overall:
            request = InFlight(server)
            self._in_flight.append(request)
            together = [each for each in self._in_flight if each.server == server]
            for each in together:
                each.peak = max(each.peak, len(together))
            try:
                yield request
            finally:
                self._in_flight.remove(request)

    def lower(self, crowded: InFlight) -> int:
        """Halve the limit of the server that had no room for this request beside others, and return the new one."""
        limiter = self._by_server[crowded.server]
        limiter.total_tokens = int(min(limiter.total_tokens, max(1, crowded.peak // 2)))
        return int(limiter.total_tokens)
