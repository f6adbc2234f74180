"""Put a deadline on a blocking pipe, on any system."""

import threading
from collections.abc import Callable

_TICK = 0.05


class Watchdog:
    """Calls `bite` when it stays armed for too long.

    It counts its own ticks instead of reading a clock, so a suspended laptop or Ctrl-Z blames nobody.
    """

    def __init__(self, bite: Callable[[], object]) -> None:
        self.has_bitten = False
        self._left: list[float] | None = None
        self._closed = threading.Event()
        threading.Thread(target=self._watch, args=(bite,), name="watchdog", daemon=True).start()

    def arm(self, seconds: float) -> None:
        self._left = [seconds]

    def disarm(self) -> None:
        self._left = None

    def close(self) -> None:
        self._closed.set()

    def _watch(self, bite: Callable[[], object]) -> None:
        while not self._closed.wait(_TICK):
            if left := self._left:
                left[0] -= _TICK
                if left[0] < 0:
                    self.has_bitten = True
                    bite()
                    return
