"""Try a candidate on the current population, in workers that the search does not use."""

import contextlib
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from agents.reply_parsing import Unusable
from evolution.engines import ENGINES
from evolution.kernels.compiled import Array
from evolution.kernels.solutions import Solutions
from evolution.operators.feature_values import FeatureReader
from evolution.operators.kinds import PRIORITY, Kind
from evolution.operators.operator import Operator, OperatorFailure
from evolution.operators.steering import call_of
from evolution.settings import Settings
from graph.cycle.sandboxed_operators import SandboxedOperators
from sandbox.messages import SandboxError
from sandbox.source_check import check_source

_PHASE_SHARE = 0.4  # of the sandbox's deadline, were one operator to steer a whole generation


class Validator:
    """Decides whether a candidate may enter the pool, and tells its author why not."""

    def __init__(self, workers: SandboxedOperators, reader: FeatureReader, settings: Settings, seconds: float) -> None:
        self._workers, self._reader = workers, reader
        self._kinds = ENGINES[settings.local_search].kinds
        genes = max(output.length(reader.shop) for kind in self._kinds for output in kind.outputs)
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
        if PRIORITY.name not in defined:
            raise Unusable("no_code", f"the code does not define {PRIORITY.signature} at the top level")
        return replace(candidate, functions=tuple(kind.name for kind in self._kinds if kind.name in defined))

    def _try(self, operator: Operator, sample: Solutions) -> list[tuple[Kind, Array]]:
        """Each output of each kind. A function that the operator lacks steers like one that returns zeros."""
        outputs = []
        for kind in self._kinds:
            if kind.name in operator.functions:
                call = call_of(kind, operator, self._reader, sample, np.arange(sample.size), seed=0)
                (results,) = self._workers.run([call])
            else:
                results = [np.zeros((sample.size, output.length(self._reader.shop))) for output in kind.outputs]
            outputs += [(kind, values) for values in results]
        return outputs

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

    def _check_differs(self, results: list[tuple[Kind, Array]], rival: Operator, sample: Solutions) -> None:
        shop = self._reader.shop
        with contextlib.suppress(OperatorFailure):  # a rival that fails is for the search to drop
            pairs = zip(results, self._try(rival, sample), strict=True)
            if all(
                np.allclose(kind.effect(ours, shop), kind.effect(theirs, shop)) for (kind, ours), (_, theirs) in pairs
            ):
                raise Unusable("duplicate", f"it ranks genes just as {rival.name} does; try another idea")
