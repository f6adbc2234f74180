"""Tabu search as the generation loop's local search."""

from queue import Empty, SimpleQueue

import numpy as np

from evolution.compiled import Array
from evolution.cores import Cores
from evolution.decoding import decode_rows
from evolution.encoding import Solutions
from evolution.shop import Shop
from evolution.steering import Steering
from evolution.tabu.effort import is_large
from evolution.tabu.graph import new_graph
from evolution.tabu.memory import new_memory
from evolution.tabu.walk import Reach, walk

_SHORT_PATIENCE, _PATIENCE_WITH_FACTORIES = 100, 200
_HIGH_FLEXIBILITY = 4


class TabuSearch:
    def __init__(self, shop: Shop, cores: Cores, moves: int, lower_bound: int, halted: Array) -> None:
        self._shop, self._cores, self._reach = shop, cores, Reach(moves, moves, lower_bound, halted)
        self._workspaces = [(new_graph(shop), new_memory(shop)) for _ in range(cores.threads)]
        self._patiences = [moves]
        if shop.factories > 1:
            self._patiences = [_PATIENCE_WITH_FACTORIES]
        elif is_large(shop, moves) or shop.flexibility.mean() >= _HIGH_FLEXIBILITY:
            # Such shops pack tightly, and a walk that strays seldom finds its way back.
            self._patiences = [_SHORT_PATIENCE, moves]
        self.moves_made = 0

    def improve(self, children: Solutions, steering: Steering, streams: Array) -> None:
        costs, made = steering.option_costs(children), np.zeros(children.size, np.int64)
        patiences = steering.random.choice(self._patiences, children.size).tolist()
        factories = self._shop.factories if self._shop.factories > 1 else None
        waiting: SimpleQueue[int] = SimpleQueue()
        for row in range(children.size):
            waiting.put(row)

        def work(thread: int) -> None:
            graph, memory = self._workspaces[thread]
            while not self._reach.halted[0]:
                try:
                    row = waiting.get_nowait()
                except Empty:
                    return
                sequence, choice, reach = children.sequence[row], children.choice[row], self._reach
                reach = reach._replace(patience=patiences[row])
                made[row] = walk(
                    graph, self._shop, memory, sequence, choice, costs[row], reach, streams[row], factories
                )

        self._cores.each(work, min(self._cores.threads, children.size))
        if not self._reach.halted[0]:
            self._cores.run(decode_rows, np.arange(children.size), children)
        self.moves_made += int(made.sum())
