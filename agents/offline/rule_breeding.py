"""Genetic programming on rules. A rule is a sum of terms, and a step adds, drops, changes or borrows one."""

import math
from dataclasses import dataclass
from random import Random

from agents.offline.rule_source import Term, subtree_end, sum_of, terms_of
from evolution.operators.features import features_of
from evolution.operators.kinds import RULE_KINDS
from evolution.rules.bench import Bench
from evolution.rules.formula import Formula, Tree
from evolution.rules.instructions import ARITY

_EFFORT = 2.5  # in tunings
_BROOD, _PARENTS = 32, 6
_MOST_SYMBOLS = 90
_JITTER = 0.15
_PARSIMONY = 0.0004  # of the score, for each symbol. A short rule is quicker to run, and to read
# The middle of the weights that are worth trying, for features that are seldom near 1.
_USUAL_WEIGHT = {"time_to_due": 0.03, "work_left": 0.2, "path_left": 0.2, "operations_left": 0.2, "waited": 0.03}
_USUAL_WEIGHT |= {
    "next_queue": 0.04,
    "backlog": 0.2,
    "work_ahead": 0.3,
    "queue": 0.1,
    "family_weight": 0.1,
    "same_family": 0.2,
}
_USUAL_WEIGHT |= {"setup": 2, "idle": 2, "weight": 0.4}
_ALIKE_FOR_ALL = ({"queue", "load"}, {"min_duration", "time_to_due", "weight", "work_left"})  # useful only as factors


@dataclass
class RuleBreeding:
    """One cycle's search for a better rule."""

    bench: Bench
    traits: frozenset[str]
    random: Random

    def breed(self, parents: list[Formula]) -> tuple[Formula, int]:
        """The best new formula, and how many were tried. `parents` holds the best first.

        Parents never outlive their children: a score is partly luck, and a lucky parent would block all progress.
        """
        tries, found = self.bench.tries(_EFFORT), list[tuple[float, Formula]]()
        brood = min(_BROOD, max(4, tries // 4))
        for _ in range(max(1, tries // brood)):
            children = [self._child(parents) for _ in range(brood)]
            scores = self.bench.scores([child.rule for child in children]).tolist()
            scored = sorted(
                (score * (1 + _PARSIMONY * sum(map(len, child))), child)
                for score, child in zip(scores, children, strict=True)
            )
            parents, found = [child for _, child in scored[: max(1, brood * _PARENTS // _BROOD)]], found + scored
        return min(found)[1], len(found)

    def _child(self, parents: list[Formula]) -> Formula:
        random = self.random
        parent, mate = parents[int(len(parents) * random.random() ** 2)], random.choice(parents)
        side = int(random.random() < 0.3)
        terms = self._varied(terms_of(parent[side]), terms_of(mate[side]), side)
        terms = [*{_shape(term): (sign, term) for sign, term in terms if any(map(_is_feature, term))}.values()] or terms
        trees = [*(mate if random.random() < 0.3 else parent)]
        trees[side] = sum_of(terms) if len(sum_of(terms)) <= _MOST_SYMBOLS else parent[side]
        return Formula(*(tuple(self._scaled(each, _JITTER) for each in tree) for tree in trees))

    def _varied(self, terms: list[Term], mates: list[Term], side: int) -> list[Term]:
        random = self.random
        step, place = random.random(), random.randrange(len(terms))
        (sign, term), others = terms[place], terms[:place] + terms[place + 1 :]
        if step < 0.5:
            return [*terms, (random.choice((1, -1)), self._term(side))]
        if step < 0.6:
            return others or terms
        if step < 0.7:
            shapes = [_shape(each) for _, each in terms]
            return terms + [each for each in mates if _shape(each[1]) not in shapes]
        if step < 0.8:
            return [*others, (sign, tuple(self._scaled(each, 1) for each in term))]
        if step < 0.87:
            return [*others, (sign, (random.choice(("multiply", "divide")), *term, *self._factor(side)))]
        start = random.choice([index for index, symbol in enumerate(term) if not symbol[0].isdigit()] or [0])
        leaf = (random.choice(self._features(side)),) if term[start] not in ARITY else self._factor(side)
        return [*others, (sign, (*term[:start], *leaf, *term[subtree_end(term, start) :]))]

    def _term(self, side: int) -> Tree:
        random, names = self.random, [name for name in self._features(side) if name not in _ALIKE_FOR_ALL[side]]
        name, form = random.choice(names), random.random()
        weight = _USUAL_WEIGHT.get(name, 0.6)
        body: Tree = (name,)
        if form < 0.35 and name != "time_to_due":
            body, weight = ("log1p", name), 1.0
        elif form < 0.5:
            other = random.choice(names)
            body = (
                "maximum",
                "subtract",
                name,
                "multiply",
                self._number(_USUAL_WEIGHT.get(other, 0.6) / weight, 0.7),
                other,
                "0",
            )
        elif form < 0.7:
            body = (random.choice(("multiply", "divide")), name, *self._factor(side))
        return ("multiply", self._number(weight, 0.7), *body)

    def _factor(self, side: int) -> Tree:
        """Something above 0 and seldom far from 1, which can scale a term."""
        name = self.random.choice([name for name in self._features(side) if name != "time_to_due"])
        if name == "load":
            return ("add", "0.01", name)
        return ("add", "0.5", "multiply", self._number(_USUAL_WEIGHT.get(name, 0.6), 0.5), name)

    def _features(self, side: int) -> list[str]:
        return [feature.name for feature in features_of(RULE_KINDS[side].argument, "extended", self.traits)]

    def _scaled(self, symbol: str, spread: float) -> str:
        return self._number(float(symbol), spread) if "." in symbol and float(symbol) > 1e-4 else symbol

    def _number(self, middle: float, spread: float) -> str:
        return repr(float(f"{min(max(middle * math.exp(self.random.gauss(0, spread)), 0.001), 1e4):.3g}"))


def _is_feature(symbol: str) -> bool:
    return symbol not in ARITY and not symbol[0].isdigit()


def _shape(term: Tree) -> Tree:
    return tuple(symbol for symbol in term if not symbol[0].isdigit())
