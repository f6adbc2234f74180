"""This module reads the setup times that may follow the jobs of a text file, as a matrix for each machine.

A matrix has a row and a column for each operation, and a cell is the setup from its row's to its column's. Each
operation becomes a family of its own.
"""

from bisect import bisect_right
from itertools import permutations

from fjsp.errors import InputError
from fjsp.formats.building.builder import ShopBuilder
from fjsp.formats.building.keys import OperationKeys, SetupRow
from fjsp.formats.numerals import TimeReader
from fjsp.formats.text.tokens import Tokens


def looks_like_matrices(numbers: Tokens, start: int) -> bool:
    """Say whether most of the lines from that word on have one length."""
    lengths = numbers.line_lengths(start)
    alike = max((lengths.count(length) for length in set(lengths) - {1}), default=0)
    return start in numbers.line_ends and alike >= max(2, 0.6 * len(lengths))


def add_setup_matrices(builder: ShopBuilder, numbers: Tokens, start: int, time: TimeReader) -> None:
    """Hand the builder a family for each operation, and a setup row for each pair that can meet on a machine."""
    steps = [(job, step) for job, operations in builder.jobs.items() for step in operations]
    _check_shape(numbers, start, len(steps), len(builder.machines))
    families = [f"{job}.{step}" for job, step in steps]
    builder.operation_keys |= {step: OperationKeys(family=name) for step, name in zip(steps, families, strict=True)}
    for name, machine in builder.machines.items():
        # The other cells can never hold, and files fill them with anything, such as 1000000.
        eligible = [index for index, (job, step) in enumerate(steps) if machine in builder.jobs[job][step]]
        for source, target in permutations(eligible, 2):
            at = start + (machine * len(steps) + source) * len(steps) + target
            place = numbers.place(at)
            if setup := time(numbers.words[at], place):
                builder.add_setup(SetupRow(place, families[target], setup, families[source], (name,)))


def _check_shape(numbers: Tokens, start: int, operations: int, machines: int) -> None:
    rule = f"As setup times it needs {operations} rows of {operations} numbers for each of the {machines} machines"
    ends = numbers.line_ends[bisect_right(numbers.line_ends, start) :]
    for begin, end in zip([start, *ends], ends, strict=False):
        if end - begin != operations:
            found = f"but this row has {end - begin}"
            raise InputError(f"{numbers.place(begin)}: a matrix follows the jobs. {rule}, {found}")
    if len(ends) != operations * machines:
        raise InputError(f"{numbers.place(start)}: a matrix follows the jobs. {rule}, but there are {len(ends)} rows")
