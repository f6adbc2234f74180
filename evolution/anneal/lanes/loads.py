"""Charge a walk for work on the lanes that are busy for nearly the whole makespan.

No order of such a lane shortens the schedule. Its work must move, often to a much slower mode, and each such move alone
makes things worse.
"""

import numpy as np

from evolution.kernels.compiled import Array
from evolution.kernels.modes import FIRST_UNIT, IS_FOR_SETUP, LAST_UNIT, Modes
from evolution.kernels.shop import Shop

# Measured on the shops with workers of benchmarks/crews.py.
_CHARGE = 1.5  # for a tick of work on a lane that is never idle
_STEEPNESS = 16  # so at 96% of the makespan it is half of that


def load_charges(shop: Shop, modes: Modes, choice: Array, makespan: int) -> Array:
    """Return each option's charge in ticks, given the loads under this choice. A resource's units share its load."""
    stations, lanes = len(modes.mask), len(modes.free_from)
    is_held_throughout = modes.holds[:, IS_FOR_SETUP] == 0
    holder = np.repeat(np.arange(stations), np.diff(modes.first_hold))[is_held_throughout]
    first, last = (modes.holds[is_held_throughout, column].astype(np.int64) for column in (FIRST_UNIT, LAST_UNIT))
    work = shop.duration[choice]
    by_station = np.bincount(modes.station[choice], work, stations)
    load = np.bincount(shop.machine[choice], work, lanes)
    load += np.bincount(first, by_station[holder] / (last - first + 1), lanes)
    price = _CHARGE * np.minimum(load / max(makespan, 1), 1) ** _STEEPNESS
    charges: Array = (price[shop.machine] + np.bincount(holder, price[first], stations)[modes.station]) * shop.duration
    return charges
