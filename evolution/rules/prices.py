"""What each machine's time is worth: little where it is spare, and much at a bottleneck."""

import numpy as np

from evolution.kernels.calendar import Calendar
from evolution.kernels.compiled import Array
from evolution.kernels.shop import Shop

_STEEPNESS, _ROUNDS = 4, 100
_LEAST_AVAILABLE = 0.02


def machine_prices(shop: Shop, calendar: Calendar, owner: Array, now: int = 0) -> Array:
    """A price grows with a power of the machine's load, if every operation goes where price × time is least.

    The loads are found by Frank-Wolfe steps. `owner` is each option's operation. All the work, at its least prices,
    costs the sum of its shortest times.
    """
    firsts = shop.first_option[:-1]
    available = _available(shop, calendar, now)
    load = np.ones(shop.machine_count)
    for done in range(_ROUNDS):
        cost = _price_at(load, available)[shop.machine] * shop.duration
        is_least = cost == np.minimum.reduceat(cost, firsts)[owner]
        work = shop.duration * is_least / np.add.reduceat(is_least, firsts, dtype=float)[owner]
        load += (np.bincount(shop.machine, work, len(load)) / available - load) * 2 / (done + 2)
    price = _price_at(load, available)
    paid = np.minimum.reduceat(price[shop.machine] * shop.duration, firsts).sum()
    return price * shop.min_duration.sum() / paid if paid else np.ones(len(load))


def _price_at(load: Array, available: Array) -> Array:
    return ((load / max(load.max(), 1e-9)) ** _STEEPNESS + 1e-3) / available


def _available(shop: Shop, calendar: Calendar, now: int) -> Array:
    """Each machine's share of working time, from `now` up to about when all work could be done."""
    machines, work = shop.machine_count, max(float(shop.min_duration.sum()), 1)
    available = np.ones(machines)
    for _ in range(4):
        horizon = 2 * work / available.sum()
        lost = calendar.lost_by(np.full(machines, now + horizon)) - calendar.lost_by(np.full(machines, now))
        available = np.maximum(1 - lost / horizon, _LEAST_AVAILABLE)
    return available
