"""What a run writes: its events, its checkpoint and its result."""
