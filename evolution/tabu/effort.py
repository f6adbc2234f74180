"""How the tabu engine spends its time. It depends on the shop's size and flexibility, and on the budget."""

from typing import NamedTuple

from evolution.kernels.shop import Shop

_OPEN_ENDED_SECONDS = 20.0  # of one core, assumed when the run has no time limit to plan by
# The generations that a population gets to converge in, and a child's moves for each operation.
_USUAL_PACE, _PACKING_PACE = (100, 8), (200, 2)
_MOST_POPULATION = 64
_FIRST_EPOCH = 64  # generations


class Effort(NamedTuple):
    population: int
    moves: int  # for each child


def plan_effort(shop: Shop, seconds: float | None, threads: int, population: int | None) -> Effort:
    """Without `seconds`, the threads do not count, so that a seed gives one schedule on any machine."""
    threads, seconds = (threads, seconds) if seconds else (2, _OPEN_ENDED_SECONDS / 2)
    operations = shop.operation_count
    generations, moves_an_operation = _PACKING_PACE if is_packing(shop) else _USUAL_PACE
    seconds_a_move = 0.4e-6 + 8e-9 * operations * min(float(shop.flexibility.mean()), 6) ** 0.6  # a fit, on one core
    # A generation that the clock cuts short is lost, and stagnation is counted in generations: keep them brief.
    generation_seconds = min(seconds / generations, max(1.0, min(2.0, operations / 2000)))
    moves_a_generation = generation_seconds * threads / seconds_a_move
    wanted = moves_a_generation / (moves_an_operation * max(operations, 100))
    if population is None:
        size = min(wanted if wanted < 24 else 24 * (wanted / 24) ** 0.5, _MOST_POPULATION)
        batch = threads + threads % 2  # children come in pairs, and should fill every thread
        population = max(1, round(size / batch)) * batch
    return Effort(population, max(200, round(moves_a_generation / population)))


def is_packing(shop: Shop) -> bool:
    """Whether operations have many machines of nearly one speed, so that all that counts is to leave no gap.

    Many short walks from small changes beat a few long ones there.
    """
    least = float((shop.min_duration * shop.flexibility).sum())
    return shop.factories == 1 and is_very_flexible(shop) and float(shop.duration.sum()) <= 1.15 * least


def is_very_flexible(shop: Shop) -> bool:
    return float(shop.flexibility.mean()) >= 4


def is_large(shop: Shop, moves: int) -> bool:
    """Whether a child could not recover from a crossover of whole solutions."""
    return shop.operation_count >= 2000 or moves < 2 * shop.operation_count


def progress_by_generation(generation: int) -> float:
    """With no time limit: epochs that double in length, so that the run does not depend on where it stops."""
    length = _FIRST_EPOCH
    while generation >= length:
        generation, length = generation - length, 2 * length
    return generation / length
