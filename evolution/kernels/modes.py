"""A shop's resources as arrays. There, an option is a mode: a machine with one choice of people and tools.

A lane is a machine, or one unit of a resource. Each has a queue, in which an operation waits for the one before it.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evolution.kernels.calendar import Calendar, flattened
from evolution.kernels.compiled import Array, offsets
from fjsp.instance import Instance, Mode, Option
from fjsp.modes import modes_of
from fjsp.pins import reservations_for
from fjsp.stations import Stations

# The columns of `Modes.holds`. A resource's units are lanes in a row, kept with the soonest free first. So an
# operation that takes two of them waits for the second.
FIRST_UNIT, LAST_UNIT, WAITS_FOR, IS_FOR_SETUP, RESOURCE = range(5)


class Modes(NamedTuple):
    """What each option holds. Options with the same machine and resources share a station."""

    station: Array  # by option
    setup: Array  # by option: the first part of its duration
    first_hold: Array  # by station, with one more entry at the end
    holds: Array
    mask: Array  # by station: a bit for its machine and for each resource, so that overlaps show at once
    hours: Array  # by station: its calendar once it is set up
    setup_hours: Array  # and until then
    calendar: Calendar
    free_from: Array  # by lane; the machines come first
    is_pinned: Array  # by operation: whether it must start at its release
    reserved: Array  # operations and their options, in an order that keeps all pins


def ways_of(instance: Instance) -> Sequence[Sequence[Option | Mode]]:
    """Each operation's options in one factory, as the search numbers them."""
    return modes_of(instance) if instance.resources else [step.options for step in instance.operations]


def flatten_modes(instance: Instance, first_option: Array) -> Modes:
    """For a shop of remaining work. Its options are the modes of each operation, in one block for each factory."""
    machines, stations = len(instance.machines) * instance.factories, Stations(instance)
    units = instance.units_free_from()
    first_unit = (machines + offsets([len(each) for each in units])).tolist()
    numbers: dict[tuple[int, int, tuple[int, ...], tuple[int, ...]], int] = {}
    options = [(at, mode) for own in modes_of(instance) for at in range(instance.factories) for mode in own]
    station = [numbers.setdefault((at, mode.machine, mode.held, mode.for_setup), len(numbers)) for at, mode in options]
    holds, masks = [], []
    for factory, machine, held, for_setup in numbers:
        taken, mask = Counter[int](), lane_bit(factory * len(instance.machines) + machine)
        for place, own in enumerate(held + for_setup):
            resource = factory * len(instance.resources) + own
            first, last = first_unit[resource], first_unit[resource + 1] - 1
            holds.append((first, last, first + taken[resource], place >= len(held), resource))
            taken[resource] += 1
            mask |= lane_bit(first)
        masks.append(mask)
    hours = [stations.number_of(machine, held) for _, machine, held, _ in numbers]
    setup_hours = [stations.number_of(machine, held + for_setup) for _, machine, held, for_setup in numbers]
    machines_free = [each.free for each in instance.opening.machines] if instance.opening else [0] * machines
    reserved = [(each.operation, first_option[each.operation] + each.mode) for each in reservations_for(instance)]
    return Modes(
        station=np.array(station, np.uint32),
        setup=np.array([mode.setup for _, mode in options], np.int64),
        first_hold=offsets([len(held + for_setup) for _, _, held, for_setup in numbers]).astype(np.uint32),
        holds=np.array(holds, np.uint32).reshape(-1, 5),
        mask=np.array(masks, np.int64),
        hours=np.array(hours, np.uint32),
        setup_hours=np.array(setup_hours, np.uint32),
        calendar=flattened(stations.availabilities),
        free_from=np.array([*machines_free, *(free for each in units for free in each)], np.int64),
        is_pinned=np.array([bool(step.pin and step.pin.start is not None) for step in instance.operations]),
        reserved=np.array(reserved, np.int64).reshape(-1, 2),
    )


def lane_bit(lane: int) -> int:
    """In a shop with many lanes, some share a bit. That only makes a guess of overlap wrong."""
    return 1 << lane % 63
