"""These are the limits on a shop's size. Readers check them before doing the work that a larger one would cost."""

from fjsp.errors import InputError

MOST = {
    "operations": 500_000,
    "options": 2_000_000,
    "jobs": 500_000,
    "machines": 10_000,
    "families": 5_000,
    "setup rows": 500_000,
    "setup cells": 25_000_000,
    "unavailable spans": 500_000,
    "periods": 2_000,
    "arcs": 2_000_000,
    "units of resources": 10_000,
    "ways to staff one operation": 100_000,
    # The rest limit files, and leave room for a shop with the most operations.
    "numbers": 5_000_000,
    "objects and lists": 5_000_000,
    "lines": 2_000_000,
    "rows": 1 << 20,
    "cells": 5_000_000,
    "bytes": 32 << 20,
    "bytes of JSON": 200 << 20,  # it spells out every key and name
    "unpacked bytes": 200 << 20,
}
MOST_DECIMALS = 9
MOST_TICKS = 10**15  # exact in a float


def check_limit(what: str, count: int, place: object) -> None:
    """Raise InputError if the count is above the limit that MOST has under that name."""
    if count > MOST[what]:
        raise InputError(f"{place}: {count:,} {what} are more than the limit of {MOST[what]:,}")
