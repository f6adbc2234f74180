"""Show how each job's end differs between two plans, alike in the terminal and on the page."""

from typing import Any

from fjsp.analysis.comparison import EndChange
from fjsp.errors import counted, shortened
from fjsp.instance import Instance
from fjsp.times import to_number
from traces.view.moments import Moments

CHANGE_HEADER = ("order", "end before", "end after", "later by", "due", "change")


def change_rows(shop: Instance, changes: list[EndChange]) -> list[tuple[str, ...]]:
    moments = Moments(shop)
    rows: list[tuple[str, ...]] = []
    for each in changes:
        ends = moments.moment(each.before), moments.moment(each.after)
        later_by = moments.length(each.later_by or None, is_signed=True)
        rows.append((each.job, *ends, later_by, moments.due(each.due), each.verdict))
    return rows


def changes_summary(shop: Instance, changes: list[EndChange]) -> str:
    word = Moments(shop).job_word
    both = [each.later_by for each in changes if each.later_by is not None]
    late = [each.job for each in changes if each.is_newly_late]
    opening = (
        f"{counted(len(late), word)} became late: {', '.join(shortened(late, 10))}"
        if late
        else f"No {word} became late"
    )
    later, sooner = sum(ticks > 0 for ticks in both), sum(ticks < 0 for ticks in both)
    moved = f"the end is later for {later:,} and sooner for {sooner:,}"
    return f"{opening}. Of {counted(len(both), word)} in both plans, {moved}."


def change_fields(shop: Instance, change: EndChange) -> dict[str, Any]:
    """Return one entry of `llm4eo compare --json`. Times count as in the later plan."""
    moments = {"end_before": change.before, "end_after": change.after, "due": change.due}
    fields: dict[str, Any] = {"job": change.job}
    fields |= {name: None if ticks is None else to_number(ticks, shop.decimals) for name, ticks in moments.items()}
    fields |= {"newly_late": change.is_newly_late, "late_before": change.was_late, "late_after": change.is_late}
    if shop.clock:
        fields |= {f"{name}_at": None if ticks is None else shop.time_text(ticks) for name, ticks in moments.items()}
    return fields
