"""This module turns a shop's resources into ticks, and refuses an operation that nobody can do."""

from collections.abc import Iterator

from fjsp.calendars import Calendar, merged
from fjsp.errors import InputError
from fjsp.formats.building.keys import ResourceKeys
from fjsp.formats.numerals import Time
from fjsp.instance import Availability, Instance, Operation, Resource
from fjsp.modes import ModeFinder


def tidied(keys: ResourceKeys) -> ResourceKeys:
    """Merge the spans. A bound that vanishes here is not in the saved copy, so it must not decide the tick."""
    spans = merged(keys.spans)
    if spans and keys.period:
        return keys._replace(spans=tuple(spans), downtime=tuple(merged(keys.downtime)))
    return ResourceKeys(keys.units, tuple(merged([*spans, *keys.downtime])))


def moments_of(keys: ResourceKeys) -> Iterator[Time]:
    return (moment for span in (*keys.spans, *keys.downtime) for moment in span)


def resource_of(name: str, keys: ResourceKeys, scale: int, origin: object) -> Resource:
    spans, downtime = (
        tuple(merged((round(start * scale), round(end * scale)) for start, end in each))
        for each in (keys.spans, keys.downtime)
    )
    availability = Availability(spans, round(keys.period * scale), downtime)
    if "+" in name:
        raise InputError(f"{origin}, resource {name}: a name may not contain +, which joins names in schedule.csv")
    if availability.period and not Calendar(*availability).work_per_period:
        raise InputError(f"{origin}, resource {name}: it is never available in the time that repeats")
    return Resource(name, keys.units, availability)


def check_modes(shop: Instance, origin: object) -> None:
    """Raise InputError, with the cause, for the first operation that is still to do and has no mode."""
    finder = ModeFinder(shop)
    for job in shop.jobs:
        for step in job.operations:
            try:
                if not step.past and next(finder.usable(step), None) is None:
                    raise InputError(_why_not(shop, finder, step))
            except InputError as error:
                raise InputError(f"{origin}, job {job.name}, operation {step.name}: {error}") from None


def _why_not(shop: Instance, finder: ModeFinder, step: Operation) -> str:
    modes = list(finder.staffed(step))
    if not modes:
        names = shop.resource_names(dict.fromkeys(each for need in step.needs for each in need.any_of), ", ")
        return f"it needs more units of {names} at once than the shop has"
    if step.pin and any(finder.fits(step, mode) for mode in modes):
        who = shop.resource_names(step.pin.resources) or "anybody"
        return f"the pin cannot hold, since it cannot be done there by {who}"
    station = f"{shop.machines[modes[0].machine]} and {shop.resource_names(modes[0].resources)}"
    others = ", and no other choice does better" if len(modes) > 1 else ""
    if any(finder.fits(step._replace(pauses=True), mode) for mode in modes):
        return f"it may not pause, but fits in no shift that {station} share{others}"
    return f"the working hours of {station} never meet{others}"
