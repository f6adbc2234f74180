"""Keep the best rule's job ranking, add a load-scaled regret that favours inflexible operations with no set-up alternative and yields those another machine is set up for, leave the starting of runs to jobs short of slack, and make light jobs with ample slack pay for the backlog they would push back when choosing a queue."""

# Author: model-written (claude)

import numpy as np


def dispatch_priority(candidates):
    c = candidates
    w = np.maximum(c.weight, 1e-6)
    density = np.log(w) - 0.932 * np.log(c.cost_left + 1.24 * c.duration + 1.17)
    # Jobs of low density are overtaken, so they need a longer lead time.
    lead = c.path_left * (2.04 - 0.488 * np.tanh(density - np.mean(density)))
    z = (c.time_to_due - lead) / (1.42 + c.work_left)
    risk = -np.log1p(np.exp(np.minimum(z, 22.2)))
    lost = (0.532 + c.price) * (0.935 * c.setup + 2.57 * c.idle)
    changes = np.tanh(2.5 * c.setup)
    batch = 0.205 * np.log(np.maximum(c.family_weight / w, 0.499))
    # Comfortable jobs join runs rather than start them.
    comfort = 1.31 - np.exp(risk)
    # Regret of passing over: positive with no fallback, negative with a set-up one.
    only_here = (1.06 - c.set_up_elsewhere) / np.maximum(c.flexibility, 0.967)
    regret = c.load * (0.364 * only_here - 0.263 * c.set_up_elsewhere * changes)
    return (
        density + 0.459 * risk
        - lost
        + changes * (batch - 0.498 * comfort)
        + regret
        - c.surcharge
        - 0.3 * c.detour
        - 0.0666 * np.log1p(np.maximum(c.next_queue, 0.0))
    )


def machine_priority(machines):
    m = machines
    slack = np.maximum(m.time_to_due - m.work_left, 0.0)
    urgency = m.weight / (m.weight + 0.168 * m.cost_left + 0.565 * slack + 1e-6)
    delay = m.wait + m.duration + 0.209 * m.work_ahead + 0.187 * m.backlog
    setup = m.setup / (2.22 + m.same_family)
    # Light jobs with ample slack pay for the work they would push back.
    ease = slack / (slack + m.weight * m.work_left + 1e-6)
    pushed = np.maximum(m.backlog - m.work_ahead, 0.0)
    return (
        -(0.0604 + 0.486 * urgency) * delay
        - m.price * (1.21 * m.duration + 0.094 * setup)
        - 0.154 * ease * m.load * pushed
    )
