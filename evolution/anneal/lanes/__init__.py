"""Annealing for a shop with resources, in which an operation stands in several queues at once."""
