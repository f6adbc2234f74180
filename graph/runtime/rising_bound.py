"""A run's lower bound: the quick one at once, and a better one from beside the search."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from fjsp.bounds import prepare_relaxations, quick_bound, relaxed_bound
from fjsp.instance import Instance


class RisingBound:
    """Its values are in ticks."""

    def __init__(self, instance: Instance, quick: int | None = None) -> None:
        self._instance = instance
        self.quick = self.value = quick_bound(instance) if quick is None else quick
        self._coming: Future[int] | None = None

    def prepare(self) -> None:
        """Before the clock starts."""
        prepare_relaxations(self._instance)

    def start(self) -> None:
        thread = ThreadPoolExecutor(1, "bound")
        self._coming = thread.submit(relaxed_bound, self._instance)
        thread.shutdown(wait=False)

    def collect(self, announce: Callable[[int], None], waits: bool) -> None:
        """Take the better one over if it is there. Waiting for it takes a fraction of a second at most."""
        if self._coming and (waits or self._coming.done()):
            found, self._coming = self._coming.result(), None
            if found > self.value:
                self.value = found
                announce(found)
