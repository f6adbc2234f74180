"""Tabu search on the disjunctive graph, and the population around it."""
