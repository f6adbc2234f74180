"""This module says how a schedule differs from the earlier plan of its shop."""

from collections import Counter

from fjsp.schedule import Placement, Schedule

KINDS = ("begun", "unchanged", "moved", "other_machine", "new")


def change_of(schedule: Schedule, placed: Placement) -> str:
    """Return how the placement differs, as one of KINDS. `moved` is another start on the same machine."""
    shop = schedule.instance
    step = shop.jobs[placed.job].operations[placed.operation]
    if step.past:
        if schedule.is_past(placed):
            return "begun"
        return "moved" if placed.machine == step.past.machine else "other_machine"
    earlier = step.earlier
    if earlier is None:
        return "new"
    if (earlier.machine, earlier.factory) != (shop.machines[placed.machine], placed.factory):
        return "other_machine"
    return "unchanged" if earlier.start == placed.start else "moved"


def count_changes(schedule: Schedule) -> dict[str, int]:
    """Count the schedule's operations of each of KINDS."""
    counts = Counter(change_of(schedule, placed) for placed in schedule.placements)
    return {kind: counts[kind] for kind in KINDS}
