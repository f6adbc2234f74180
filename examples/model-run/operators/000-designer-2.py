"""Rank jobs by due-date-discounted weight per unit of priced remaining work, charge each choice for the machine time it wastes (setup shared over its family batch, idling, and surcharge) at the machine's price, and queue operations at the machines where they cost least, letting urgent jobs pay for a shorter wait."""

# Author: model-written (claude)

import numpy as np


def dispatch_priority(candidates):
    c = candidates
    slack = np.maximum(c.time_to_due - 2.11 * c.path_left, 0.0)
    urgency = -np.log1p(slack / (1.19 + 1.07 * c.work_left))
    value = np.log(c.weight + 1e-6) - 0.597 * np.log(c.cost_left + 0.911 * c.price * c.duration + 0.338)
    batch = np.maximum(c.family_weight / (c.weight + 1e-6), 1.29)
    setup = c.setup * (1.28 / batch ** 0.302 + 0.682 * c.set_up_elsewhere)
    waste = (c.price + 0.323) * (setup + 2.34 * c.idle) + 1.02 * c.surcharge
    starve = np.log1p(np.maximum(c.next_queue, 0.0))
    return value + 1.1 * urgency - waste - 0.346 * c.detour - 0.087 * starve


def machine_priority(machines):
    m = machines
    slack = np.maximum(m.time_to_due - 2.57 * m.work_left, 0.0)
    urgency = np.tanh(0.982 * m.weight / (m.cost_left + slack + 1.35))
    cost = m.price * (2.2 * m.duration + 0.941 * m.setup / (1.05 + m.same_family))
    delay = m.wait + m.duration + 0.602 * m.work_ahead
    return -cost - (0.116 + 0.491 * urgency) * delay - 0.0396 * m.backlog
