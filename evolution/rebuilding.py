"""How the pool's best rule makes children: whole schedules when it is new, and stretches of the best one after that."""

import math
from dataclasses import dataclass, replace

import numpy as np

from evolution.kernels.solutions import Solutions
from evolution.operators.pool import Member
from evolution.rules.dispatch import Stretch
from evolution.rules.dispatcher import Dispatcher
from evolution.rules.program import Rule
from evolution.rules.tuning import with_logarithms
from evolution.state import Lineage, SearchState

_SECONDS, _MOST_TRIES = 0.02, 16  # of one core, and rebuilt stretches, in a generation
_JITTER = 0.1
# How a long walk's last cost grows with that of its start, and falls with its time. Both are exponents, roughly
# fitted on plants of 2,400 operations.
_START_MATTERS, _TIME_MATTERS = 0.55, 0.075


@dataclass
class Rebuilding:
    """Where all children are one long walk, a rule takes all of them or none."""

    dispatcher: Dispatcher
    is_one_walk: bool

    def renew(self, children: Solutions, state: SearchState, best: Member, random: np.random.Generator) -> Lineage:
        """Put rule-built schedules in the place of some children."""
        rule, score, lineage = best.operator.rule, best.operator.score or 0, state.lineage
        assert rule
        if state.progress < lineage.began_at:  # a new epoch
            lineage = replace(lineage, began_at=0)
        if score != lineage.offered:
            lineage = replace(lineage, offered=score, zeal=1)
            is_chosen_start = (
                state.generation == 0 and best.operator.is_initial and not self.dispatcher.shop.has_earlier_plan
            )
            if is_chosen_start or not self.is_one_walk or _is_worth_starting_over(score, lineage, state.progress):
                share = 1 if is_chosen_start or self.is_one_walk else 0.25
                _put_last(children, self.dispatcher.solutions([rule]), math.ceil(share * children.size))
                return replace(lineage, origin=score, began_at=state.progress * self.is_one_walk)
        most = min(max(_SECONDS / self.dispatcher.seconds_a_schedule, 1), _MOST_TRIES)
        if not (tries := int(lineage.zeal * most + random.random())):
            return lineage
        rebuilt = self._rebuilt(state.best, rule, tries, random)
        if rebuilt.cost[0] >= min(state.cost, children.cost.min()):
            return replace(lineage, zeal=max(lineage.zeal / 2, 0.1 / most))
        _put_last(children, rebuilt, children.size if self.is_one_walk else 1)
        return replace(lineage, zeal=1)

    def _rebuilt(self, best: Solutions, rule: Rule, tries: int, random: np.random.Generator) -> Solutions:
        """The best of some copies, each with one stretch filled anew by the rule with slightly other numbers."""
        count, centre = self.dispatcher.shop.operation_count, np.log(list(rule.parameters.values()))
        rules = [with_logarithms(rule, centre + _JITTER * random.normal(size=len(centre))) for _ in range(tries)]
        firsts, lengths = (
            random.integers(count, size=tries).tolist(),
            (count ** random.uniform(0.5, 1.2, tries)).tolist(),
        )
        copies = best.take([0] * tries)
        stretches = [
            Stretch(first, min(count, first + math.ceil(length))) for first, length in zip(firsts, lengths, strict=True)
        ]
        self.dispatcher.rebuild(copies, rules, stretches)
        return copies.best()


def _is_worth_starting_over(score: float, lineage: Lineage, progress: float) -> bool:
    """A walk is far ahead of any rule's bare schedule, so the two starts are compared, and the time that is left."""
    time_left = (1 - progress) / max(1 - lineage.began_at, 1e-9)
    return score**_START_MATTERS < lineage.origin**_START_MATTERS * time_left**_TIME_MATTERS


def _put_last(children: Solutions, solution: Solutions, count: int) -> None:
    children.put(children.cost.argsort(kind="stable")[-count:], solution.take([0] * count))
