"""Rank jobs by slack-discounted weight per unit of priced work left, charge every lost unit of machine time (setup shared over its family batch, idling, a costlier machine) at that machine's price, and let operations wait at all machines that are cheap and soon available for them."""

# Author: model-written (claude)

import numpy as np


def dispatch_priority(candidates):
    c = candidates
    w = np.maximum(c.weight, 1e-6)
    slack = np.maximum(c.time_to_due - 1.36 * c.path_left - 0.299, 0.0)
    value = (
        np.log(w)
        - 0.815 * np.log(c.cost_left + 1.3 * c.price * c.duration + 0.31)
        - 1.29 * np.log1p(slack / (0.719 + 0.813 * c.work_left))
    )
    batch = np.log1p(np.maximum(c.family_weight - w, 0.0) / np.mean(w))
    setup = c.setup * (2.03 / (1.22 + 0.186 * batch) + 2.01 * c.set_up_elsewhere)
    lost = (0.352 + c.price) * (setup + 3.51 * c.idle)
    return (
        value
        - lost
        - 2.12 * c.surcharge
        - 0.307 * c.detour
        - 0.374 * np.log(np.maximum(c.flexibility, 0.548))
        - 0.0562 * np.log1p(np.maximum(c.next_queue, 0.0))
    )


def machine_priority(machines):
    m = machines
    slack = np.maximum(m.time_to_due - m.work_left, 0.0)
    urgency = m.weight / (m.weight + 0.339 * (m.cost_left + slack) + 1e-6)
    cost = m.price * (2.4 * m.duration + 0.424 * m.setup / (0.727 + m.same_family))
    delay = m.wait + m.duration + 0.151 * m.work_ahead
    return -cost - 0.681 * urgency * delay - 0.108 * m.backlog
