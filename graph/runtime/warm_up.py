"""Compile or load just the kernels that a shop needs before the clock starts, by running them on a tiny one."""

import contextlib
import subprocess
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numba.core import event

from evolution.engines.choice import ENGINES
from evolution.kernels.compiled import Array
from evolution.kernels.shop import Shop, flatten
from evolution.operators.operator import Call, Operator
from evolution.rules.instructions import run_on
from evolution.rules.textbook import TEXTBOOK
from evolution.search import Search
from evolution.settings import LocalSearchName, Settings, usable_cores
from evolution.snapshot import take_snapshot
from fjsp.instance import Instance, Job, Operation, Option, Resource
from fjsp.objective import MAKESPAN

_JOB = Job("1", (Operation("1", (Option(0, 1), Option(1, 2))),) * 2)


class Needs(NamedTuple):
    """These facts decide which kernels a run uses."""

    engine: LocalSearchName
    factories: int
    has_extras: bool
    dispatches: bool
    has_resources: bool = False

    @property
    def instance(self) -> Instance:
        """A tiny shop that needs the same kernels."""
        second_job = _JOB._replace(release=1) if self.has_extras else _JOB
        resources = (Resource("1"),) if self.has_resources else ()
        return Instance("tiny", (_JOB, second_job), ("1", "2"), factories=self.factories, resources=resources)


_warmed: set[Needs] = set()


class _ZeroOperators:
    """Stands in for the sandbox, and answers every call with zeros."""

    def run(self, calls: Sequence[Call]) -> list[list[Array]]:
        return [[np.zeros((call.rows, size)) for size in call.results.values()] for call in calls]


class _FirstCompilation(event.Listener):
    """Calls a function once, when Numba first begins to compile."""

    def __init__(self, act: Callable[[], None]) -> None:
        self._pending = [act]

    def on_start(self, event: Any) -> None:
        if self._pending:
            self._pending.pop()()

    def on_end(self, event: Any) -> None:
        """Only the start is of interest."""


def warm_up(settings: Settings, shop: Shop, announce: Callable[[], None]) -> None:
    """Run a generation on a tiny shop like this one. `announce` is called if the disk cache lacks a kernel."""
    engine = ENGINES[settings.local_search]
    has_extras, has_resources = shop.extras is not None, shop.modes is not None
    needs = Needs(settings.local_search, min(shop.factories, 2), has_extras, settings.dispatches, has_resources)
    if needs in _warmed:
        return
    helpers: list[subprocess.Popen[bytes]] = []
    brief = replace(settings, population=64, moves=10, crossover=1, mutation=1, threads=1, features="extended")

    def on_first_compilation() -> None:
        announce()
        if engine.compile_walk and usable_cores() > 1 and not has_begun_search:
            helpers.append(_start_helper(needs))
            cleanup.callback(helpers[0].wait)
            cleanup.callback(helpers[0].kill)

    has_begun_search = False
    with (
        contextlib.ExitStack() as cleanup,
        event.install_listener("numba:compile", _FirstCompilation(on_first_compilation)),
        contextlib.closing(Search(flatten(needs.instance), brief, _ZeroOperators())) as search,
    ):
        state = search.first_state()
        take_snapshot(needs.instance, MAKESPAN, search, 1, state)
        if needs.dispatches:
            rule = TEXTBOOK["edd"].formula.rule
            search.dispatcher().solutions([rule])
            run_on(rule.picking.code, np.zeros((rule.picking.features, 1)))
        has_begun_search = True
        for helper in helpers:
            helper.wait()
        state.pool.swap(Operator("zeros", "", "", functions=tuple(kind.name for kind in engine.kinds)), None, 0)
        state.progress = 0.5  # by when an engine uses all its parts
        search.step(state)
    _warmed.add(needs)


def _start_helper(needs: Needs) -> "subprocess.Popen[bytes]":
    """Numba compiles on one thread, so another process puts the largest kernel into the cache meanwhile."""
    code = (
        f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import Needs, compile_walk; compile_walk({needs!r})"
    )
    quiet: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    return subprocess.Popen([sys.executable, "-P", "-c", code, *sys.path], **quiet)


def compile_walk(needs: Needs) -> None:
    """Compile the engine's largest kernel. This is what the helper process runs."""
    if compile_it := ENGINES[needs.engine].compile_walk:
        compile_it(flatten(needs.instance))
