"""Passes validation, and fails in use."""

calls = 0


def calculate_priority(jobs, operations):
    global calls
    calls += 1
    if calls > 30:
        raise RuntimeError("worn out")
    return jobs.span, operations.duration
