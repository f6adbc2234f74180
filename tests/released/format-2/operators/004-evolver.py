"""GP: the best of 992 rules bred from 003-evolver."""

# Author: offline team (gp)

import numpy as np


def dispatch_priority(candidates):
    return (
        -0.724 * candidates.waited
        - 4.46 * np.maximum(candidates.time_to_due - 5.15 * candidates.work_left, 0)
        - 30.8 * candidates.idle
    )


def machine_priority(machines):
    return (
        -machines.queue
    )
