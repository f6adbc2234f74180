"""What a crossover or a mutation changes."""

SEQUENCE, MACHINES, FACTORY, WINDOW = range(4)


def paper_moves(factories: int) -> tuple[int, ...]:
    return (SEQUENCE, MACHINES, FACTORY) if factories > 1 else (SEQUENCE, MACHINES)
