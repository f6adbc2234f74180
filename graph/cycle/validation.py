"""Try a candidate on the current population, in workers that the search does not use."""

import contextlib
import math
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from agents.reply_parsing import Unusable
from agents.role import TrialReport
from evolution.engines.choice import ENGINES
from evolution.kernels.compiled import Array
from evolution.kernels.solutions import Solutions
from evolution.operators.feature_values import FeatureReader
from evolution.operators.kinds import RULE_KINDS, Kind
from evolution.operators.operator import Operator, OperatorFailure
from evolution.operators.steering import call_of
from evolution.rules.scorer import RuleScorer
from evolution.settings import Settings
from evolution.snapshot import Snapshot
from graph.cycle.rule_trial import RuleTrial, report_on_score
from graph.cycle.sandboxed_operators import SandboxedOperators
from graph.cycle.steering_trial import SteeringTrial
from sandbox.messages import SandboxError
from sandbox.source_check import check_source

_DEADLINE_SHARE = 0.4  # of the sandbox's deadline, which one operator may need for a whole population
_LEAST_SPEED_TRIES = 3
_SPEED_CHECK_SECONDS = 0.5  # how long a candidate is tried again before it is rejected as slow


class Validator:
    """Decides whether a candidate may enter the pool, and tells its author why not."""

    def __init__(
        self,
        workers: SandboxedOperators,
        reader: FeatureReader,
        settings: Settings,
        seconds: float,
        scorer: RuleScorer | None = None,
    ) -> None:
        self._workers = workers
        self._reader = reader
        self._capacity = settings.pool
        self.scorer = scorer or RuleScorer(reader.shop, settings.threads, settings.tuning_seconds)
        self._rules = RuleTrial(workers, self.scorer, settings.seed)
        self._steering = SteeringTrial(reader.shop, settings, workers)
        self._kinds = ENGINES[settings.local_search].kinds
        genes = max(output.length(reader.shop) for kind in self._kinds for output in kind.outputs)
        self.seconds_a_call = min(0.02, _DEADLINE_SHARE * seconds / settings.population) + 1.5e-6 * genes
        self._one_at_a_time = threading.Lock()

    def validate(self, candidate: Operator, sample: Solutions, rivals: Sequence[Operator] = ()) -> Operator:
        """Return the candidate ready for the pool, or raise Unusable with what its author should change.

        It is tried on the `sample` of solutions, and must differ from its `rivals`, the operators in the pool.
        """
        with self._trial():
            candidate, rule_functions = self._load(candidate)
            results = self._outputs(candidate, sample)
            if candidate.functions:
                self._check_speed(candidate, sample)
            if rule_functions:
                best_score = min((each.score for each in rivals if each.score is not None), default=math.inf)
                candidate = self._rules.tuned(candidate, rule_functions, best_score)
            for rival in rivals:
                self._check_differs(candidate, results, rival, sample)
        return candidate

    def try_out(self, candidate: Operator, snapshot: Snapshot) -> TrialReport:
        """Validate the candidate and say how well it does, or raise Unusable."""
        candidate = self.validate(candidate, snapshot.sample, snapshot.operators)
        if candidate.score is not None:
            return report_on_score(candidate, snapshot.operators, self.scorer.value_of)
        with self._trial():
            self._workers.load(candidate)
            return self._steering.report(candidate, snapshot)

    def reload(self, operator: Operator) -> Operator:
        """Load an operator that has passed before. It is not timed or tuned, so a slower machine can repeat a run."""
        with self._trial():
            operator, rule_functions = self._load(operator)
            return self._rules.scored(operator) if rule_functions else operator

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
        self.scorer.close()
        self._steering.halt()
        with self._one_at_a_time:
            self._steering.close()
            self._workers.keep_only(())

    def _load(self, candidate: Operator) -> tuple[Operator, set[str]]:
        """Return the candidate with the functions that the engine will call, and the names of its rule's functions."""
        check_source(candidate.source)
        defined = self._workers.load(candidate)
        called = tuple(kind.name for kind in self._kinds if kind.name in defined)
        traced = defined & {kind.name for kind in RULE_KINDS}
        if not (called or traced):
            wanted = " or ".join([kind.signature for kind in self._kinds] + [kind.signature for kind in RULE_KINDS])
            raise Unusable("no_code", f"the code does not define {wanted} at the top level")
        return replace(candidate, functions=called), traced

    def _outputs(self, operator: Operator, sample: Solutions) -> list[tuple[Kind, Array]]:
        """Call each steering function on the sample. One that the operator lacks counts as returning zeros."""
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
        """One quick try is enough, since a busy machine can only make a try slower."""
        tries: list[float] = []
        while len(tries) < _LEAST_SPEED_TRIES or sum(tries) < _SPEED_CHECK_SECONDS:
            began = time.perf_counter()
            self._outputs(candidate, sample)
            tries.append(time.perf_counter() - began)
            if tries[-1] / sample.size <= self.seconds_a_call:
                return
        took = min(tries) / sample.size
        raise Unusable(
            "slow",
            f"one call takes {1000 * took:.1f} ms, and the limit is {1000 * self.seconds_a_call:.1f} ms; "
            "use whole-array operations, not loops",
        )

    def _check_differs(
        self, candidate: Operator, results: list[tuple[Kind, Array]], rival: Operator, sample: Solutions
    ) -> None:
        """Reject a candidate that does just what the rival does."""
        shop = self._reader.shop
        if candidate.score != rival.score:
            return
        if candidate.rule and rival.rule and candidate.rule.picking.steps != rival.rule.picking.steps:
            return
        behaviour = "builds its schedule" if candidate.rule else "ranks genes"
        with contextlib.suppress(OperatorFailure):  # a rival that fails is for the search to drop
            pairs = zip(results, self._outputs(rival, sample), strict=True)
            if all(
                np.allclose(kind.effect(ours, shop), kind.effect(theirs, shop)) for (kind, ours), (_, theirs) in pairs
            ):
                raise Unusable("duplicate", f"it {behaviour} just as {rival.name} does; try another idea")

    def check_gain(self, candidate: Operator, rivals: Sequence[Operator]) -> None:
        """A rule enters a full pool only if it beats the worst rule there. Raises Unusable if not."""
        if len(rivals) < self._capacity:
            return
        scores = [rival.score for rival in rivals if rival.score is not None]
        if candidate.score is not None and scores and candidate.score >= max(scores):
            untuned, tuned, best, worst = map(
                self.scorer.value_of, (candidate.untuned_score or 0, candidate.score, min(scores), max(scores))
            )
            raise Unusable(
                "no_gain",
                f"its score is {untuned} as written and {tuned} with tuned numbers, while the pool's rules "
                f"reach {best} to {worst}; change its form, since the numbers are tuned for you",
            )
