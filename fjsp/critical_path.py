"""The chain of operations that fixes a schedule's makespan."""

from fjsp.schedule import Placement, Schedule


def critical_path(schedule: Schedule) -> list[Placement]:
    """One such chain, in time order. Each operation starts just as the one before it ends."""
    in_job = {(placed.job, placed.operation): placed for placed in schedule.placements}
    ending = {(each.factory, each.machine, each.end): each for each in schedule.placements if each.end > each.start}
    path: list[Placement] = []
    placed: Placement | None = max(schedule.placements, key=lambda each: each.end)
    while placed:
        path.append(placed)
        before = in_job.get((placed.job, placed.operation - 1))
        placed = before if before and before.end == placed.start else ending.get(_starting(placed))
    return path[::-1]


def _starting(placed: Placement) -> tuple[int, int, int]:
    return placed.factory, placed.machine, placed.start
