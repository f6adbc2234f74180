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
        slip = None if each.before is None or each.after is None else each.after - each.before
        ends = moments.moment(each.before), moments.moment(each.after)
        rows.append(
            (each.job, *ends, moments.length(slip or None, is_signed=True), moments.due(each.due), each.verdict)
        )
    return rows


def changes_summary(shop: Instance, changes: list[EndChange]) -> str:
    word = Moments(shop).job_word
    both = [(each.before, each.after) for each in changes if each.before is not None and each.after is not None]
    late = [each.job for each in changes if each.is_newly_late]
    opening = (
        f"{counted(len(late), word)} became late: {', '.join(shortened(late, 10))}"
        if late
        else f"No {word} became late"
    )
    later, sooner = sum(after > before for before, after in both), sum(after < before for before, after in both)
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
