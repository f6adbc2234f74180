"""The parts of `python -m benchmarks.rules`, one a file."""
