"""GP: the best of 992 rules bred from initial-1-000-designer-3."""

# Author: offline team (gp)

import numpy as np


def dispatch_priority(candidates):
    return (
        -7.93 * np.maximum(candidates.time_to_due - 3.2 * candidates.work_left, 0)
        - 17.8 * candidates.idle
        + np.log(candidates.weight / (candidates.duration + 1e-09))
        - 0.102 * candidates.same_family
        + 0.0326 * candidates.path_left
        - 0.893 * candidates.flexibility
        - 0.902 * np.log1p(candidates.detour)
    )


def machine_priority(machines):
    return (
        -0.145 * machines.setup
        - 0.0285 * machines.queue
    )
