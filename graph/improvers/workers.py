"""Run improvers in confined workers, and check what they return."""

import contextlib
import threading
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from evolution.improvers import predefined
from evolution.improvers.checking import InvalidSolution, checked_solution
from evolution.kernels.compiled import Array
from evolution.kernels.shop import Shop
from evolution.kernels.solutions import Solutions
from evolution.operators.operator import Operator
from graph.improvers.code_store import store_code, stored_code
from sandbox.compiling.handle import CompilingHandle
from sandbox.launcher import Launcher
from sandbox.messages import SandboxError
from sandbox.worker_handle import Limits

_PREDEFINED = Path(predefined.__file__).read_text("utf-8")
_FIRST_CALL_SECONDS = 0.3  # the prompt names this
# By how much a call may overrun before it counts as hanging: for loading cached code, and for preparing a large shop.
_GRACE_SECONDS, _GRACE_SHARE, _GRACE_AN_OPTION = 2.0, 0.25, 5e-5


class Returned(NamedTuple):
    """An improver's two arrays, and the solution that our own decoder makes of them."""

    order: Array
    choice: Array
    solution: Solutions


class ImproverWorkers:
    """Keeps each improver's worker between its slices. Any thread may call it; a failure raises SandboxError."""

    def __init__(self, launcher: Launcher, limits: Limits, shop: Shop, view: predefined.Shop) -> None:
        self._launcher, self._limits, self._shop, self._view = launcher, limits, shop, view
        self._predefined = _PREDEFINED + "\nend_times = end_times_in_lanes\n" * view.has_resources
        self._grace = _GRACE_SECONDS + limits.seconds + _GRACE_AN_OPTION * len(shop.machine)
        self._idle: dict[str, list[CompilingHandle]] = defaultdict(list)  # by source
        self._busy: set[CompilingHandle] = set()
        self._lock = threading.Lock()
        self._is_closed = False

    def suited(self, operators: Sequence[Operator]) -> list[Operator]:
        """Return those whose `suits` accepts the shop. They share a worker, so pass only one that is not our own."""
        found = []
        with self._in_use(CompilingHandle(self._launcher, self._limits, will_compile=False), keep_for=None) as worker:
            for operator in operators:
                worker.load_program(self._predefined, operator.source, self._view._asdict(), b"", self._grace)
                if worker.holds("suits", self._grace):
                    found.append(operator)
        return found

    def is_compiled(self, operator: Operator) -> bool:
        return bool(stored_code(self._predefined, operator.source))

    def compile(self, operator: Operator, start: Solutions) -> None:
        """Call the improver briefly, which compiles it or loads it from the cache. Its result is only checked."""
        with self._worker_of(operator) as worker:
            self._call(worker, operator, start, _FIRST_CALL_SECONDS, seed=0)

    def run(self, operator: Operator, start: Solutions, seconds: float, seed: int) -> Returned:
        """Run one slice. If a worker has to be started first, that comes out of the seconds."""
        until = time.monotonic() + seconds
        with self._worker_of(operator) as worker:
            return self._call(worker, operator, start, max(until - time.monotonic(), seconds / 10), seed)

    def release(self, operator: Operator) -> None:
        """End the improver's idle workers."""
        with self._lock:
            workers = self._idle.pop(operator.source, [])
        for worker in workers:
            worker.close()

    def close(self) -> None:
        """End all workers, now and later. Whoever waits for one gets a SandboxError."""
        with self._lock:
            self._is_closed = True
            for worker in self._busy:
                worker.kill()
            for workers in self._idle.values():
                while workers:
                    workers.pop().close()

    def _call(
        self, worker: CompilingHandle, operator: Operator, start: Solutions, seconds: float, seed: int
    ) -> Returned:
        arrays = {"order": start.sequence[0], "choice": start.choice[0]}
        order, choice = worker.transform("improve", arrays, [seconds, seed], (1 + _GRACE_SHARE) * seconds + self._grace)
        if worker.has_compiled:
            store_code(worker.compiled_code(self._grace), self._predefined, operator.source)
        try:
            return Returned(order, choice, checked_solution(self._shop, self._view, order, choice))
        except InvalidSolution as problem:
            raise SandboxError("invalid", str(problem)) from None

    @contextlib.contextmanager
    def _worker_of(self, operator: Operator) -> Iterator[CompilingHandle]:
        """Yield a loaded worker. It is kept for the next slice only if all went well."""
        with self._lock:
            idle = self._idle[operator.source]
            kept = idle.pop() if idle else None
        with self._in_use(kept or CompilingHandle(self._launcher, self._limits), keep_for=operator.source) as worker:
            if not kept:
                code = stored_code(self._predefined, operator.source)
                worker.load_program(self._predefined, operator.source, self._view._asdict(), code, self._grace)
            yield worker

    @contextlib.contextmanager
    def _in_use(self, worker: CompilingHandle, keep_for: str | None) -> Iterator[CompilingHandle]:
        with self._lock:
            self._busy.add(worker)
            if self._is_closed:
                worker.kill()
        is_sound = False
        try:
            yield worker
            is_sound = True
        finally:
            with self._lock:
                self._busy.remove(worker)
                if is_sound and keep_for and not self._is_closed:
                    self._idle[keep_for].append(worker)
                else:
                    worker.close()
