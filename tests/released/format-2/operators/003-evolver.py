"""GP: the best of 992 rules bred from 001-evolver."""

# Author: offline team (gp)

import numpy as np


def dispatch_priority(candidates):
    return (
        -0.636 * candidates.waited
        - 30.1 * candidates.idle
        - 11.0 * np.maximum(candidates.time_to_due - 5.6 * candidates.work_left, 0)
    )


def machine_priority(machines):
    return (
        -0.374 * machines.min_duration
    )
