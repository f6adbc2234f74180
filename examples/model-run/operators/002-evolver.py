"""Keep the best rule's job ranking and batch bonus, add a setup charge scaled by the operation's share of its family's weight that only its own urgency waives, lengthen the lead of low-ranked jobs in congestion, and route with the setup spread over the waiting family, a discount that fades as slack runs out."""

# Author: model-written (claude)

import numpy as np


def dispatch_priority(candidates):
    c = candidates
    w = np.maximum(c.weight, 1e-6)
    density = np.log(w) - 0.747 * np.log(c.cost_left + 0.796 * c.duration + 1.39)
    rank = np.tanh(density - np.mean(density))
    congestion = 0.0911 * c.operations_left * np.log1p(c.queue) * (0.81 - rank)
    lead = c.path_left * (1.89 - 0.181 * rank) + congestion
    z = (c.time_to_due - lead) / (2.59 + c.work_left)
    risk = -np.log1p(np.exp(np.minimum(z, 30.4)))
    # A run shares its setup; a lone job must earn it by urgency.
    share = w / np.maximum(c.family_weight, w)
    invest = c.setup * (0.505 + 0.128 * share * (0.889 - np.exp(risk)))
    lost = (1.77 + c.price) * (invest + 0.696 * c.idle)
    change = np.tanh(5.59 * c.setup) * (0.162 * np.log(share) + 0.223 * c.set_up_elsewhere + 0.0769)
    return (
        density + 0.703 * risk - lost - change - c.surcharge
        - 0.595 * c.detour
        - 0.0681 * np.log1p(np.maximum(c.next_queue, 0.0))
        - 0.0338 * c.flexibility
    )


def machine_priority(machines):
    m = machines
    slack = np.maximum(m.time_to_due - m.work_left, 0.0)
    urgency = m.weight / (m.weight + 0.267 * m.cost_left + 0.25 * slack + 1e-6)
    delay = m.wait + m.duration + 0.353 * m.work_ahead + 0.328 * m.backlog
    # The discount fades only in part, so late jobs still form runs.
    run = m.same_family * (0.969 + 0.907 * slack / (slack + m.work_left + 1e-6))
    setup = m.setup / (0.82 + run)
    return -(0.109 + 0.585 * urgency) * delay - m.price * (1.07 * m.duration + 0.683 * setup)
