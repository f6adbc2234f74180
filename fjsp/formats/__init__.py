"""Shops and schedules as files: one reader for each format, and `reading` to choose among them."""
