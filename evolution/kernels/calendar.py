"""This module holds the machines' calendars as flat arrays, and the kernels that find working time in them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evolution.kernels.compiled import NEVER, Array, inlined, offsets, unsigned
from fjsp.instance import Availability, Instance, Span

# Each machine has two lists of spans: those that its period repeats, if it has one, and the downtime on top of them.
_REGULAR, _DOWNTIME, _LISTS = 0, 1, 2


class Calendar(NamedTuple):
    """This holds the spans in which each machine is unavailable, in time order. Repeats are never written out."""

    first: Array  # where each machine's lists start in `since` and `until`, with one more entry at the end
    since: Array
    until: Array
    period: Array  # by machine: so much time up to the end of its last regular span repeats for ever; 0 if none does

    def lost_by(self, times: Array) -> Array:
        """Return each machine's unavailable time, up to a time of its own."""
        lost = np.zeros(len(times))
        for machine in np.flatnonzero(np.diff(self.first[::_LISTS])).tolist():
            downtime = self._bounds(machine, _DOWNTIME).clip(max=times[machine])
            moments = np.append(downtime, times[machine])
            off_shift = self._off_shift_by(machine, moments)
            on_shift = (moments - off_shift)[:-1]
            lost[machine] = off_shift[-1] + (on_shift[1::2] - on_shift[::2]).sum()
        return lost

    def availabilities(self) -> list[Availability]:
        """Return what this was flattened from."""

        def spans(index: int, kind: int) -> tuple[Span, ...]:
            return tuple((since, until) for since, until in self._bounds(index, kind).reshape(-1, 2).tolist())

        periods = enumerate(self.period.tolist())
        return [Availability(spans(index, _REGULAR), period, spans(index, _DOWNTIME)) for index, period in periods]

    def _bounds(self, machine: int, kind: int) -> Array:
        """Return the start and the end of each span in one of the machine's lists, in turn."""
        spans = slice(self.first[_LISTS * machine + kind], self.first[_LISTS * machine + kind + 1])
        return np.column_stack((self.since[spans], self.until[spans])).ravel()

    def _off_shift_by(self, machine: int, moments: Array) -> Array:
        """Return the time that the machine's regular spans and their repeats cover, up to each moment."""
        bounds = self._bounds(machine, _REGULAR)
        covered = offsets(bounds[1::2] - bounds[::2]).repeat(2)[1:-1]  # up to each bound
        period = self.period[machine]
        if not period:
            return np.interp(moments, bounds, covered)
        repeats = np.ceil((moments - bounds[-1]).clip(0) / period)
        per_period = covered[-1] - np.interp(bounds[-1] - period, bounds, covered)
        return np.interp(moments - repeats * period, bounds, covered) + repeats * per_period


def calendar_of(instance: Instance) -> Calendar:
    """Flatten the calendars of the machines, factory after factory."""
    return flattened(instance.availabilities())


def always_available(machines: int) -> Calendar:
    return flattened([Availability()] * machines)


def flattened(resources: Sequence[Availability]) -> Calendar:
    lists = [spans for each in resources for spans in (each.spans, each.downtime)]
    return Calendar(
        first=offsets([len(spans) for spans in lists]),
        since=np.fromiter((since for spans in lists for since, _ in spans), np.int64),
        until=np.fromiter((until for spans in lists for _, until in spans), np.int64),
        period=np.array([each.period for each in resources], np.int64),
    )


@inlined
def has_spans(calendar: Calendar) -> bool:
    return len(calendar.since) > 0


@inlined
def after_working(calendar: Calendar, machine: int, time: int, work: int) -> int:
    """Return the earliest moment by which the machine has done that much work, from `time` on."""
    if not has_spans(calendar) or work == 0:
        return time + work
    while True:
        since, until = next_span(calendar, machine, time)
        if time + work <= since:
            return time + work
        time, work = until, work - max(0, since - time)


@inlined
def next_span(calendar: Calendar, machine: int, time: int) -> tuple[int, int]:
    """Return the machine's first unavailable span that has not ended by then, or one that never comes.

    A regular span and downtime may overlap, so the machine can still be unavailable at the end of this one.
    """
    regular = calendar.first[unsigned(_LISTS * machine + _REGULAR)]
    downtime = calendar.first[unsigned(_LISTS * machine + _DOWNTIME)]
    end = calendar.first[unsigned(_LISTS * machine + _LISTS)]
    period, offset = calendar.period[unsigned(machine)], 0
    if period and time >= calendar.until[unsigned(downtime - 1)]:
        offset = ((time - calendar.until[unsigned(downtime - 1)]) // period + 1) * period
    since = until = 4 * NEVER
    span = _first_unfinished(calendar, regular, downtime, time - offset)
    if span < downtime:
        since, until = calendar.since[unsigned(span)] + offset, calendar.until[unsigned(span)] + offset
    span = _first_unfinished(calendar, downtime, end, time)
    if span < end and calendar.since[unsigned(span)] < since:
        since, until = calendar.since[unsigned(span)], calendar.until[unsigned(span)]
    return since, until


@inlined
def has_just_worked(calendar: Calendar, machine: int, time: int) -> bool:
    """Whether the machine was available up to that moment. What takes no time may still be done then."""
    return time > 0 and next_span(calendar, machine, time - 1)[0] >= time


@inlined
def _first_unfinished(calendar: Calendar, low: int, high: int, time: int) -> int:
    """Find the first of the spans from `low` up to `high` that ends after that time. Return `high` if none does."""
    while low < high:
        middle = (low + high) >> 1
        is_over = calendar.until[unsigned(middle)] <= time
        low, high = (middle + 1, high) if is_over else (low, middle)
    return low
