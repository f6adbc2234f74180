"""GP: the best of 992 rules bred from 001-evolver."""

# Author: offline team (gp)

import numpy as np


def dispatch_priority(candidates):
    return (
        -10.8 * np.maximum(candidates.time_to_due - 3.26 * candidates.work_left, 0)
        - 18.8 * candidates.idle
        + np.log(candidates.weight / (candidates.duration + 1e-09))
        - 0.0821 * candidates.same_family
        - 0.773 * np.log1p(candidates.detour)
        - 1.77 * candidates.detour
        - 0.0397 * candidates.cost_left
    )


def machine_priority(machines):
    return (
        -0.0195 * machines.queue
        - 0.195 * machines.setup
        - 0.651 * machines.load
        - 0.0473 * machines.work_ahead
    )
