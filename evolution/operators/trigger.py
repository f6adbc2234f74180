"""When to ask for a new operator."""

from evolution.kernels.random_streams import generator

_PURPOSE = 1  # keeps this draw apart from the generation's own


def is_stagnant(stalled: int, epsilon: float, seed: int, generation: int) -> bool:
    """The paper's trigger: u > 1 / (ε Δt), where Δt is `stalled`, the generations without progress."""
    return epsilon * stalled > 1 and generator(seed, generation, _PURPOSE).random() > 1 / (epsilon * stalled)
