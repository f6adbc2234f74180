"""Compile or load the kernels before the clock starts."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numba.core import event

from evolution.kernels.compiled import Array
from evolution.kernels.shop import flatten
from evolution.operators.operator import Call, Operator
from evolution.search import Search
from evolution.settings import Settings
from evolution.snapshot import take_snapshot
from fjsp.instance import Instance, Job, Operation, Option
from fjsp.objective import MAKESPAN

_JOB = Job("1", (Operation("1", (Option(0, 1), Option(1, 2))),) * 2)
_TINY = Instance("tiny", (_JOB, _JOB), ("1", "2"))
_warmed: set[tuple[str, int]] = set()


class _Zeros:
    """Stands in for the sandbox."""

    def run(self, calls: Sequence[Call]) -> list[list[Array]]:
        return [[np.zeros((call.rows, size)) for size in call.results.values()] for call in calls]


class _FirstCompilation(event.Listener):
    """Announces once that Numba has begun to compile."""

    def __init__(self, announce: Callable[[], None]) -> None:
        self._pending = [announce]

    def on_start(self, event: Any) -> None:
        if self._pending:
            self._pending.pop()()

    def on_end(self, event: Any) -> None:
        """Only the start is of interest."""


def warm_up(settings: Settings, factories: int, announce: Callable[[], None]) -> None:
    """Run one generation on a tiny shop. `announce` is called if the disk cache lacks a kernel."""
    if (kind := (settings.local_search, min(factories, 2))) in _warmed:
        return
    tiny = replace(_TINY, factories=kind[1])
    with event.install_listener("numba:compile", _FirstCompilation(announce)):
        search = Search(
            flatten(tiny), replace(settings, population=2, moves=10, threads=1, features="extended"), _Zeros()
        )
        state = search.first_state()
        state.pool.swap(Operator("zeros", "", "", functions=tuple(kind.name for kind in search.engine.kinds)), None, 0)
        search.step(state)
        take_snapshot(tiny, MAKESPAN, search.reader, 1, state)
        search.close()
    _warmed.add(kind)
