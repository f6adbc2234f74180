"""Try out a dispatching rule: trace it into a program, check that against the function, tune it and score it."""

import zlib
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from agents.offline.rule_source import function_source
from agents.reply_parsing import Unusable
from agents.role import TrialReport
from evolution.kernels.compiled import Array
from evolution.operators.kinds import RULE_KINDS, RuleKind
from evolution.operators.operator import Operator
from evolution.rules.instructions import run_on
from evolution.rules.program import Program, Rule
from evolution.rules.scorer import RuleScorer
from evolution.rules.textbook import TEXTBOOK, textbook_for
from graph.cycle.sandboxed_operators import SandboxedOperators
from sandbox.literals import with_values

_QUEUE_LENGTHS = (2, 7, 21)  # the numbers of candidates that a program is checked on
_COUNTS = {"operations_left", "same_family", "flexibility", "weight", "family_weight"}
_OFTEN_ZERO = {"setup", "surcharge", "idle", "wait", "waited", "pause", "detour", "backlog", "work_ahead", "next_queue"}


@dataclass
class RuleTrial:
    """Tunes and scores the rule of an operator whose worker is loaded. Its methods raise Unusable."""

    workers: SandboxedOperators
    scorer: RuleScorer
    seed: int

    def tuned(self, operator: Operator, defined: Collection[str], score_to_beat: float) -> Operator:
        """Return the operator with its numbers tuned and a textbook function for each one that is not `defined`."""
        textbook = TEXTBOOK[textbook_for(self.scorer.shop)[0]].formula
        for kind, tree in zip(RULE_KINDS, textbook, strict=True):
            if kind.name not in defined:
                added = f"# Added, since the operator has none.\n{function_source(kind, tree)}"
                operator = replace(operator, source=f"{operator.source.rstrip()}\n\n\n{added}")
                self.workers.load(operator)
        rule = self._traced(operator)
        untuned, best = self.scorer.tune(rule, zlib.crc32(f"{self.seed} {operator.name}".encode()), score_to_beat)
        changed = {number: value for number, value in best.rule.parameters.items() if value != rule.parameters[number]}
        operator = replace(operator, source=with_values(operator.source, changed), untuned_score=untuned)
        self.workers.load(operator)
        return self.scored(operator)  # from the new source, so that the file is what was scored

    def scored(self, operator: Operator) -> Operator:
        """Return the operator with its rule as a program, and the cost of the schedule that it builds."""
        rule = self._traced(operator)
        return replace(operator, rule=rule, score=float(self.scorer.scores([rule])[0]))

    def _traced(self, operator: Operator) -> Rule:
        return Rule(*(self._program(operator, kind) for kind in RULE_KINDS))

    def _program(self, operator: Operator, kind: RuleKind) -> Program:
        traced = self.workers.trace(operator, kind)
        try:
            program = Program(len(kind.features), traced.constants, traced.steps, traced.literals)
        except ValueError as error:
            raise Unusable("untraceable", f"{kind.name}: {error}") from None
        for count in _QUEUE_LENGTHS:
            features = _sample_features(kind, count)
            traced_values = run_on(program.code, features)
            real_values = self.workers.priorities(operator, kind, features)
            scale = np.abs(real_values[np.isfinite(real_values)]).max(initial=0)
            if not np.allclose(traced_values, real_values, rtol=1e-4, atol=1e-7 * scale, equal_nan=True):
                raise Unusable(
                    "untraceable",
                    f"{kind.name} gives other numbers on real arrays than its trace does; let it depend only on its "
                    "argument, keep no state between calls, and use plain NumPy arithmetic",
                )
        return program


def report_on_score(draft: Operator, pool: Sequence[Operator], value_of: Callable[[float], float]) -> TrialReport:
    """Say how a scored draft compares with the pool, and what tuning has made of its numbers."""
    score = value_of(draft.score or 0)
    text = f"Its score is {score}, and lower is better."
    if draft.untuned_score is not None:
        text = f"Its score is {value_of(draft.untuned_score)} as written and {score} once tuned; lower is better."
    if rivals := sorted(value_of(each.score) for each in pool if each.score is not None):
        text += f" The pool's scores are {', '.join(map(str, rivals))}."
    if draft.untuned_score not in (None, draft.score):
        text += f" This is the tuned code:\n```python\n{draft.source.rstrip()}\n```"
    return TrialReport.of(text, score)


def _sample_features(kind: RuleKind, count: int) -> Array:
    """Make up a row for each feature, with values of the kind that it has in a shop."""
    random = np.random.default_rng(count)
    rows = random.lognormal(size=(len(kind.features), count))
    for name, row in zip(kind.features, rows, strict=True):
        if name in _COUNTS:
            row[:] = np.ceil(row)
        elif name in _OFTEN_ZERO:
            row[1::2] = 0
        elif name == "time_to_due":
            row[:] = 10 * np.log(row)
        elif name == "set_up_elsewhere":
            row[:] = np.arange(count) % 2
        elif name == "queue":
            row[:] = count
    return rows
