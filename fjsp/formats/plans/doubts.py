"""This module warns where a shop's past is not what its reports or its earlier plan seem to say."""

from collections.abc import Callable, Iterator

from fjsp.calendars import calendars
from fjsp.errors import shortened, warn
from fjsp.instance import Instance, Operation
from fjsp.past import Key, predecessors

_MOST_NAMED = 5


def warn_of_doubts(shop: Instance, origin: str, previous: str | None) -> None:
    now, calendar_of = shop.now or 0, calendars(shop)

    def named(is_meant: Callable[[Key, Operation], object]) -> str:
        return ", ".join(
            shortened([shop.label(*key) for key, step in _steps(shop) if is_meant(key, step)], _MOST_NAMED)
        )

    def must_pause(key: Key, step: Operation) -> bool:
        past = step.past
        if not past or step.pauses or past.remainder or past.end <= now:
            return False
        return calendar_of[past.machine].worked_since(past.start, past.end) < past.end - past.start

    def skips_a_step(key: Key, step: Operation) -> bool:
        return bool(step.past) and any(
            not shop.jobs[job].operations[at].past for (job, at), _ in predecessors(shop, key)
        )

    doubts = {
        "may not pause, but had begun, and must": must_pause,
        "began before an earlier step, which is still to be planned": skips_a_step,
        f"cannot have been as reported, since now is only {shop.time_text(now)}": lambda _, step: (
            step.actual and max(step.actual.start, step.actual.end or 0) > now
        ),
        "should have ended by now, and will end at once unless you report how much is done": lambda _, step: (
            step.actual and step.actual.end is None and not step.actual.left and step.past and step.past.end <= now
        ),
    }
    for doubt, is_meant in doubts.items():
        if names := named(is_meant):
            warn(f"{origin}: {names} {doubt}")
    if names := named(lambda _, step: step.earlier and step.earlier.start < now and not step.past):
        if shop.has_reports:
            warn(f"{previous or origin}: {names} should have begun by now; with no report, it is planned anew")
        else:
            warn(f"{previous or origin}: {names} should have begun by now, but cannot have, and will be planned anew")
    if names := named(lambda _, step: _differs(shop, step)):
        warn(f"{previous or origin}: the plan and the reports disagree on {names}; the reports count")


def _steps(shop: Instance) -> Iterator[tuple[Key, Operation]]:
    return (((at, index), step) for at, job in enumerate(shop.jobs) for index, step in enumerate(job.operations))


def _differs(shop: Instance, step: Operation) -> bool:
    report, row = step.actual, step.earlier
    if not (report and row) or (report.end is None and row.share != 1):  # such a row is for the remainder alone
        return False
    has_same_start = (shop.machines[report.machine], report.start) == (row.machine, row.start)
    return not has_same_start or report.end not in (None, row.end)
