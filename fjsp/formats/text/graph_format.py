"""This module reads the precedence graphs of Birgin et al.: a header `operations arcs machines`, arcs, then operations.

An arc is a line `earlier later`, and operations count from 0. An operation is a line with its option count and
`machine time` pairs. The file names no jobs: they are the connected parts of the graph.
"""

from dataclasses import replace
from itertools import pairwise, takewhile

from fjsp.errors import InputError
from fjsp.formats.building.builder import ShopBuilder
from fjsp.formats.building.keys import OperationKeys
from fjsp.formats.numerals import TimeReader
from fjsp.formats.read_options import ReadOptions
from fjsp.formats.text.tokens import Tokens
from fjsp.instance import Instance
from fjsp.limits import check_limit

_HEADER = 3


def looks_like_graph(numbers: Tokens) -> bool:
    """Say whether pairs follow a header of three, and then lines of odd length. One of the two may be damaged."""
    header, *body = numbers.line_lengths(0, most=len(numbers.line_ends))
    arcs = _leading_pairs(body)
    if header != _HEADER or arcs == len(body):
        return False
    return numbers.words[1] == str(arcs) or (arcs > 0 and all(length % 2 for length in body[arcs:]))


def _leading_pairs(lengths: list[int]) -> int:
    return len(list(takewhile(lambda length: length == 2, lengths)))


def parse_graph(numbers: Tokens, options: ReadOptions) -> Instance:
    counts = {
        what: numbers.whole(at, f"the number of {what}") for at, what in enumerate(("operations", "arcs", "machines"))
    }
    for what, count in counts.items():
        check_limit(what, count, numbers.place(0))
    lines = [range(*ends) for ends in pairwise(numbers.line_ends)]
    arcs = _leading_pairs([len(line) for line in lines])
    for what, found in (("arcs", arcs), ("operations", len(lines) - arcs)):
        if found != counts[what]:
            promise = f"the header of this precedence graph promises {counts[what]} {what}"
            raise InputError(f"{numbers.place(0)}: {promise}, but {found} lines hold one")
    before = _arcs(numbers, lines[:arcs], counts["operations"])
    pairs = [_pairs(numbers, line, step) for step, line in enumerate(lines[arcs:])]
    machines = {at: numbers.whole(at, "a machine") for own in pairs for at in own}
    builder = ShopBuilder(numbers.path, numbers.machine_names(machines, counts["machines"]))
    time = TimeReader((numbers.words[at + 1] for at in machines), options.decimal, "point")
    for step, job in enumerate(_connected_parts(before)):
        place = numbers.place(pairs[step][0])
        times = [(str(machines[at]), time(numbers.words[at + 1], place)) for at in pairs[step]]
        builder.add_operation(str(job), str(step), times, place)
        builder.operation_keys[str(job), str(step)] = OperationKeys(after=tuple(map(str, before[step])))
    return replace(builder.build(numbers.path.stem), layout="a precedence graph")


def _arcs(numbers: Tokens, lines: list[range], operations: int) -> list[list[int]]:
    """Return the direct predecessors of each operation."""
    before: list[list[int]] = [[] for _ in range(operations)]
    for line in lines:
        earlier, later = (numbers.whole(at, "an operation") for at in line)
        if (highest := max(earlier, later)) >= operations:
            raise InputError(
                f"{numbers.place(line[0])}: operation {highest} is outside the header's 0 to {operations - 1}"
            )
        before[later].append(earlier)
    return before


def _pairs(numbers: Tokens, line: range, step: int) -> range:
    """Return where an operation's machines stand. A machine's time comes next."""
    count = numbers.whole(line[0], f"the number of machines of operation {step}")
    if not count:
        raise InputError(f"{numbers.place(line[0])}: operation {step} has no machine")
    if len(line) != 1 + 2 * count:
        problem = f"operation {step} has {count} machines, so {2 * count} numbers should follow, not {len(line) - 1}"
        raise InputError(f"{numbers.place(line[0])}: {problem}")
    return line[1::2]


def _connected_parts(before: list[list[int]]) -> list[int]:
    """Return the connected part of the graph that each operation is in, counted from 1."""
    neighbours = [list(earlier) for earlier in before]
    for step, waited_for in enumerate(before):
        for earlier in waited_for:
            neighbours[earlier].append(step)
    parts = [0] * len(before)
    count = 0
    for first in range(len(before)):
        if parts[first]:
            continue
        count += 1
        reached = [first]
        while reached:
            if not parts[step := reached.pop()]:
                parts[step] = count
                reached += neighbours[step]
    return parts
