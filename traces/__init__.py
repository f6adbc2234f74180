"""The run folder: write its events, read them back, show them."""

from traces.reading import read_events

__all__ = ["read_events"]
