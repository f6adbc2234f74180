"""Measure an operator that steers the search, by breeding children that are thrown away."""

import math
from dataclasses import replace

import numpy as np

from agents.role import TrialReport
from evolution.kernels.shop import Shop
from evolution.operators.operator import UNIFORM, Operator, OperatorRunner
from evolution.search import Search
from evolution.settings import Settings
from evolution.snapshot import Snapshot

_ENOUGH_CHILDREN = 50
_MOST_GENERATIONS = 5


class SteeringTrial:
    """Compares a draft with uniform selection, from the same parents and with the same random numbers."""

    def __init__(self, shop: Shop, settings: Settings, runner: OperatorRunner) -> None:
        self._shop, self._runner = shop, runner
        self._settings = replace(settings, threads=1)  # it runs beside the search
        self._search: Search | None = None  # made on first use, since most runs try nothing
        self._is_halted = False

    def report(self, draft: Operator, snapshot: Snapshot) -> TrialReport:
        """The draft's worker must be loaded. Raises OperatorFailure if it fails."""
        state = snapshot.state
        assert state, "only learning has no search, and it scores every operator"
        self._search = search = self._search or Search(self._shop, self._settings, self._runner)
        if self._is_halted:
            search.halt()
        numbers = range(min(_MOST_GENERATIONS, math.ceil(_ENOUGH_CHILDREN / state.population.size)))
        ours, uniform = (
            np.concatenate([search.trial_generation(state, operator, number)[1] // 1 for number in numbers])
            for operator in (draft, UNIFORM)
        )
        mean, usual = (round(float(costs.mean()) / self._shop.costs_per_unit, 2) for costs in (ours, uniform))
        won, lost = (ours < uniform).sum(), (ours > uniform).sum()
        text = (
            f"Its {len(ours)} children have a mean {snapshot.facts.objective} of {mean}, against {usual} for uniform "
            f"selection from the same parents. It wins {won} pairs, and loses {lost}."
        )
        return TrialReport.of(text, mean)

    def halt(self) -> None:
        """Cut a trial short, from any thread."""
        self._is_halted = True
        if self._search:
            self._search.halt()

    def close(self) -> None:
        if self._search:
            self._search.close()
