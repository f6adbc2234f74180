"""What rules read of a shop that no schedule changes."""

from typing import NamedTuple

import numpy as np

from evolution.kernels.compiled import NEVER, Array, kernel
from evolution.kernels.extras import Extras, arcs_of
from evolution.kernels.modes import Modes
from evolution.kernels.shop import Shop
from evolution.rules.prices import lane_prices, machine_prices

_OPEN_JOBS_A_MACHINE = 400  # jobs that compete at one time; this keeps a huge shop linear
_OPEN_JOBS_WITH_RESOURCES = 500  # in all, since there each step looks at every one


class StaticFeatures(NamedTuple):
    """The figures of a shop that rules read and no schedule changes. Times are in ticks."""

    unit: float  # the typical operation time
    owner: Array  # by option: its operation
    share: Array  # by option: the work that its machine can expect from it
    path: Array  # by operation: the longest chain of work and lags from its start to its job's end
    due: Array  # by job
    arrivals: Array  # the jobs, by release and then by due date
    most_open: int
    price: Array  # by machine
    least_cost: Array  # by operation: price times duration, where that is least
    # These three have entries only in a shop with resources.
    resource_price: Array  # by option: for each tick of its duration
    station_machine: Array  # by station
    always_sets_up: Array


def static_features_of(shop: Shop, extras: Extras, modes: Modes | None = None) -> StaticFeatures:
    objective = extras.objective
    unit = max(shop.typical_duration, 1e-9)
    owner = np.repeat(np.arange(shop.operation_count), np.diff(shop.first_option))
    speed = (np.maximum(shop.min_duration[owner], 1) / np.maximum(shop.duration, 1)) ** 4
    share = shop.duration * speed / np.add.reduceat(speed, shop.first_option[:-1])[owner]
    work = np.add.reduceat(shop.min_duration, shop.first_operation[:-1])
    path, latest = np.zeros((2, shop.operation_count), np.int64)
    _walk_back(shop, extras, path, latest, np.zeros((2, shop.operation_count), np.int64))
    needed = np.minimum.reduceat(latest, shop.first_operation[:-1]) + work
    due = np.where(objective.due < NEVER, objective.due, needed).astype(float)
    has_none = due > NEVER / 2
    latest_due = due[~has_none].max(initial=0)
    due[has_none] = max(extras.release.max() + work.max(), extras.now + work.sum() / shop.machine_count, latest_due)
    arrivals = np.lexsort((-work, due, objective.release))
    stations = len(modes.mask) if modes else 0
    station_machine, always_sets_up = np.zeros(stations, np.int64), np.ones(stations, bool)
    if modes:
        price, resource_price = lane_prices(shop, modes, owner, extras.now)
        paid, most_open = price[shop.machine] + resource_price, _OPEN_JOBS_WITH_RESOURCES
        station_machine[modes.station] = shop.machine
        always_sets_up[modes.station[modes.setup == 0]] = False
    else:
        price, resource_price = machine_prices(shop, extras.calendar, owner, extras.now), np.zeros(0)
        paid, most_open = price[shop.machine], _OPEN_JOBS_A_MACHINE * shop.machine_count
    least_cost = np.minimum.reduceat(paid * shop.duration, shop.first_option[:-1])
    by_station = resource_price, station_machine, always_sets_up
    return StaticFeatures(unit, owner, share, path, due, arrivals, most_open, price, least_cost, *by_station)


@kernel
def _walk_back(shop: Shop, extras: Extras, path: Array, latest: Array, memory: Array) -> None:
    """Find each operation's path and latest start. By the latter, a part with no due date gets its assembly's."""
    missing, order, found = memory[0], memory[1], 0
    for operation in range(len(path)):
        missing[operation] = len(arcs_of(extras.after, operation))
        if missing[operation] == 0:
            order[found] = operation
            found += 1
    for place in range(len(path)):
        operation = order[place]
        latest[operation] = extras.objective.due[shop.job[operation]]
        for arc in arcs_of(extras.after, operation):
            other = extras.after.other[arc]
            latest[operation] = min(latest[operation], latest[other] - extras.lag[operation])
            if shop.job[other] == shop.job[operation]:
                path[operation] = max(path[operation], extras.lag[operation] + path[other])
        path[operation] += shop.min_duration[operation]
        latest[operation] -= shop.min_duration[operation]
        for arc in arcs_of(extras.before, operation):
            other = extras.before.other[arc]
            missing[other] -= 1
            if missing[other] == 0:
                order[found] = other
                found += 1
