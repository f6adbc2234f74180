"""A run from start to end, live, resumed or replayed."""
