"""In learning, a candidate must pass as in a run, and then score well enough over all shops."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

from agents.reply_parsing import Unusable
from evolution.kernels.solutions import Solutions
from evolution.operators.feature_values import FeatureReader
from evolution.operators.kinds import PICKING
from evolution.operators.operator import Operator
from graph.cycle.sandboxed_operators import SandboxedOperators
from graph.cycle.validation import Validator
from graph.learning.evaluator import CrossShopScorer, Evaluator
from graph.learning.inputs import LearningInputs


class CrossShopValidator(Validator):
    """Gives each operator that passes its mean score. The shops that are held out do not count."""

    def __init__(
        self, workers: SandboxedOperators, reader: FeatureReader, inputs: LearningInputs, evaluator: Evaluator
    ) -> None:
        super().__init__(
            workers,
            reader,
            inputs.run_inputs.settings,
            inputs.trials.limits.seconds,
            CrossShopScorer(inputs, evaluator),
        )
        self._evaluator = evaluator

    def validate(self, candidate: Operator, sample: Solutions, rivals: Sequence[Operator] = ()) -> Operator:
        if not self._evaluator.trials.wants_rules:
            rivals = [replace(each, score=None) for each in rivals]
        return self._scored(super().validate(candidate, sample, rivals))

    def check_gain(self, candidate: Operator, rivals: Sequence[Operator]) -> None:
        scores = [each.score or 0 for each in rivals]
        if self._evaluator.trials.wants_rules:
            super().check_gain(candidate, rivals)
        elif len(rivals) >= self._capacity and (candidate.score or 0) >= max(scores):
            reach = f"{min(scores):.2f} to {max(scores):.2f}"
            raise Unusable("no_gain", f"it scores {candidate.score:.2f}, and the pool {reach}; try another idea")

    def reload(self, operator: Operator) -> Operator:
        return self._scored(super().reload(operator))

    def _scored(self, operator: Operator) -> Operator:
        trials = self._evaluator.trials
        if trials.wants_rules and not operator.rule:
            raise Unusable("no_code", f"these shops are scored by a rule, so define {PICKING.signature}")
        score = fmean(self._evaluator.scores(operator, trials.learnt_on).values())
        return replace(operator, score=score, untuned_score=operator.untuned_score if trials.wants_rules else None)
