"""Try a candidate on the current population, in workers that the search does not use."""

import contextlib
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from agents.reply_parsing import Unusable
from evolution.kernels.compiled import Array
from evolution.kernels.solutions import Solutions
from evolution.operators.feature_values import FeatureReader
from evolution.operators.operator import Operator, OperatorFailure
from evolution.operators.steering import cost_call, priority_call
from evolution.settings import Settings
from graph.cycle.sandboxed_operators import OPTION_COST, PRIORITY, SandboxedOperators
from sandbox.messages import SandboxError
from sandbox.source_check import check_source

_PHASE_SHARE = 0.4  # of the sandbox's deadline, were one operator to steer a whole generation


class Validator:
    def __init__(self, workers: SandboxedOperators, reader: FeatureReader, settings: Settings, seconds: float) -> None:
        self._workers, self._reader, self._settings = workers, reader, settings
        genes = len(reader.shop.machine) if settings.local_search == "tabu" else reader.shop.operation_count
        self._seconds_a_call = min(0.02, _PHASE_SHARE * seconds / settings.population) + 1.5e-6 * genes
        self._one_at_a_time = threading.Lock()

    def validate(self, candidate: Operator, sample: Solutions, rivals: Sequence[Operator] = ()) -> Operator:
        """The candidate, ready for the pool. Raises Unusable with what its author should change."""
        with self._trial():
            candidate = self._load(candidate)
            results = self._try(candidate, sample)
            self._check_speed(candidate, sample)
            for rival in rivals:
                self._check_differs(results, rival, sample)
        return candidate

    def reload(self, operator: Operator) -> Operator:
        """For one that passed before. It is not timed again, so a slower machine can repeat a run."""
        with self._trial():
            return self._load(operator)

    @contextlib.contextmanager
    def _trial(self) -> Iterator[None]:
        with self._one_at_a_time:
            try:
                yield
            except (SandboxError, OperatorFailure) as error:
                raise Unusable(error.reason, error.detail) from None
            finally:
                self._workers.keep_only(())

    def close(self) -> None:
        """Cut a validation short, and wait for its workers to go."""
        self._workers.kill()
        with self._one_at_a_time:
            self._workers.keep_only(())

    def _load(self, candidate: Operator) -> Operator:
        check_source(candidate.source)
        defined = self._workers.load(candidate)
        if PRIORITY not in defined:
            raise Unusable("no_code", f"the code does not define {PRIORITY}(jobs, operations) at the top level")
        return replace(candidate, has_option_cost=OPTION_COST in defined and self._settings.local_search == "tabu")

    def _try(self, operator: Operator, sample: Solutions) -> list[Array]:
        rows, shop = np.arange(sample.size), self._reader.shop
        (results,) = self._workers.run([priority_call(operator, self._reader, sample, rows, seed=0)])
        if not operator.has_option_cost:
            return [*results, np.zeros((sample.size, len(shop.machine)))]
        ((cost,),) = self._workers.run([cost_call(operator, self._reader, sample, rows, seed=0)])
        # Only the differences between one operation's options steer the search.
        return [*results, cost / 2 - np.repeat(cost[:, shop.first_option[:-1]], np.diff(shop.first_option), axis=1) / 2]

    def _check_speed(self, candidate: Operator, sample: Solutions) -> None:
        # The best of three, so that a busy machine rejects nobody.
        for _ in range(3):
            began = time.perf_counter()
            self._try(candidate, sample)
            took = (time.perf_counter() - began) / sample.size
            if took <= self._seconds_a_call:
                return
        raise Unusable(
            "slow",
            f"one call takes {1000 * took:.1f} ms, and the limit is {1000 * self._seconds_a_call:.1f} ms; "
            "use whole-array operations, not loops",
        )

    def _check_differs(self, results: list[Array], rival: Operator, sample: Solutions) -> None:
        with contextlib.suppress(OperatorFailure):  # a rival that fails is for the search to drop
            theirs = self._try(rival, sample)
            ranks_alike = all(np.array_equal(_ranks(results[kind]), _ranks(theirs[kind])) for kind in (0, 1))
            if ranks_alike and np.allclose(results[2], theirs[2]):
                raise Unusable("duplicate", f"it ranks genes just as {rival.name} does; try another idea")


def _ranks(priorities: Array) -> Array:
    """Within each row, with values that differ only by rounding taken as equal."""
    order = priorities.argsort(axis=1)
    ordered = np.take_along_axis(priorities, order, axis=1) / 2  # halved, so that no difference overflows
    rises = np.diff(ordered, axis=1, prepend=ordered[:, :1]) > 1e-11 * np.abs(ordered)
    ranks = np.empty_like(order)
    np.put_along_axis(ranks, order, rises.cumsum(axis=1), axis=1)
    return ranks
