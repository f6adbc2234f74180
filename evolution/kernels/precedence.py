"""Mend a solution before it is timed, so that any two vectors decode."""

from evolution.kernels.compiled import Array, inlined, signed
from evolution.kernels.extras import Extras
from evolution.kernels.scratch import Scratch
from evolution.kernels.shop import Shop, same_machine_in


@inlined
def keep_factories(shop: Shop, extras: Extras | None, choice: Array) -> None:
    """A job that has begun goes back to its factory."""
    if extras is not None:
        for job, factory in enumerate(extras.factory):
            if factory >= 0:
                for each in range(shop.first_operation[job], shop.first_operation[job + 1]):
                    choice[each] = same_machine_in(shop, each, choice[each], factory)


@inlined
def put_in_order(scratch: Scratch, shop: Shop, extras: Extras | None, sequence: Array) -> None:
    """Make the sequence respect all precedences.

    In a chain, a job's k-th gene stands for its k-th operation. In a graph, a gene that comes too early waits.
    """
    if extras is None:
        for job in range(len(scratch.next_operation)):
            scratch.next_operation[job] = shop.first_operation[job]
        for position in range(len(sequence)):
            job = shop.job[sequence[position]]
            sequence[position] = scratch.next_operation[job]
            scratch.next_operation[job] += 1
        return
    missing = scratch.spare
    placed = followed = 0
    for operation in range(len(sequence)):  # its predecessors, and its own gene
        missing[operation] = signed(extras.before.first[operation + 1]) - signed(extras.before.first[operation]) + 1
    for position in range(len(sequence)):
        gene = sequence[position]
        missing[gene] -= 1
        if missing[gene] == 0:
            sequence[placed] = gene
            placed += 1
        while followed < placed:
            operation = sequence[followed]
            followed += 1
            for other in extras.after.other[extras.after.first[operation] : extras.after.first[operation + 1]]:
                missing[other] -= 1
                if missing[other] == 0:
                    sequence[placed] = other
                    placed += 1
