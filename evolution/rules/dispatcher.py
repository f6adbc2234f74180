"""Have rules build schedules, on all threads."""

from collections.abc import Sequence

import numpy as np

from evolution.kernels.compiled import Array
from evolution.kernels.decoder import decode_rows
from evolution.kernels.extras import chain_extras
from evolution.kernels.lanes import new_lanes
from evolution.kernels.shop import Shop
from evolution.kernels.solutions import Solutions, blank_solutions
from evolution.kernels.threads import KernelThreads
from evolution.rules.dispatch import Stretch, dispatch
from evolution.rules.program import Rule
from evolution.rules.shop_floor import new_shop_floor
from evolution.rules.static_features import static_features_of


class Dispatcher:
    """Builds schedules by dispatching rules, for one caller at a time.

    After a halt, every cost is infinite and the solutions are of no use.
    """

    def __init__(self, shop: Shop, threads: KernelThreads, halted: Array) -> None:
        self.shop, self._threads, self._halted = shop, threads, halted
        self.extras = shop.extras or chain_extras(shop.first_operation, shop.machine_count, shop.costs_per_unit)
        self._bare = shop.bare
        self._static = static_features_of(self._bare, self.extras, shop.modes)
        self._lanes = [shop.modes and new_lanes(shop.modes) for _ in range(threads.count)]
        self._floors = [new_shop_floor(shop, self.extras) for _ in range(threads.count)]
        self._spare = blank_solutions(shop, threads.count)

    @property
    def seconds_a_schedule(self) -> float:
        """An estimate for one core, fitted to measurements. It sizes budgets, which must not depend on the clock."""
        shop = self.shop
        if shop.modes:
            return 3e-5 + shop.operation_count * (
                1e-6 + 4e-9 * min(shop.job_count, self._static.most_open) * float(shop.flexibility.mean())
            )
        queue = min(shop.job_count, self._static.most_open) * float(shop.flexibility.mean()) / shop.machine_count
        return 3e-5 + shop.operation_count * (0.3e-6 + 0.012e-6 * queue + 0.5e-9 * shop.machine_count)

    def costs(self, rules: Sequence[Rule]) -> Array:
        """The cost of each rule's schedule."""
        costs = np.empty(len(rules))
        whole = Stretch(0, self.shop.operation_count)

        def work(thread: int, index: int) -> None:
            costs[index] = self._build(thread, rules[index], whole, self._spare, thread)

        self._threads.share(work, len(rules))
        return costs

    def solutions(self, rules: Sequence[Rule]) -> Solutions:
        """Each rule's schedule, decoded."""
        built = blank_solutions(self.shop, len(rules))
        self.rebuild(built, rules, [Stretch(0, self.shop.operation_count)] * len(rules))
        if self._halted[0]:  # a half-built sequence repeats operations, and would lead other kernels out of bounds
            built.sequence[:], built.choice[:] = np.arange(self.shop.operation_count), self.shop.first_option[:-1]
            self._threads.run(decode_rows, np.arange(built.size), built)
        return built

    def rebuild(self, solutions: Solutions, rules: Sequence[Rule], stretches: Sequence[Stretch]) -> None:
        """Fill a stretch of each row anew by that row's rule, in place."""
        self._threads.share(
            lambda thread, row: self._build(thread, rules[row], stretches[row], solutions, row), len(rules)
        )
        if not self._halted[0]:
            self._threads.run(decode_rows, np.arange(solutions.size), solutions)

    def _build(self, thread: int, rule: Rule, stretch: Stretch, into: Solutions, row: int) -> float:
        shared = self._floors[thread], self._bare, self.extras, self.shop.modes, self._lanes[thread], self._static
        return dispatch(
            *shared, rule.picking.code, rule.routing.code, stretch, into.sequence[row], into.choice[row], self._halted
        )
