"""What a crossover or a mutation changes."""

SEQUENCE, MACHINES, FACTORY, WINDOW = range(4)
