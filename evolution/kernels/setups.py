"""A shop's sequence-dependent setup times, as tables that kernels look up."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from evolution.kernels.compiled import Array
from fjsp.instance import Instance, Setup

_NO_FAMILY, _UNNAMED_FAMILY, _FIRST_NAMED_FAMILY = range(3)
LAST_FAMILY, LAST_LOT, PREPARED, SET_UP = range(4)  # the rows of `Setups.opening`


class Setups(NamedTuple):
    """One table of family × family for each group of machines with the same rows.

    Families that no row names behave alike, so they share one number.
    """

    family: Array  # by operation. 0 is "none", as on an empty machine, and entry n is "no operation"
    distinct_family: Array  # the same, but every family has a number of its own, and so have the lots of each step
    batch: Array  # equal for operations that are best run one after another
    table: Array  # by machine: where its table starts in `times`
    times: Array
    families: int  # 1 if no setup takes any time
    lot: Array  # by operation: the number of the step that it is a lot of, from 1, or else 0
    lot_times: Array  # by that number and machine: the step's setup
    opening: Array  # by machine: what it ran last, the operation whose changeover has begun, and by how much
    needs_only_table: bool = True  # false if there are lots, or a machine starts set up


def no_setups(operations: int, machines: int) -> Setups:
    zeros, table = np.zeros(operations + 1, np.int64), np.zeros(machines, np.int64)
    opening = np.zeros((4, machines), np.int64)
    return Setups(
        zeros, zeros, zeros, table, np.zeros(0, np.int64), 1, zeros, np.zeros((1, machines), np.int64), opening
    )


def setups_of(instance: Instance) -> Setups:
    states = instance.opening.machines if instance.opening else ()
    mounted = [state.tooling.family for state in states]
    distinct = {name: number for number, name in enumerate(dict.fromkeys((None, *instance.families, *mounted)))}
    distinct_family = np.array([*(distinct[step.family] for step in instance.operations), _NO_FAMILY], np.int64)
    rows = [row for row in instance.setups if row.target in distinct and row.source in distinct]
    none = no_setups(len(instance.operations), len(instance.machines) * instance.factories)
    if not (any(row.time for row in rows) or instance.has_lots):
        return none._replace(distinct_family=distinct_family)

    named = dict.fromkeys(name for row in rows for name in (row.target, row.source) if name is not None)
    numbers = {name: number for number, name in enumerate(named, _FIRST_NAMED_FAMILY)}
    size = _FIRST_NAMED_FAMILY + len(numbers)
    in_table = np.array([_NO_FAMILY, *(numbers.get(name, _UNNAMED_FAMILY) for name in [*distinct][1:] if name)])
    family = in_table[distinct_family]

    own_rows = [list[Setup]() for _ in instance.machines]
    for row in rows:
        for machine in row.machines or ():
            own_rows[machine].append(row._replace(machines=()))
    groups: dict[frozenset[Setup], int] = {}
    group_of_machine = np.array([groups.setdefault(frozenset(each), len(groups)) for each in own_rows], np.int64)
    shared_rows = [row for row in rows if row.machines is None]
    times = np.zeros((len(groups), size, size), np.int64)
    for table, group_rows in zip(times, groups, strict=True):
        _fill(table, [*shared_rows, *group_rows], numbers)
    lot_numbers, lot, lot_times = _lots(instance)
    opening = none.opening
    keys = ((job.name, step.name) for job in instance.jobs for step in job.operations)
    operations: dict[object, int] = {key: number for number, key in enumerate(keys)} if states else {}
    for machine, state in enumerate(states):
        last_lot = lot_numbers.get((state.tooling.job, state.tooling.lot.step), 0) if state.tooling.lot else 0
        set_up = state.set_up if state.prepared in operations else 0
        opening[:, machine] = in_table[distinct[mounted[machine]]], last_lot, operations.get(state.prepared, 0), set_up
    return Setups(
        family=family,
        distinct_family=np.where(lot, len(distinct) + lot, distinct_family),
        batch=np.where(lot, size + lot, family),
        table=np.tile(group_of_machine * size**2, instance.factories),
        times=times.ravel(),
        families=size,
        lot=lot,
        lot_times=lot_times,
        opening=opening,
        needs_only_table=not (lot.any() or opening.any()),
    )


def _lots(instance: Instance) -> tuple[dict[object, int], Array, Array]:
    """Number the steps that run in lots. Return the numbers by job and step and by operation, and the setups."""
    numbers: dict[object, int] = {}
    steps = [(job.name, step.lot) for job in instance.jobs for step in job.operations]
    of_operation = [numbers.setdefault((job, lot.step), len(numbers) + 1) if lot else 0 for job, lot in steps]
    times = np.zeros((len(numbers) + 1, len(instance.machines)), np.int64)
    for number, (_, lot) in zip(of_operation, steps, strict=True):
        for machine, time in lot.setups if lot else ():
            times[number, machine] = time
    return numbers, np.array([*of_operation, 0], np.int64), np.tile(times, instance.factories)


def _fill(table: Array, rows: Iterable[Setup], numbers: dict[str, int]) -> None:
    """A more specific row is written later, and so wins."""
    for row in sorted(rows, key=lambda row: (row.source is not None, row.machines is not None)):
        target = numbers[row.target]
        if row.source is None:
            table[:, target] = row.time
            table[target, target] = 0
        else:
            table[numbers[row.source], target] = row.time
