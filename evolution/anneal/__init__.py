"""Annealing on the disjunctive graph, for objectives and calendars that heads and tails cannot judge."""
