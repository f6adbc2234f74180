"""The paper's genetic algorithm: the first population, crossover, mutation and the critical swap."""
