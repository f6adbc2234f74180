"""Rank whole jobs by weight per unit of remaining bottleneck-priced work, discounted by the slack left after a lead time that is longer for jobs that will be overtaken, and give way from this order only to save priced setup, idle or extra machine time, while routing each job by the work that outranks it."""

# Author: model-written (claude)

import numpy as np


def dispatch_priority(candidates):
    c = candidates
    w = np.maximum(c.weight, 1e-6)
    density = np.log(w) - 0.888 * np.log(c.cost_left + 0.855 * c.duration + 0.703)
    # Jobs of low density are overtaken, so they need a longer lead time.
    lead = c.path_left * (2.8 - 0.339 * np.tanh(density - np.mean(density)))
    z = (c.time_to_due - lead) / (1.82 + 1.0 * c.work_left)
    risk = -np.log1p(np.exp(np.clip(z, -30.4, 15.0)))
    job = density + 0.817 * risk
    lost = (0.823 + c.price) * (0.745 * c.setup + 1.18 * c.idle)
    changes = np.tanh(3.97 * c.setup)
    batch = 0.234 * np.log(np.maximum(c.family_weight / w, 0.562))
    return (
        job
        - lost
        + changes * (batch - 0.323 * c.set_up_elsewhere - 0.0917)
        - 1.0 * c.surcharge
        - 0.256 * c.detour
        - 0.0725 * np.log1p(np.maximum(c.next_queue, 0.0))
        - 0.038 * c.flexibility
    )


def machine_priority(machines):
    m = machines
    slack = np.maximum(m.time_to_due - m.work_left, 0.0)
    urgency = m.weight / (m.weight + 0.29 * m.cost_left + 0.474 * slack + 1e-6)
    delay = m.wait + m.duration + 0.478 * m.work_ahead + 0.199 * m.backlog
    setup = m.setup / (1.88 + m.same_family)
    return -(0.0849 + 0.433 * urgency) * delay - m.price * (1.08 * m.duration + 0.481 * setup)
