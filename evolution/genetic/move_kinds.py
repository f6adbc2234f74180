"""What a crossover or a mutation changes."""

SEQUENCE, MACHINES, FACTORY, WINDOW, WHOLE_JOB = range(5)


def paper_moves(factories: int, with_machines: bool = True) -> tuple[int, ...]:
    return (SEQUENCE, *[MACHINES] * with_machines, *[FACTORY] * (factories > 1))
