"""Annealing in sweeps through the schedule, where a move costs the same in a shop of any size."""
