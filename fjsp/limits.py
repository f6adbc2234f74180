"""How large a shop may be. Readers check these before they do the work that a larger one would cost."""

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
    "numbers": 5_000_000,
    "objects and lists": 1_200_000,
    "lines": 2_000_000,
    "rows": 500_000,
    "cells": 5_000_000,
    "bytes": 32 << 20,
    "unpacked bytes": 200 << 20,
}
MOST_DECIMALS = 9
MOST_TICKS = 10**15  # exact in a float


def check_limit(what: str, count: int, place: object) -> None:
    if count > MOST[what]:
        raise InputError(f"{place}: {count:,} {what} are more than the limit of {MOST[what]:,}")
