"""CP-SAT through PyJobShop, as a yardstick. Needs the `cpsat` extra."""

from itertools import pairwise

from pyjobshop import Model

import fjsp


def cp_sat_makespan(instance: fjsp.Instance, seconds: float, workers: int, seed: int) -> float:
    """Infinity if it finds no schedule. Building the model is not counted, just as our start-up is not."""
    model = Model()
    machines = [model.add_machine() for _ in instance.machines]
    for job in instance.jobs:
        added = model.add_job()
        tasks = [model.add_task(added) for _ in job.operations]
        for task, operation in zip(tasks, job.operations, strict=True):
            for machine, duration in operation.options:
                model.add_mode(task, machines[machine], duration)
        for before, after in pairwise(tasks):
            model.add_end_before_start(before, after)
    result = model.solve(time_limit=seconds, display=False, num_workers=workers, random_seed=seed)
    return float(result.objective)
