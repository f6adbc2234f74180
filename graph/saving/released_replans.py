"""Release 2 searched a replan with its past in it. This turns its solutions into those of the remaining work."""

import numpy as np

from evolution.kernels.analysis import to_schedule, update_costs
from evolution.kernels.compiled import offsets
from evolution.kernels.decoder import decode_rows
from evolution.kernels.scratch import new_scratch
from evolution.kernels.shop import Shop
from evolution.kernels.solutions import Solutions, blank_solutions
from fjsp.feasibility import check
from fjsp.instance import Instance
from fjsp.remainder import remainder_of


def without_the_past(saved: Solutions, instance: Instance, shop: Shop) -> Solutions:
    """Keep each remaining operation's order, machine and start. Raises ValueError or IndexError if they are damaged.

    A solution is timed anew if it rests on a past that release 2 got wrong.
    """
    remainder = remainder_of(instance)
    assert remainder.opening
    first_operation = offsets([len(job.operations) for job in instance.jobs])
    kept = np.array([first_operation[job] + index for job, index in remainder.opening.origins], np.int64)
    # There, an operation that had begun started before now, and had that machine as its only option.
    has_begun = saved.start[0] < (instance.now or 0)
    flexibility = np.where(has_begun, 1, [len(step.options) for step in instance.operations])
    factory, offset = np.divmod(saved.choice - offsets(flexibility * instance.factories)[:-1], flexibility)
    if not ((factory >= 0) & (factory < instance.factories)).all():
        raise ValueError("its solutions do not fit the instance")
    solutions = blank_solutions(shop, saved.size)
    solutions.choice[:] = shop.first_option[:-1]
    if len(kept):
        offset = np.minimum(offset[:, kept], shop.flexibility - 1)
        solutions.choice[:] += factory[:, kept] * shop.flexibility + offset
        solutions.sequence[:] = saved.sequence.argsort()[:, kept].argsort()
        solutions.start[:] = saved.start[:, kept]
    update_costs(shop, solutions)
    wrong = [row for row in range(saved.size) if check(to_schedule(instance, shop, solutions, row))]
    decode_rows(np.array(wrong, np.int64), new_scratch(shop), shop, solutions)
    return solutions
