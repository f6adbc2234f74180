"""The paper's two mutations. Each changes one gene drawn from the selected set."""

from evolution.compiled import Array, inner, kernel
from evolution.decoding import Scratch
from evolution.encoding import Solutions
from evolution.gene_selection import Gamma, draw_selected
from evolution.random_streams import below
from evolution.shop import Shop


@kernel
def mutate_rows(
    rows: Array,
    scratch: Scratch,
    shop: Shop,
    children: Solutions,
    on_sequence: Array,
    gamma: Gamma,
    streams: Array,
) -> None:
    """The children must be decoded afterwards."""
    genes = scratch.genes
    for row in rows:
        stream = streams[row]
        if on_sequence[row]:
            jobs = len(shop.first_operation) - 1
            for job in range(jobs):
                genes[job] = job
            job = genes[draw_selected(gamma.job[row], genes[:jobs], stream)]
            first, end = shop.first_operation[job], shop.first_operation[job + 1]
            _shift(shop, children.sequence[row], first + below(stream, end - first), stream)
        else:
            flexible = 0
            for operation in range(len(shop.job)):
                if shop.flexibility[operation] > 1:
                    genes[flexible] = operation
                    flexible += 1
            if flexible:
                operation = genes[draw_selected(gamma.operation[row], genes[:flexible], stream)]
                _reassign(shop, children.choice[row], operation, stream)


@inner
def _shift(shop: Shop, sequence: Array, operation: int, stream: Array) -> None:
    """PPS: move the operation to any place between its neighbours in the job."""
    here = 0
    while sequence[here] != operation:
        here += 1
    low = high = here
    while low > 0 and shop.job[sequence[low - 1]] != shop.job[operation]:
        low -= 1
    while high + 1 < len(sequence) and shop.job[sequence[high + 1]] != shop.job[operation]:
        high += 1
    target = low + below(stream, high - low + 1)
    step = 1 if target > here else -1
    for position in range(here, target, step):
        sequence[position] = sequence[position + step]
    sequence[target] = operation


@inner
def _reassign(shop: Shop, choice: Array, operation: int, stream: Array) -> None:
    count, first = shop.flexibility[operation], shop.first_option[operation]
    choice[operation] = first + (choice[operation] - first + 1 + below(stream, count - 1)) % count
