"""The paper's mutations, and one for whole jobs. Each changes one gene drawn from the selected set."""

from evolution.genetic.move_kinds import MACHINES, SEQUENCE, WHOLE_JOB
from evolution.kernels.compiled import Array, inlined, kernel
from evolution.kernels.random_streams import below
from evolution.kernels.scratch import Scratch
from evolution.kernels.shop import Shop, factory_of, first_option_in, same_machine_in
from evolution.kernels.solutions import Solutions
from evolution.kernels.sorting import sort_by_key
from evolution.operators.gene_selection import Gamma, draw_selected


@kernel
def mutate_rows(
    rows: Array, scratch: Scratch, shop: Shop, children: Solutions, kinds: Array, gamma: Gamma, streams: Array
) -> None:
    """Mutate each row in the way that `kinds` names. The children must be decoded afterwards."""
    genes, jobs = scratch.genes, len(shop.first_operation) - 1
    for row in rows:
        stream, choice = streams[row], children.choice[row]
        if kinds[row] == MACHINES:
            flexible = 0
            for operation in range(len(shop.job)):
                if shop.flexibility[operation] > 1:
                    genes[flexible] = operation
                    flexible += 1
            if flexible:
                _reassign(shop, choice, genes[draw_selected(gamma.operation[row], genes[:flexible], stream)], stream)
            continue
        for job in range(jobs):
            genes[job] = job
        job = genes[draw_selected(gamma.job[row], genes[:jobs], stream)]
        first, end = shop.first_operation[job], shop.first_operation[job + 1]
        if kinds[row] == SEQUENCE:
            _shift(shop, children.sequence[row], first + below(stream, end - first), stream)
        elif kinds[row] == WHOLE_JOB:
            _shift_job(shop, children.sequence[row], job, scratch, stream)
        else:
            factory = (factory_of(shop, choice[first]) + 1 + below(stream, shop.factories - 1)) % shop.factories
            for operation in range(first, end):
                choice[operation] = same_machine_in(shop, operation, choice[operation], factory)


@inlined
def _shift(shop: Shop, sequence: Array, operation: int, stream: Array) -> None:
    """The precedence-preserving shift: move the operation to any place between its neighbours in the job."""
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


@inlined
def _shift_job(shop: Shop, sequence: Array, job: int, scratch: Scratch, stream: Array) -> None:
    """Move all of a job's operations by one distance. A walk seldom gets a whole job past another."""
    count = len(sequence)
    distance = below(stream, count) - count // 2
    for position in range(count):
        scratch.keys[position] = count + position + (distance if shop.job[sequence[position]] == job else 0)
    sort_by_key(scratch.keys, sequence, scratch.spare_keys, scratch.spare)


@inlined
def _reassign(shop: Shop, choice: Array, operation: int, stream: Array) -> None:
    count, first = shop.flexibility[operation], first_option_in(shop, operation, factory_of(shop, choice[operation]))
    choice[operation] = first + (choice[operation] - first + 1 + below(stream, count - 1)) % count
