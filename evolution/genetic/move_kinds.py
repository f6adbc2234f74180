"""What a crossover or a mutation changes."""

SEQUENCE, MACHINES, FACTORY, WINDOW, WHOLE_JOB = range(5)
BETWEEN, JOB_TIMES, SPLICE = RELINKING = (5, 6, 7)


def paper_moves(factories: int, with_machines: bool = True) -> tuple[int, ...]:
    return (SEQUENCE, *[MACHINES] * with_machines, *[FACTORY] * (factories > 1))
