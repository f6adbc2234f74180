"""The generation loop: the paper's Algorithm 3."""

from collections import deque
from dataclasses import replace
from functools import cache, partial

import numpy as np

from evolution.engine import EngineContext, Stage
from evolution.engines.choice import ENGINES
from evolution.kernels.compiled import Array
from evolution.kernels.decoder import decode_rows
from evolution.kernels.random_streams import child_streams, generator
from evolution.kernels.shop import Shop
from evolution.kernels.solutions import Solutions
from evolution.kernels.threads import KernelThreads
from evolution.operators.feature_values import FeatureReader
from evolution.operators.operator import Operator, OperatorRunner
from evolution.operators.pool import Member, OperatorPool
from evolution.operators.steering import Steering
from evolution.rebuilding import Rebuilding
from evolution.rules.dispatcher import Dispatcher
from evolution.settings import Settings
from evolution.state import Lineage, SearchState

_TRIAL = 100  # keeps the draws of a trial apart from all others


class Search:
    """Runs generations on one shop. All that changes is in the SearchState that it is handed."""

    def __init__(self, shop: Shop, settings: Settings, runner: OperatorRunner, lower_bound: int = 0) -> None:
        self.shop, self.settings, self._runner = shop, settings, runner
        self.reader = FeatureReader(shop, settings.features)
        self._halted = np.zeros(1, np.uint8)  # an array, so that running kernels see it
        self._threads = KernelThreads(shop, settings.threads)
        self.recent_costs = deque[tuple[Array, Array]](maxlen=5)  # the costs of parents and children; only for reports
        self.engine = ENGINES[settings.local_search]
        self.dispatcher = cache(partial(Dispatcher, shop, self._threads, self._halted))
        context = EngineContext(shop, settings, self._threads, self.dispatcher, lower_bound, self._halted)
        self.local_search, self.strategy = self.engine.assemble(context)

    def first_state(self, earlier: Solutions | None = None) -> SearchState:
        """The state before the first generation. `earlier` holds solutions to start from, which are not yet decoded."""
        if earlier:
            self._threads.run(decode_rows, np.arange(earlier.size), earlier)
        population = self.strategy.first_population(generator(self.settings.seed, 0), earlier)
        state = SearchState(population, population.best(), OperatorPool(self.settings.pool))
        state.lineage = Lineage(start_cost=state.cost)
        state.mark()
        return state

    def step(self, state: SearchState) -> Member | None:
        """Run one generation. Returns the operator behind a new best schedule, if there is one.

        After an OperatorFailure or a halt, `state` is as it was.
        """
        random = generator(self.settings.seed, state.generation + 1)
        pool, survival = state.pool, self.strategy.survival
        self._threads.share_in_use = state.core_share
        parents = self.strategy.parents(state, random)
        streams = child_streams(random, parents.size)
        drawn = pool.draw(parents.size, random, survival.pressure)
        steering = Steering([member.operator for member in pool.active], drawn, self.reader, self._runner, random)

        children = self.strategy.breed(parents, steering, streams, state.progress)
        lineage = self._rebuild(children, state, random)
        best_before_walk = children.best()  # a hot walk may leave a better schedule than it finds
        self.local_search.improve(children, steering, streams, Stage(lineage.progress(state.progress), state.best))
        if self._halted[0]:
            return None

        state.generation, state.lineage = state.generation + 1, lineage
        pool.credit(drawn, survival.successes(parents.cost, children.cost))
        self.recent_costs.append((parents.cost, children.cost.copy()))
        finder = None
        if children.cost.min() < state.cost:
            state.best, state.improved_at = children.best(), state.generation
            finder = pool.active[drawn[children.cost.argmin()]]
        if best_before_walk.cost[0] < state.cost:
            state.best, state.improved_at = best_before_walk, state.generation
            finder = pool.best_rule or finder or pool.active[0]
        if finder:
            finder.new_bests += 1
        state.population = survival.replace(state, children)
        return finder

    def take_in(self, state: SearchState, solution: Solutions) -> None:
        """Go on from a decoded solution that was found outside, and that is better than the best."""
        state.best, state.improved_at = solution, state.generation
        self.strategy.take_in(state.population, solution)
        # From now on, a rule is worth a new start only if it beats this.
        state.lineage = replace(state.lineage, start_cost=state.cost)

    def trial_generation(self, state: SearchState, operator: Operator, number: int) -> tuple[Array, Array]:
        """The costs of the parents and children of a generation with one operator. `state` stays as it is."""
        random = generator(self.settings.seed, state.generation, _TRIAL + number)
        parents = self.strategy.parents(state, random)
        streams = child_streams(random, parents.size)
        steering = Steering([operator], np.zeros(parents.size, np.int64), self.reader, self._runner, random)
        children = self.strategy.breed(parents, steering, streams, state.progress)
        stage = Stage(state.lineage.progress(state.progress), state.best)
        self.local_search.improve(children, steering, streams, stage)
        return parents.cost, children.cost

    def _rebuild(self, children: Solutions, state: SearchState, random: np.random.Generator) -> Lineage:
        if not (best := state.pool.best_rule):
            return state.lineage
        return Rebuilding(self.dispatcher(), self.strategy).renew(children, state, best, random)

    def halt(self) -> None:
        """From any thread: give up the generation under way."""
        self._halted[0] = 1

    def close(self) -> None:
        self._threads.close()
