"""Rank jobs by weight per unit of scarce capacity still needed, discounted by the slack left after downstream waiting, charge setups, idling and misrouting at the machine's price, favour feeding starved machines, and route by trading capacity cost against the delay the job would really meet."""

# Author: model-written (claude)

import numpy as np


def dispatch_priority(candidates):
    c = candidates
    slack = c.time_to_due - 2.99 * c.path_left - 0.191 * c.operations_left
    horizon = 1.76 + 0.893 * c.work_left
    urgency = -np.log1p(np.exp(np.clip(slack / horizon, -17.0, 16.6)))
    value = np.log(c.weight + 1e-9) - 0.718 * np.log(c.cost_left + 1.13 * c.price * c.duration + 1e-6)
    scarcity = 0.419 + 0.829 * c.price
    waste = scarcity * (1.48 * c.setup + 1.85 * c.idle)
    batch = np.log(np.maximum(c.family_weight / (c.weight + 1e-9), 1.65))
    family = np.tanh(3.52 * c.setup) * (0.32 * batch - 0.948 * c.set_up_elsewhere)
    feed = 0.153 * np.exp(-0.667 * c.next_queue)
    routing = 1.69 * c.surcharge + 0.203 * c.detour + 0.0424 * np.log(np.maximum(c.flexibility, 0.731))
    return value + 0.721 * urgency - waste + family + feed - routing


def machine_priority(machines):
    m = machines
    slack = np.maximum(m.time_to_due - 1.75 * m.work_left, 0)
    urgency = 0.261 + np.exp(-0.0403 * slack)
    delay = 0.862 * (m.wait + m.duration) + 0.119 * m.work_ahead + 0.0354 * m.backlog
    setup = m.setup / (1.38 + m.same_family)
    cost = m.price * (0.668 * m.duration + 0.881 * setup)
    return -cost - urgency * delay - 0.42 * m.load
