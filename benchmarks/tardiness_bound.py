"""A lower bound on the weighted tardiness of a shop with resources, to show how much a search could still gain.

    python -m benchmarks.tardiness_bound SHOP...

Weighted tardiness is the integral over time of the weight of the jobs that are overdue and not done. For each moment
of a grid, a linear program finds the most weight that could be done by then, within the working hours of each machine
and resource. It ignores changeovers and the order of operations, and each moment is on its own, so the bound is weak
unless the shop is overloaded.
"""

import argparse
from collections import defaultdict
from itertools import accumulate, count, pairwise
from pathlib import Path

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

import fjsp
from benchmarks import harness
from fjsp.bounds.heads_and_tails import relaxed_operations
from fjsp.calendars import Calendar, calendars
from fjsp.modes import modes_of
from fjsp.stations import Stations
from fjsp.times import to_number

_Capacity = tuple[Calendar, int]  # working hours, and the units that have them


class _Relaxation:
    """Its variables are the share of each job that is done, and then that of each operation in each mode."""

    def __init__(self, shop: fjsp.Instance) -> None:
        self._shop, stations, machines = shop, Stations(shop), calendars(shop)
        self._capacities: dict[tuple[object, ...], _Capacity] = {}
        uses: dict[tuple[object, ...], list[tuple[int, int]]] = defaultdict(list)
        job_of = [job for job, each in enumerate(shop.jobs) for _ in each.operations]
        links, columns = [], count(len(shop.jobs))
        for operation, modes in enumerate(modes_of(shop)):
            links.append((-1, operation, job_of[operation]))
            for mode, column in zip(modes, columns, strict=False):
                links.append((1, operation, column))
                self._capacities["machine", mode.machine] = machines[mode.machine], 1
                uses["machine", mode.machine].append((mode.duration, column))
                hours = stations.number_of(mode.machine, mode.held)
                for held in mode.held:
                    resource = shop.resources[held]
                    self._capacities["resource", held] = Calendar(*resource.availability), resource.units
                    self._capacities[hours, held] = stations.calendar(mode.machine, mode.held), resource.units
                    uses["resource", held].append((mode.duration, column))
                    uses[hours, held].append((mode.duration, column))
        self._size = next(columns)
        self._links = self._matrix(links)
        self._uses = self._matrix(
            [(time, row, column) for row, key in enumerate(self._capacities) for time, column in uses[key]]
        )
        ends = [each.end for each in relaxed_operations(shop)]
        firsts = [0, *accumulate(len(job.operations) for job in shop.jobs)]
        self._earliest_end = [max(ends[first:end]) for first, end in pairwise(firsts)]

    def _matrix(self, entries: list[tuple[int, int, int]]) -> coo_array:
        values, rows, columns = zip(*entries, strict=True)
        return coo_array((values, (rows, columns)), shape=(max(rows) + 1, self._size))

    def least_cost(self, since: int, until: int) -> float:
        """Return the least tardiness that accrues between two moments, if all that is done by the later were free."""
        gain, upper = np.zeros(self._size), np.ones(self._size)
        for index, job in enumerate(self._shop.jobs):
            gain[index] = 0 if job.due is None else float(job.weight) * max(0, until - max(since, job.due))
            upper[index] = self._earliest_end[index] <= until
        hours = [units * self._shop.factories * each.worked_by(until) for each, units in self._capacities.values()]
        limits = np.column_stack((np.zeros(self._size), upper))
        best = linprog(-gain, self._uses, hours, self._links, np.zeros(self._links.shape[0]), limits)
        return float(gain.sum() + best.fun)


def tardiness_bound(shop: fjsp.Instance, moments: int) -> float:
    """The grid has about that many steps up to when all work could be done."""
    relaxation, horizon = _Relaxation(shop), 1 + max(job.due or 0 for job in shop.jobs)
    while relaxation.least_cost(horizon - 1, horizon) > 1e-6:
        horizon += horizon // 4 + 1
    grid = np.linspace(0, horizon, moments + 1).round().astype(int).tolist()
    return to_number(int(sum(relaxation.least_cost(*each) for each in pairwise(grid))), shop.decimals)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("shops", nargs="+", type=Path)
    parser.add_argument("--moments", type=int, default=400, help="default: 400")
    given = parser.parse_args()
    rows = [(file.stem, tardiness_bound(fjsp.read_instance(file), given.moments)) for file in given.shops]
    harness.print_table(("shop", "lower bound"), rows)


if __name__ == "__main__":
    main()
