"""What each machine's time is worth: little where it is spare, and much at a bottleneck."""

import numpy as np

from evolution.kernels.calendar import Calendar
from evolution.kernels.compiled import Array
from evolution.kernels.modes import FIRST_UNIT, IS_FOR_SETUP, LAST_UNIT, RESOURCE, Modes
from evolution.kernels.shop import Shop

_STEEPNESS, _ROUNDS = 4, 100
_LEAST_AVAILABLE = 0.02
_MOST_WORK = 5_000_000  # options times rounds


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


def lane_prices(shop: Shop, modes: Modes, owner: Array, now: int) -> tuple[Array, Array]:
    """The same for a shop with resources. Returns each machine's price, and each option's for its resources."""
    firsts, machines = shop.first_option[:-1], shop.machine_count
    holder = np.repeat(np.arange(len(modes.mask)), np.diff(modes.first_hold))
    resource, is_for_setup = machines + modes.holds[:, RESOURCE].astype(np.int64), modes.holds[:, IS_FOR_SETUP] > 0
    station_machine = np.zeros(len(modes.mask), np.int64)
    station_machine[modes.station] = shop.machine
    # A lane is taken to work whenever its most available station does.
    horizon, calendars = max(float(shop.min_duration.sum()), 1), len(modes.calendar.period)
    lost = modes.calendar.lost_by(np.full(calendars, now + horizon)) - modes.calendar.lost_by(np.full(calendars, now))
    share = 1 - lost / horizon
    available = np.full(resource.max(initial=machines - 1) + 1, _LEAST_AVAILABLE)
    np.maximum.at(available, station_machine, share[modes.hours])
    np.maximum.at(available, resource, share[np.where(is_for_setup, modes.setup_hours[holder], modes.hours[holder])])
    units = np.ones(len(available))
    units[resource] = modes.holds[:, LAST_UNIT] - modes.holds[:, FIRST_UNIT] + 1
    available *= units

    def resource_cost(price: Array) -> Array:
        whole, brief = (
            np.bincount(holder, price[resource] * on, len(modes.mask)) for on in (~is_for_setup, is_for_setup)
        )
        cost: Array = whole[modes.station] * shop.duration + brief[modes.station] * modes.setup
        return cost

    load = np.ones(len(available))
    for done in range(min(_ROUNDS, max(10, _MOST_WORK // len(owner)))):
        price = _price_at(load, available)
        cost = price[shop.machine] * shop.duration + resource_cost(price)
        is_least = cost == np.minimum.reduceat(cost, firsts)[owner]
        part = is_least / np.add.reduceat(is_least, firsts, dtype=float)[owner]
        whole, brief = (
            np.bincount(modes.station, part * time, len(modes.mask)) for time in (shop.duration, modes.setup)
        )
        work = np.bincount(station_machine, whole, len(load))
        work += np.bincount(resource, np.where(is_for_setup, brief[holder], whole[holder]), len(load))
        load += (work / available - load) * 2 / (done + 2)
    price = _price_at(load, available)
    paid = np.minimum.reduceat(price[shop.machine] * shop.duration + resource_cost(price), firsts).sum()
    price *= shop.min_duration.sum() / paid if paid else 1
    return price[:machines].copy(), resource_cost(price) / np.maximum(shop.duration, 1)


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
