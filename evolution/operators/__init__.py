"""Operators as the search sees them: their kinds and features, the pool, and when to ask for a new one."""
