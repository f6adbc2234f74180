"""GP: the best of 992 rules bred from 000-designer-1."""

# Author: offline team (gp)

import numpy as np


def dispatch_priority(candidates):
    return (
        -9.26 * candidates.idle
        + 0.0437 * candidates.path_left
    )


def machine_priority(machines):
    return (
        -machines.work_ahead
    )
