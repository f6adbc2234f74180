"""Keep the best rule's job ranking, treat a setup as an investment whose hold-up of the other families is spread over the weight of the run it opens, let thin families accumulate until their slack runs out, and discount a machine's setup and backlog by the family's share of its queue so that runs form on loaded machines and lone operations go to light ones."""

# Author: model-written (claude)

import numpy as np


def dispatch_priority(candidates):
    c = candidates
    w = np.maximum(c.weight, 1e-6)
    fw = np.maximum(c.family_weight, w)
    density = np.log(w) - 0.744 * np.log(c.cost_left + 1.51 * c.duration + 1.0)
    # Jobs of low density are overtaken, so they need a longer lead time.
    lead = c.path_left * (1.79 - 0.462 * np.tanh(density - np.mean(density)))
    z = (c.time_to_due - lead) / (1.43 + c.work_left)
    risk = -np.log1p(np.exp(np.minimum(z, 5.92)))
    lost = (0.308 + c.price) * (0.876 * c.setup + 1.89 * c.idle)
    changes = np.tanh(0.727 * c.setup)
    batch = 0.28 * np.log(fw / w)
    # A setup holds up the other families; the whole run shares that cost.
    run = fw / np.mean(w)
    holdup = c.setup * np.log1p(np.maximum(c.queue - c.same_family, 0.0)) / (2.32 + run)
    # Thin families accumulate until their slack runs out.
    comfort = (1.05 - np.exp(risk)) * (0.505 + 0.302 / np.maximum(c.same_family, 1.29))
    only_here = (1.54 - c.set_up_elsewhere) / np.maximum(c.flexibility, 1.83)
    regret = c.load * (0.466 * only_here - 0.229 * c.set_up_elsewhere * changes)
    return (
        density + 0.416 * risk
        - lost
        + changes * (batch - comfort)
        - 0.184 * holdup
        + regret
        - c.surcharge
        - 0.0987 * c.detour
        - 0.027 * np.log1p(np.maximum(c.next_queue, 0.0))
    )


def machine_priority(machines):
    m = machines
    slack = np.maximum(m.time_to_due - m.work_left, 0.0)
    urgency = m.weight / (m.weight + 0.183 * m.cost_left + 0.406 * slack + 1e-6)
    # The family's share of the queue discounts both setup and backlog.
    share = m.same_family / (m.queue + 0.678)
    discount = np.exp(-0.112 * share * m.load)
    delay = m.wait + m.duration + 0.228 * m.work_ahead + 0.479 * m.backlog * discount
    setup = m.setup * (1.03 - share)
    # Light jobs with ample slack pay for the work they would push back.
    ease = slack / (slack + m.weight * m.work_left + 1e-6)
    pushed = np.maximum(m.backlog - m.work_ahead, 0.0) * discount
    return (
        -(0.0612 + 0.596 * urgency) * delay
        - m.price * (1.84 * m.duration + 0.0453 * setup)
        - 0.25 * ease * m.load * pushed
    )
