"""Choose the jobs that keep to the earlier plan's times during one walk, where changes have a price.

A walk starts each operation as early as it can, so a cancelled order would move all that follows it. A release at
the earlier start prevents that. Each child chooses anew, and survival settles which choice pays.
"""

import numpy as np

from evolution.kernels.compiled import NEVER, Array
from evolution.kernels.earlier_plan import START
from evolution.kernels.extras import Extras
from evolution.kernels.reservations import OPTION as RESERVED_OPTION
from evolution.kernels.shop import Shop

_ALL_OR_NONE = 0.3  # the share of walks in which all jobs wait, or none does
_MOST_TURNED = 0.3  # of the jobs, in the other walks


def with_waiting_jobs(shop: Shop, extras: Extras, start: Array, seed: int) -> Extras:
    """Return the extras with later releases. The jobs that wait are mostly those that do in the child's `start`."""
    if not (extras.objective.changes and shop.has_earlier_plan):
        return extras
    random, earlier = np.random.default_rng(seed), extras.planned[START]
    waits = ~np.logical_or.reduceat(start < earlier, shop.first_operation[:-1])
    if random.random() < _ALL_OR_NONE:
        waits[:] = random.random() < 0.5
    else:
        turned = random.integers(
            shop.job_count, size=int((1 + _MOST_TURNED * shop.job_count) ** random.uniform(-0.3, 1.2))
        )
        waits[turned] = random.random() < 0.5
    reserved = (
        shop.modes.reserved[:, 0] if shop.modes else np.flatnonzero(extras.reserved[RESERVED_OPTION, : len(start)] >= 0)
    )
    if len(reserved):  # waiting in front of a pin could make it late, and the walk must start without that
        last_pin = start[reserved].max()
        earlier = np.where(start <= last_pin, np.minimum(earlier, start), earlier)
    return extras._replace(release=np.maximum(extras.release, np.where(waits[shop.job], earlier, -NEVER)))
