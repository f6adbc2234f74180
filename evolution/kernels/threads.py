"""Spread a kernel's rows over threads."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from evolution.kernels.compiled import Array
from evolution.kernels.decoder import decode_rows
from evolution.kernels.scratch import new_scratch
from evolution.kernels.shop import Shop
from evolution.kernels.solutions import Solutions

_LEAST_GENES_A_THREAD = 10_000  # below this, waking a thread costs more than it saves


class KernelThreads:
    """The search's threads, each with working memory of its own."""

    def __init__(self, shop: Shop, threads: int) -> None:
        self.count = threads
        self.share_in_use = 1.0  # less while improvers have some of the cores
        self._shop = shop
        self._scratch = [new_scratch(shop) for _ in range(threads)]
        self._helpers = ThreadPoolExecutor(max(threads - 1, 1), "kernel")

    def run(
        self,
        kernel: Callable[..., None],
        rows: Array,
        *arguments: Any,
        decode: Solutions | None = None,
        bare: bool = False,
        workspaces: Sequence[Any] = (),
    ) -> None:
        """Call kernel(some rows, scratch, shop, *arguments) for all the rows, then decode them if asked.

        With `bare` the shop comes without its extras. Of `workspaces`, each thread gets its own as a last argument.
        """
        if not len(rows):
            return  # so that a kernel that is never needed is never compiled
        threads = max(1, min(self._in_use, len(rows) * self._shop.operation_count // _LEAST_GENES_A_THREAD))

        def work(thread: int) -> None:
            part = rows[len(rows) * thread // threads : len(rows) * (thread + 1) // threads]
            shop = self._shop.bare if bare else self._shop
            kernel(part, self._scratch[thread], shop, *arguments, *workspaces[thread : thread + 1])
            if decode:
                decode_rows(part, self._scratch[thread], self._shop, decode)

        self._each(work, threads)

    def share(self, work: Callable[[int, int], object], count: int) -> None:
        """Call work(thread, index) for each index, on whichever thread is free."""
        indices = iter(range(count))

        def take_turns(thread: int) -> None:
            for index in indices:
                work(thread, index)

        self._each(take_turns, min(self._in_use, count))

    @property
    def _in_use(self) -> int:
        return max(1, round(self.share_in_use * self.count))

    def _each(self, work: Callable[[int], None], threads: int) -> None:
        """Call work(thread) on that many threads at once, this one included."""
        others = [self._helpers.submit(work, thread) for thread in range(1, threads)]
        work(0)
        for other in others:
            other.result()

    def close(self) -> None:
        self._helpers.shutdown()
