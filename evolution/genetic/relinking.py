"""Path relinking: a child on the way from its parent to the mate.

Each operation is given a time between its two starts, and the child runs them in the order of those times. With one
share for all, every order on which the parents agree is kept.
"""

from evolution.genetic.move_kinds import BETWEEN, JOB_TIMES
from evolution.kernels.compiled import Array, inlined
from evolution.kernels.random_streams import below, uniform
from evolution.kernels.scratch import Scratch
from evolution.kernels.shop import Shop
from evolution.kernels.solutions import Solutions
from evolution.kernels.sorting import sort_by_key
from evolution.operators.gene_selection import Gamma, draw_selected, is_selected

_NEAREST, _FURTHEST = 0.3, 0.5  # of the way to the mate
_TRANSITION = 0.4  # of the makespan: the stretch over which a splice passes from one parent to the other
_WHOLE = 64  # the mate's share is a whole number, up to this


@inlined
def relink(
    scratch: Scratch,
    shop: Shop,
    parents: Solutions,
    children: Solutions,
    row: int,
    kind: int,
    gamma: Gamma,
    stream: Array,
) -> None:
    """Make one row a child between its parent and the mate. The shop has one factory."""
    own, mates, share = parents.start[row], parents.start[row ^ 1], scratch.positions
    if kind == BETWEEN:
        share[:] = int(_WHOLE * (_NEAREST + (_FURTHEST - _NEAREST) * uniform(stream)))
    elif kind == JOB_TIMES:
        for job in range(len(shop.first_operation) - 1):
            taken = _WHOLE if is_selected(gamma.job[row, job], stream) else 0
            share[shop.first_operation[job] : shop.first_operation[job + 1]] = taken
    else:
        _splice(own, mates, gamma.operation[row], parents.makespan[row], scratch.genes, share, stream)
    sequence = children.sequence[row]
    for position in range(len(sequence)):
        operation = sequence[position]
        scratch.keys[position] = own[operation] + (mates[operation] - own[operation]) * share[operation] // _WHOLE
        if below(stream, _WHOLE) < share[operation]:
            children.choice[row, operation] = parents.choice[row ^ 1, operation]
    sort_by_key(scratch.keys, sequence, scratch.spare_keys, scratch.spare)


@inlined
def _splice(own: Array, mates: Array, gamma: Array, makespan: int, genes: Array, share: Array, stream: Array) -> None:
    """The mate's schedule on one side of a selected operation, and the parent's on the other."""
    for operation in range(len(genes)):
        genes[operation] = operation
    cut = own[genes[draw_selected(gamma, genes, stream)]]
    slope = (2 * below(stream, 2) - 1) / (_TRANSITION * makespan + 1)
    for operation in range(len(share)):
        past = (own[operation] + mates[operation]) / 2 - cut
        share[operation] = int(_WHOLE * min(max(0.5 + slope * past, 0.0), 1.0))
