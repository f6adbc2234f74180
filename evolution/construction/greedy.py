"""Good first solutions for the makespan, from a randomised greedy heuristic.

It takes no rule, so it is not the dispatcher of evolution/rules. A tuned rule gives about as good a start. But a
replay builds its first population anew, so every recorded run of a plain shop depends on this one, and a plain shop is
spared compiling the dispatcher.
"""

import numpy as np

from evolution.kernels.compiled import Array, kernel
from evolution.kernels.random_streams import child_streams, uniform
from evolution.kernels.scratch import Scratch
from evolution.kernels.shop import Shop, factory_of, first_option_in, left_in_job
from evolution.kernels.solutions import Solutions, blank_solutions
from evolution.kernels.threads import KernelThreads

_OPEN_JOBS = 400  # jobs that compete at one time; this keeps a huge shop linear
_MOST_TRIES, _WORK = 128, 1e8  # options looked at, over all tries


def greedy_starts(shop: Shop, count: int, random: np.random.Generator, threads: KernelThreads) -> Solutions:
    """The best of many tries, each with weights of its own. A huge shop may get fewer than `count`."""
    tries = int(np.clip(_WORK / (len(shop.machine) * min(shop.job_count, _OPEN_JOBS)), 2, _MOST_TRIES))
    # What a candidate is charged for a slow machine, and credited for the work left in its job.
    slowness, urgency = np.exp(random.uniform(np.log([0.5, 0.003]), np.log([6, 1]), (tries, 2))).T
    noise = urgency * shop.typical_duration * np.exp(random.uniform(-3, 1, tries))
    weights = np.column_stack((slowness, urgency, random.random(tries) ** 2, noise))
    work_left = left_in_job(shop, shop.min_duration)
    longest_first = np.argsort(-work_left[shop.first_operation[:-1]], kind="stable")
    solutions = blank_solutions(shop, tries)
    arguments = (solutions, weights, work_left, longest_first, child_streams(random, tries))
    threads.run(_greedy_rows, np.arange(tries), *arguments, decode=solutions, bare=True)
    return solutions.take(solutions.cost.argsort(kind="stable")[:count])


@kernel
def _greedy_rows(
    rows: Array,
    scratch: Scratch,
    shop: Shop,
    solutions: Solutions,
    weights: Array,
    left: Array,
    jobs: Array,
    streams: Array,
) -> None:
    """Place what can start first, but prefer fast machines, jobs with much work left, and no idling."""
    ready, free, waiting = scratch.job_time, scratch.queue_length, scratch.next_operation
    for row in rows:
        slowness, urgency, idling, noise = weights[row, 0], weights[row, 1], weights[row, 2], weights[row, 3]
        choice, unfinished = solutions.choice[row], len(jobs)
        ready[:] = 0
        free[:] = 0
        for index in range(len(jobs)):  # the open jobs are those at the end
            waiting[index] = shop.first_operation[jobs[len(jobs) - 1 - index]]
        for place in range(len(choice)):
            best_score, best_index, best_option = np.inf, 0, 0
            for index in range(max(0, unfinished - _OPEN_JOBS), unfinished):
                operation = waiting[index]
                job, first, end = shop.job[operation], shop.first_option[operation], shop.first_option[operation + 1]
                if operation > shop.first_operation[job]:
                    first = first_option_in(shop, operation, factory_of(shop, choice[operation - 1]))
                    end = first + shop.flexibility[operation]
                jitter = noise * uniform(streams[row])
                base = jitter - urgency * left[operation] - slowness * shop.min_duration[operation]
                for option in range(first, end):
                    start = max(ready[job], free[shop.machine[option]])
                    idle = start - free[shop.machine[option]]
                    score = base + start + slowness * shop.duration[option] + idling * idle
                    if score < best_score:
                        best_score, best_index, best_option = score, index, option
            operation, machine = waiting[best_index], shop.machine[best_option]
            job = shop.job[operation]
            ready[job] = free[machine] = max(ready[job], free[machine]) + shop.duration[best_option]
            solutions.sequence[row, place], choice[operation] = operation, best_option
            waiting[best_index] += 1
            if operation + 1 == shop.first_operation[job + 1]:
                unfinished -= 1
                waiting[best_index] = waiting[unfinished]
