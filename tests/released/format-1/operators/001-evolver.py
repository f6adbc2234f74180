"""GP: 000-designer-1, mutated in its formula for options."""

import numpy as np

# tree options: mul min add duration flexibility flexibility duration
# tree jobs: div span min_span
# tree operations: add sub start earliest_start duration


def calculate_priority(jobs, operations):
    job_priority = jobs.span / (1 + abs(jobs.min_span))
    operation_priority = (operations.start - operations.earliest_start) + operations.duration
    return job_priority, operation_priority


def option_cost(options):
    return np.minimum((options.duration + options.flexibility), options.flexibility) * options.duration
