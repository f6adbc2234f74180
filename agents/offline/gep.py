"""Gene expression programming: genes of fixed length, each a head of any symbols and a tail of terminals."""

from random import Random

from agents.offline.formulas import FUNCTIONS, Tree, read_symbols, terminals, to_source, uses_option_costs
from agents.offline.heuristics import HEURISTICS, PLAIN_COST
from evolution.settings import Settings

HEAD = 6
LENGTH = 2 * HEAD + 1  # every function takes two arguments, so this tail completes any head
Gene = list[str]


def express(gene: Gene) -> Tree:
    """A gene is read level by level. What is left over is not expressed."""
    arguments, free = {}, 1
    for place, symbol in enumerate(gene):
        if place < free and symbol in FUNCTIONS:
            arguments[place], free = (free, free + 1), free + 2

    def subtree(place: int) -> Tree:
        return [gene[place], *(symbol for below in arguments.get(place, ()) for symbol in subtree(below))]

    return subtree(0)


class GeneExpressionProgramming:
    """The `gep` designer: starts from SPT and varies operators as genes of fixed length."""

    name = "gep"

    def __init__(self, settings: Settings) -> None:
        self._features = settings.features
        trees = HEURISTICS["spt"].genome | ({"options": PLAIN_COST} if uses_option_costs(settings) else {})
        # These trees have one function each, so they read the same level by level.
        self._spt = {
            owner: (tree + terminals(owner, self._features) * LENGTH)[:LENGTH] for owner, tree in trees.items()
        }

    def design(self, index: int, random: Random) -> tuple[str, str]:
        return self.vary([], random) if index else (HEURISTICS["spt"].thought, _source(self._spt))

    def vary(self, ranked: list[tuple[str, str]], random: Random) -> tuple[str, str]:
        known = [(name, read_symbols(source, "gene", self._features)) for name, source in ranked]
        parents = [(name, self._spt | genes) for name, genes in known if genes and all(map(_is_gene, genes.values()))]
        (name, parent), *others = parents or [("SPT", self._spt)]
        owner = random.choice(list(self._spt))
        while True:  # most steps change only what is not expressed
            mate = random.choice([genes for _, genes in others] or [self._spt])
            step, gene = self._step(owner, parent[owner], mate[owner], random)
            if express(gene) != express(parent[owner]):
                return f"GEP: {name}, after one {step} in its gene for {owner}.", _source(parent | {owner: gene})

    def _step(self, owner: str, gene: Gene, mate: Gene, random: Random) -> tuple[str, Gene]:
        kind, place = (
            random.choice(["mutation", "mutation", "transposition", "recombination"]),
            random.randrange(LENGTH),
        )
        if kind == "recombination":
            return kind, gene[:place] + mate[place:]
        if kind == "transposition":
            piece, target = gene[place : place + random.randint(1, 3)], random.randrange(HEAD)
            return kind, (gene[:target] + piece + gene[target:])[:HEAD] + gene[HEAD:]
        symbols = terminals(owner, self._features) + (list(FUNCTIONS) if place < HEAD else [])
        return kind, [*gene[:place], random.choice(symbols), *gene[place + 1 :]]


def _is_gene(gene: Gene) -> bool:
    return len(gene) == LENGTH and not set(gene[HEAD:]) & set(FUNCTIONS)


def _source(genes: dict[str, Gene]) -> str:
    return to_source({owner: express(gene) for owner, gene in genes.items()}, genes, "gene")
