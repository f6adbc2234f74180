"""The public benchmark instances: their catalogue and their download."""
