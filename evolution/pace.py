"""How far a run has come, for engines that converge as it goes on."""

import math

_FIRST_EPOCH = 64  # generations
_STEPS = 50  # each step is an event, so that a replay needs no clock


def progress_of(generation: int, seconds: float, horizon: float | None) -> float:
    """From 0 to 1. With no time to plan by: epochs that double in length, so that it does not matter where it stops."""
    length = _FIRST_EPOCH
    while generation >= length:
        generation, length = generation - length, 2 * length
    return math.floor(_STEPS * (min(1, seconds / horizon) if horizon else generation / length)) / _STEPS
