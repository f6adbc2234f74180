"""The generation loop: the paper's Algorithm 3."""

import numpy as np

from evolution.compiled import Array
from evolution.cores import Cores
from evolution.critical_swap import CriticalSwap
from evolution.crossover import cross_rows
from evolution.encoding import Solutions
from evolution.feature_values import FeatureReader
from evolution.first_population import first_population
from evolution.local_search import LocalSearch, NoLocalSearch
from evolution.mutation import mutate_rows
from evolution.operator_pool import Member, OperatorPool
from evolution.operators import OperatorRunner
from evolution.random_streams import child_streams, generator
from evolution.settings import Settings
from evolution.shop import Shop
from evolution.state import SearchState
from evolution.steering import Steering
from evolution.survival import Generational, Survival


class Search:
    def __init__(self, shop: Shop, settings: Settings, runner: OperatorRunner) -> None:
        self.shop, self.settings, self._runner = shop, settings, runner
        self.reader = FeatureReader(shop, settings.features)
        self._halted = np.zeros(1, np.uint8)  # an array, so that running kernels see it
        self._cores = Cores(shop, settings.threads)
        self._survival: Survival = Generational()
        self._local_search: LocalSearch = NoLocalSearch()
        if settings.local_search == "critical_swap":
            self._local_search = CriticalSwap(self._cores)

    def first_state(self) -> SearchState:
        random = generator(self.settings.seed, 0)
        population = first_population(self.shop, self.settings.population, random, self._cores)
        state = SearchState(population, population.best(), OperatorPool(self.settings.pool))
        state.mark()
        return state

    def step(self, state: SearchState) -> Member | None:
        """Run one generation. Returns the operator behind a new best schedule, if there is one.

        After an OperatorFailure or a halt, `state` is as it was.
        """
        random, pool = generator(self.settings.seed, state.generation + 1), state.pool
        parents = state.population.take(self._survival.select(state.population, random))
        streams = child_streams(random, parents.size)
        drawn = pool.draw(parents.size, random, self._survival.pressure)
        steering = Steering([member.operator for member in pool.active], drawn, self.reader, self._runner, random)

        children = self._cross(parents, steering, streams, random)
        self._mutate(children, steering, streams, random)
        self._local_search.improve(children, steering, streams)
        if self._halted[0]:
            return None

        state.generation += 1
        pool.credit(drawn, self._survival.successes(parents, children))
        finder = None
        if children.makespan.min() < state.makespan:
            state.best, state.improved_at = children.best(), state.generation
            finder = pool.active[drawn[children.makespan.argmin()]]
            finder.new_bests += 1
        state.population = self._survival.replace(state.population, children, state.progress)
        return finder

    def _cross(self, parents: Solutions, steering: Steering, streams: Array, random: np.random.Generator) -> Solutions:
        crossed, on_sequence = np.repeat(random.random((2, parents.size // 2)), 2, axis=1)
        rows = np.flatnonzero(crossed < self.settings.crossover)
        children = parents.take(np.arange(parents.size))
        gamma = steering.gamma(parents, rows)
        self._cores.run(cross_rows, rows, parents, children, on_sequence < 0.5, gamma, streams, decode=children)
        return children

    def _mutate(self, children: Solutions, steering: Steering, streams: Array, random: np.random.Generator) -> None:
        mutated, on_sequence = random.random((2, children.size))
        rows = np.flatnonzero(mutated < self.settings.mutation)
        gamma = steering.gamma(children, rows)
        self._cores.run(mutate_rows, rows, children, on_sequence < 0.5, gamma, streams, decode=children)

    def halt(self) -> None:
        """From any thread: give up the generation under way."""
        self._halted[0] = 1

    def close(self) -> None:
        self._cores.close()
