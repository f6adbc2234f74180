"""Measure how the decoder's time and memory grow with the shop, on five machines with day shifts.

Each size decodes a random sequence, which scatters operations over the whole of each machine's queue.
"""

import argparse
import time

import numpy as np

import fjsp
from benchmarks.harness import print_table
from evolution.kernels.decoder import decode_rows
from evolution.kernels.scratch import new_scratch
from evolution.kernels.shop import flatten
from evolution.kernels.solutions import blank_solutions

_MACHINES = [{"name": f"M{index}", "unavailable": [[480, 1440]], "repeats": 1440} for index in range(5)]
_STEPS = 5  # of a job


def measure(operations: int) -> tuple[float, int]:
    """Return the seconds of the quickest of three decodings, and the bytes of the decoder's working memory."""
    random = np.random.default_rng(0)
    times = random.integers(1, 100, (operations // _STEPS, _STEPS)).tolist()
    releases = random.integers(0, 30 * operations, len(times)).tolist()
    jobs = [
        {"release": release, "operations": [{f"M{random.integers(5)}": each} for each in steps]}
        for release, steps in zip(releases, times, strict=True)
    ]
    shop = flatten(fjsp.build_instance(jobs, machines=_MACHINES))
    scratch, solution, seconds = new_scratch(shop), blank_solutions(shop, 1), []
    for _ in range(3):
        solution.sequence[0], solution.choice[0] = random.permutation(shop.operation_count), shop.first_option[:-1]
        began = time.perf_counter()
        decode_rows(np.zeros(1, np.int64), scratch, shop, solution)
        seconds.append(time.perf_counter() - began)
    return min(seconds), sum(array.nbytes for array in scratch)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", nargs="+", type=int, default=[5_000, 50_000, 500_000], help="operations")
    measured = {size: measure(size) for size in parser.parse_args().sizes}
    rows = [
        (f"{size:,}", 1e3 * seconds, 1e9 * seconds / size, memory / 2**20)
        for size, (seconds, memory) in measured.items()
    ]
    print_table(("operations", "ms", "ns an operation", "MiB"), rows)


if __name__ == "__main__":
    main()
