"""Mate all the parents of a brood at once. A score is partly luck, and what several good rules share is less so."""

import math
from collections.abc import Sequence
from random import Random

from agents.offline.rule_source import Term, terms_of
from evolution.rules.formula import Tree


class GenePool:
    """The terms of some sums. Terms of one shape and sign are merged, with the geometric means of their numbers."""

    def __init__(self, trees: Sequence[Tree]) -> None:
        kin: dict[tuple[int, Tree], list[Tree]] = {}
        for tree in trees:
            for sign, term in terms_of(tree):
                kin.setdefault((sign, tuple("" if is_tunable(each) else each for each in term)), []).append(term)
        self._best = terms_of(trees[0])
        self._shares = [((sign, _mean(terms)), len(terms) / len(trees)) for (sign, _), terms in kin.items()]

    def draw(self, random: Random) -> list[Term]:
        """Each term as often as the parents have it."""
        return [term for term, share in self._shares if random.random() < share] or self._best


def is_tunable(symbol: str) -> bool:
    return "." in symbol and float(symbol) > 1e-4


def _mean(terms: list[Tree]) -> Tree:
    return tuple(
        repr(math.exp(sum(math.log(float(each)) for each in symbols) / len(symbols)))
        if is_tunable(symbols[0])
        else symbols[0]
        for symbols in zip(*terms, strict=True)
    )
