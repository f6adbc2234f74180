"""How far a run has come, for engines that converge as it goes on."""

import math

_STEPS = 50  # each step is an event, so that a replay needs no clock


def share_of_epoch(generation: int, first: int, ends_at_one: bool = False) -> float:
    """For a run with no time to plan by: epochs that double in length, so that it does not matter where it stops."""
    length = first
    while generation >= length:
        generation, length = generation - length, 2 * length
    return (generation + ends_at_one) / length


def in_steps(progress: float) -> float:
    return math.floor(_STEPS * min(1, progress)) / _STEPS
