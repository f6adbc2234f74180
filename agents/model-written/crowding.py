"""Keep the slack-discounted weight per priced work with a waiting allowance per operation, make giving up a setup dearer at crowded machines, for lone operations and for flexible ones set up elsewhere, favour operations whose best machine this is, and route heavy urgent jobs by their own wait while light jobs follow the backlog and avoid opening a family."""

# Author: model-written (claude)

import numpy as np


def dispatch_priority(candidates):
    c = candidates
    weight = np.maximum(c.weight, 1e-6)
    price = np.maximum(c.price, 0)
    cost = np.maximum(c.cost_left + 0.205 * c.work_left + 2.11 * price * c.duration, 0) + 0.793
    value = np.log(weight) - 0.686 * np.log(cost)
    allowance = 1.21 * c.operations_left * np.exp(-0.235 * np.tanh(value))
    slack = c.time_to_due - 1.69 * c.path_left - allowance
    early = np.log1p(np.exp(np.minimum(slack / (1.88 + 0.797 * c.work_left), 31.8)))
    crowd = (np.maximum(c.queue, 1.93) / 4.01) ** 0.23
    setup = c.setup * crowd * (0.435 + 0.488 / (1.55 + c.same_family))
    waste = (setup + 2.35 * c.idle) * (1.1 + price)
    batch = np.log(np.maximum(c.family_weight / weight, 2.27))
    flex = np.log(np.maximum(c.flexibility, 1.15))
    return (
        value
        - 1.58 * early
        - waste
        - 0.377 * c.surcharge
        - 0.66 * c.detour
        + (c.setup > 0) * (0.0801 * batch - c.set_up_elsewhere * (0.513 + flex * 0.188) - 0.0864)
        - 0.0505 * np.log1p(np.maximum(c.next_queue, 0))
        - 0.217 * flex
    )


def machine_priority(machines):
    m = machines
    slack = np.maximum(m.time_to_due - 4.18 * m.work_left, 0)
    urgency = 0.452 / (0.905 + slack / (m.work_left + 1.87))
    stake = urgency * np.sqrt(np.maximum(m.weight, 0) / (np.maximum(m.cost_left, 0) + 1.2))
    delay = m.wait + m.duration + 0.0856 * m.work_ahead
    setup = m.setup / (2.57 + m.same_family)
    opening = m.setup * (m.same_family == 0)
    return -(
        3.04 * m.price * (m.duration + 0.233 * setup)
        + (0.281 + 0.316 * stake) * delay
        + (0.0716 * m.backlog + 0.0273 * opening) / (0.574 + stake)
    )
