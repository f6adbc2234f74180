"""Apparent tardiness cost: WSPT, discounted by the job's slack."""

# Author: offline team (gp)

import numpy as np


def dispatch_priority(candidates):
    return (
        np.log(candidates.weight / (candidates.duration + 1e-09))
        - 2.43 * np.maximum(candidates.time_to_due - 3.34 * candidates.work_left, 0)
        - 11.0 * candidates.idle
    )


def machine_priority(machines):
    return (
        -2.56 * machines.duration
        - 0.179 * (machines.wait + machines.backlog)
        - 0.204 * machines.setup
    )
