"""Keep the best rule's priced job value, charge a changeover for duplicating a flexible operation's setup or abandoning a family that only this machine serves, credit it for opening the sole setup of a heavy or captive family, and let slack operations shun unprepared machines only when a family queue exists to join."""

# Author: model-written (claude)

import numpy as np


def dispatch_priority(candidates):
    c = candidates
    w = np.maximum(c.weight, 1e-6)
    slack = np.maximum(c.time_to_due - 1.21 * c.path_left - 0.63, 0.0)
    value = (
        np.log(w)
        - 0.975 * np.log(c.cost_left + 2.18 * c.price * c.duration + 1.27)
        - 2.1 * np.log1p(slack / (0.283 + 1.89 * c.work_left))
    )
    batch = np.log1p(np.maximum(c.family_weight - w, 0.0) / np.mean(w))
    setup = c.setup * (1.96 / (0.998 + 0.387 * batch) + 0.46 * c.set_up_elsewhere)
    lost = (0.152 + c.price) * (setup + 4.28 * c.idle)

    # The setup given up against the setup gained, whatever the changeover's length.
    flex = np.maximum(c.flexibility, 0.903)
    sole = 0.605 - c.set_up_elsewhere
    asset = sole * np.log1p(c.family_weight / (np.mean(w) * flex))
    held = np.max(np.where(c.setup > 0.0, 0.0, asset / (0.264 + c.idle)))
    trade = 0.169 * (asset - held) - 0.148 * c.set_up_elsewhere * np.log(flex)
    return (
        value
        + np.where(c.setup > 0.0, trade, 0.0)
        - lost
        - 1.83 * c.surcharge
        - 0.626 * c.detour
        - 0.206 * np.log(flex)
        - 0.0541 * np.log1p(np.maximum(c.next_queue, 0.0))
    )


def machine_priority(machines):
    m = machines
    slack = np.maximum(m.time_to_due - m.work_left, 0.0)
    urgency = m.weight / (m.weight + 0.359 * (m.cost_left + slack) + 1e-6)
    cost = m.price * (2.49 * m.duration + 0.409 * m.setup / (1.38 + m.same_family))
    delay = m.wait + m.duration + 0.348 * m.work_ahead

    # Patience fades as the job would have to wait longer than its slack.
    home = np.where(m.setup > 0.0, m.same_family / (0.789 + m.same_family), 0.516)
    patience = (0.972 - urgency) * slack / (4.17 + slack + delay)
    stray = 0.268 * patience * (np.max(home) - home)
    return -cost - stray - 0.556 * urgency * delay - 0.137 * m.backlog
