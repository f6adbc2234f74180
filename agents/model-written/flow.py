"""Rank jobs by weight per unit of scarce capacity they still need, discounted by slack after expected downstream waiting, charge setups, idling and detours at the machine's price, favour feeding starving successors, and route by priced capacity plus urgency-weighted delay."""

# Author: model-written (claude)

import numpy as np


def dispatch_priority(candidates):
    c = candidates
    w = np.maximum(c.weight, 1e-6)
    price = np.maximum(c.price, 0.0)
    density = np.log(w) - 0.728 * np.log(c.cost_left + 1.19 * price * c.duration + 0.533)
    slack = np.maximum(c.time_to_due - 1.12 * c.path_left - 0.31 * c.operations_left, 0.0)
    urgency = -1.66 * np.log1p(slack / (0.574 + 1.34 * c.work_left))
    lost = (1.39 * c.setup + 2.99 * c.idle) * (0.441 + price)
    batch = 0.0952 * np.log1p(c.family_weight / w) * np.tanh(4.12 * c.setup)
    elsewhere = 0.349 * c.set_up_elsewhere * (c.setup > 0)
    feed = 0.264 * np.exp(-0.439 * np.maximum(c.next_queue, 0.0)) * (c.operations_left > 2.35)
    return (density + urgency - lost + batch - elsewhere + feed
            - 2.24 * c.surcharge - 0.76 * c.detour)


def machine_priority(machines):
    m = machines
    slack = np.maximum(m.time_to_due - 1.27 * m.work_left, 0.0)
    value = m.weight / (m.cost_left + 1.66) / (0.806 + 0.121 * slack)
    hurry = 0.104 + 1.26 * np.tanh(value)
    delay = m.wait + m.duration + 0.298 * m.work_ahead + 0.216 * m.backlog
    setup = m.setup / (0.602 + 0.891 * m.same_family)
    return -(m.price * (1.49 * m.duration + 0.351 * setup) + hurry * delay)
