"""Show a run to people: in a terminal, and as a page."""
