"""The paper's two crossovers. Rows 2k and 2k + 1 are a pair; each takes its selected genes from the other."""

from evolution.compiled import Array, inner, kernel
from evolution.decoding import Scratch
from evolution.encoding import Solutions
from evolution.gene_selection import Gamma, is_selected
from evolution.shop import Shop


@kernel
def cross_rows(
    rows: Array,
    scratch: Scratch,
    shop: Shop,
    parents: Solutions,
    children: Solutions,
    on_sequence: Array,
    gamma: Gamma,
    streams: Array,
) -> None:
    """`children` start as copies of `parents`, and must be decoded afterwards."""
    for row in rows:
        mate, stream = row ^ 1, streams[row]
        if on_sequence[row]:
            selected = scratch.job_time
            for job in range(len(selected)):
                selected[job] = is_selected(gamma.job[row, job], stream)
            _pox(shop, children.sequence[row], parents.sequence[mate], selected)
        else:
            for operation in range(len(shop.job)):
                if is_selected(gamma.operation[row, operation], stream):
                    children.choice[row, operation] = parents.choice[mate, operation]


@inner
def _pox(shop: Shop, sequence: Array, mate: Array, selected: Array) -> None:
    """The selected jobs share out their places in the mate's order; the others stay."""
    source = 0
    for position in range(len(sequence)):
        if selected[shop.job[sequence[position]]]:
            while not selected[shop.job[mate[source]]]:
                source += 1
            sequence[position] = mate[source]
            source += 1
