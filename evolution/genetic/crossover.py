"""Crossovers. Rows 2k and 2k + 1 are a pair, and each takes its selected genes from the other."""

from evolution.genetic.move_kinds import FACTORY, MACHINES, RELINKING, SEQUENCE
from evolution.genetic.relinking import relink
from evolution.kernels.compiled import Array, inlined, kernel
from evolution.kernels.random_streams import below
from evolution.kernels.scratch import Scratch
from evolution.kernels.shop import Shop, factory_of, same_machine_in
from evolution.kernels.solutions import Solutions
from evolution.operators.gene_selection import Gamma, draw_selected, is_selected


@kernel
def cross_rows(
    rows: Array,
    scratch: Scratch,
    shop: Shop,
    parents: Solutions,
    children: Solutions,
    kinds: Array,
    widest_window: int,
    gamma: Gamma,
    streams: Array,
) -> None:
    """Cross each row with its mate. `children` start as copies of `parents`, and must be decoded afterwards."""
    selected = scratch.spare  # by operation
    for row in rows:
        kind, stream = kinds[row], streams[row]
        if kind in RELINKING:
            relink(scratch, shop, parents, children, row, kind, gamma, stream)
            continue
        sequence, choice, mate_choice = children.sequence[row], children.choice[row], parents.choice[row ^ 1]
        if kind in (SEQUENCE, FACTORY):
            for job in range(len(shop.first_operation) - 1):
                first, end = shop.first_operation[job], shop.first_operation[job + 1]
                selected[first:end] = is_selected(gamma.job[row, job], stream)
        elif kind == MACHINES:
            for operation in range(len(choice)):
                selected[operation] = is_selected(gamma.operation[row, operation], stream)
        else:
            _select_window(sequence, gamma.operation[row], widest_window, scratch.genes, selected, stream)

        if kind not in (MACHINES, FACTORY):
            _take_order(sequence, parents.sequence[row ^ 1], selected)
        if kind == SEQUENCE:
            continue
        for operation in range(len(choice)):
            if selected[operation]:
                option = mate_choice[operation]
                if shop.factories > 1 and kind != FACTORY:  # only a whole job may change its factory
                    option = same_machine_in(shop, operation, option, factory_of(shop, choice[operation]))
                choice[operation] = option


@inlined
def _take_order(sequence: Array, mate: Array, selected: Array) -> None:
    """The selected genes share out their places in the mate's order. For whole jobs this is POX."""
    source = 0
    for position in range(len(sequence)):
        if selected[sequence[position]]:
            while not selected[mate[source]]:
                source += 1
            sequence[position] = mate[source]
            source += 1


@inlined
def _select_window(sequence: Array, gamma: Array, widest: int, genes: Array, selected: Array, stream: Array) -> None:
    """Select the operations that run at about the same time as one selected operation."""
    for operation in range(len(genes)):
        genes[operation] = operation
    operation, centre = genes[draw_selected(gamma, genes, stream)], 0
    while sequence[centre] != operation:
        centre += 1
    reach = 1 + below(stream, widest // 2 + 1)
    for position in range(len(sequence)):
        selected[sequence[position]] = abs(position - centre) <= reach
