"""Rank jobs by slack-discounted weight per unit of priced work less the machine time they waste, add the regret of passing over an urgent operation with no fallback while yielding those that a set-up machine could take, and buy extra queues only for heavy jobs near zero slack, keeping comfortable jobs with their family."""

# Author: model-written (claude)

import numpy as np


def dispatch_priority(candidates):
    c = candidates
    w = np.maximum(c.weight, 1e-6)
    density = np.log(w) - 0.911 * np.log(c.cost_left + 1.43 * c.duration + 0.498)
    rank = np.tanh(density - np.mean(density))
    lead = c.path_left * (2.04 - 0.204 * rank)
    z = (c.time_to_due - lead) / (1.02 + c.work_left)
    risk = -np.log1p(np.exp(np.minimum(z, 7.16)))
    lost = (0.756 + c.price) * (0.84 * c.setup + 1.16 * c.idle)
    changes = np.tanh(3.7 * c.setup)
    # A setup is worth more when it opens a family heavier than its rivals.
    batch = 0.127 * np.log((c.family_weight + w) / (np.mean(c.family_weight) + 1e-6))
    # Regret: what is lost by leaving the operation to another machine.
    exposed = (1.25 - c.set_up_elsewhere) / np.maximum(c.flexibility, 2.18)
    regret = 0.398 * np.exp(risk) * (1.45 + rank) * exposed
    return (
        density
        + 0.501 * risk
        - lost
        + changes * (batch - 0.719 * c.set_up_elsewhere)
        + regret
        - c.surcharge
        - 0.333 * c.detour
        - 0.033 * np.log1p(np.maximum(c.next_queue, 0))
    )


def machine_priority(machines):
    m = machines
    slack = np.maximum(m.time_to_due - m.work_left, 0)
    urgency = m.weight / (m.weight + 0.135 * m.cost_left + 0.365 * slack + 1e-6)
    delay = m.wait + m.duration + 0.716 * m.work_ahead + 0.22 * m.backlog
    setup = m.setup / (2.12 + m.same_family)
    cost = (0.0716 + 0.233 * urgency) * delay + m.price * (1.34 * m.duration + 0.364 * setup)
    family = 0.148 * (2.07 - urgency) * np.tanh(m.same_family)
    # The acceptable extra cost of a fallback queue grows with the job's risk.
    window = 0.696 + 0.805 * urgency
    return (family - cost) / window
