"""GP: the best of 992 rules bred from 003-evolver."""

# Author: offline team (gp)

import numpy as np


def dispatch_priority(candidates):
    return (
        -0.505 * candidates.waited
        - 14.9 * candidates.idle
        - 8.77 * np.maximum(candidates.time_to_due - 5.71 * candidates.work_left, 0)
        - 1.51 * np.log1p(candidates.duration)
    )


def machine_priority(machines):
    return (
        0.0531 * machines.same_family * (0.00953 + machines.load)
    )
