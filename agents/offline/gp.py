"""Genetic programming: one variation step on a fit operator."""

from random import Random

from agents.offline.formulas import (
    FUNCTIONS,
    Tree,
    is_number,
    read_symbols,
    subtree_end,
    terminals,
    to_source,
    uses_option_costs,
)
from agents.offline.heuristics import PLAIN_COST, first_pool
from evolution.settings import Settings

_MOST_SYMBOLS = 21


class GeneticProgramming:
    """The `gp` designer: starts from the built-ins and varies operators as formula trees."""

    name = "gp"

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._classics = first_pool(settings)

    def design(self, index: int, random: Random) -> tuple[str, str]:
        """The thought and source of a member of the first pool."""
        if index < len(self._classics):
            return self._classics[index].thought, self._classics[index].source
        return self.vary([], random)

    def vary(self, ranked: list[tuple[str, str]], random: Random) -> tuple[str, str]:
        """`ranked` holds the pool's names and sources, the fittest first."""
        known = [(name, read_symbols(source, "tree", self._settings.features)) for name, source in ranked]
        parents = [(name, genome) for name, genome in known if genome]
        classics = [("a classical rule", classic.genome) for classic in self._classics]
        name, parent = (parents or classics)[0]
        mate_name, mate = random.choice(parents[1:] or classics)
        owners = ["jobs", "operations", "operations"]
        if uses_option_costs(self._settings):  # where the costs matter most
            parent, mate = ({"options": PLAIN_COST} | genome for genome in (parent, mate))
            if random.random() < 0.4:
                child = parent | {"options": _reweighted(parent["options"], random)}
                return f"GP: {name}, with another weight on its option costs.", to_source(child)
            owners += ["options"] * 2
        owner = random.choice(owners)
        if random.random() < 0.5:
            start = random.randrange(len(mate[owner]))
            branch, step = mate[owner][start : subtree_end(mate[owner], start)], f"crossed with {mate_name}"
        else:
            branch, step = self._random_tree(owner, 2, random), "mutated"
        child = parent | {owner: _graft(parent[owner], branch, random)}
        return f"GP: {name}, {step} in its formula for {owner}.", to_source(child)

    def _random_tree(self, owner: str, depth: int, random: Random) -> Tree:
        if depth == 0 or random.random() < 0.4:
            return [random.choice(terminals(owner, self._settings.features))]
        left, right = (self._random_tree(owner, depth - 1, random) for _ in range(2))
        return [random.choice(list(FUNCTIONS)), *left, *right]


def _reweighted(tree: Tree, random: Random) -> Tree:
    weight, rest = (float(tree[1]), tree[2:]) if tree[0] == "mul" and is_number(tree[1]) else (1.0, tree)
    return ["mul", f"{max(0.01, weight * random.choice([0.5, 0.7, 1.4, 2])):.2f}", *rest]


def _graft(tree: Tree, branch: Tree, random: Random) -> Tree:
    """Replace a subtree, at a place that keeps the tree small."""
    results = [[*tree[:start], *branch, *tree[subtree_end(tree, start) :]] for start in range(len(tree))]
    return random.choice([result for result in results if len(result) <= _MOST_SYMBOLS] or [branch])
