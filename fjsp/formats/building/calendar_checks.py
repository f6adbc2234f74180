"""This module checks the calendars that repeat. Without that, timing an operation might never end."""

from collections.abc import Iterator

from fjsp.calendars import calendars
from fjsp.errors import InputError
from fjsp.instance import Instance
from fjsp.limits import MOST
from fjsp.times import to_text


def unfit_options(shop: Instance, origin: object) -> Iterator[tuple[str, str, int]]:
    """Yield the job, operation and machine of each option that may not pause and is longer than every shift there.

    Raise InputError if that leaves an operation without a machine, or if a calendar has too little working time.
    """
    calendar_of = calendars(shop)
    longest_shift = [max(calendar.shifts, default=0) for calendar in calendar_of]
    longest_setup = max((row.time for row in shop.setups), default=0)
    for name, calendar in zip(shop.machines, calendar_of, strict=True):
        if calendar.period and not calendar.work_per_period:
            raise InputError(f"{origin}, machine {name}: it is never available in the time that repeats")
    for job in shop.jobs:
        for step in job.operations:
            place = f"{origin}, job {job.name}, operation {step.name}"
            if step.actual:  # it has begun, and so has found its place
                continue
            unfit = []
            for machine, duration in step.options:
                if not calendar_of[machine].period:
                    continue
                if not step.pauses and duration > longest_shift[machine]:
                    unfit.append(machine)
                elif duration + longest_setup > MOST["periods"] * calendar_of[machine].work_per_period:
                    where = f"repeats of the calendar of {shop.machines[machine]}"
                    raise InputError(f"{place}: it would run over more than {MOST['periods']:,} {where}")
            if len(unfit) == len(step.options):
                room = to_text(max(longest_shift[machine] for machine in unfit), shop.decimals)
                raise InputError(f"{place}: it may not pause, but fits in no shift; the longest is {room}")
            yield from ((job.name, step.name, machine) for machine in unfit)
