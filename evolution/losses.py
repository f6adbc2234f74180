"""Where a schedule loses: its late jobs, and the machine time that goes to other things than work."""

from dataclasses import dataclass

import numpy as np

from evolution.kernels.analysis import analyse
from evolution.kernels.shop import Shop
from evolution.kernels.solutions import Solutions
from fjsp.instance import Instance

_JOBS_SHOWN = 5


@dataclass(frozen=True)
class LateJob:
    """A job that misses its due date, which a prompt sees in `losses.worst`."""

    name: str = "1"
    weight: float = 1
    late_by: float = 1
    work: float = 1  # its operations' shortest times
    allowed: float = 1  # from its release to its due date


@dataclass(frozen=True)
class Losses:
    """Lateness and lost machine time, which a prompt sees as `losses`.

    The shares are per cent of all machines' time from `now` to the end of their last operation.
    """

    late_jobs: int = 0
    worst: tuple[LateJob, ...] = ()  # by weight × lateness
    setups: float = 0
    unavailable: float = 0
    idle: float = 0
    slow_machines: float = 0  # work beyond each operation's shortest time


def losses_of(instance: Instance, shop: Shop, solution: Solutions) -> Losses:
    found, unit = analyse(shop, solution, np.zeros(1, np.int64), with_slack=False), shop.ticks_per_unit
    ends = found.job_end[0].tolist()
    last = np.zeros(shop.machine_count, np.int64)
    np.maximum.at(last, shop.machine[solution.choice[0]], found.end[0])
    late = [
        (job, end - job.due)
        for job, end in zip(instance.jobs, ends, strict=True)
        if job.due is not None and end > job.due
    ]
    worst = [
        LateJob(
            job.name,
            float(job.weight),
            by / unit,
            sum(step.min_duration for step in job.operations) / unit,
            ((job.due or 0) - job.release) / unit,
        )
        for job, by in sorted(late, key=lambda each: -each[0].weight * each[1])[:_JOBS_SHOWN]
    ]
    since = np.minimum(last, instance.now or 0)
    closed = int((shop.extras.calendar.lost_by(last) - shop.extras.calendar.lost_by(since)).sum()) if shop.extras else 0
    work, setups, total = int(found.load.sum()), int(found.setup.sum()), int((last - since).sum())
    shares = (setups, closed, total - work - setups - closed, work - int(shop.min_duration.sum()))
    return Losses(len(late), tuple(worst), *(100 * each / max(total, 1) for each in shares))
