"""Gather a run's figures for report.html."""

import math
from collections import Counter
from pathlib import Path
from typing import Any

from fjsp.analysis.comparison import against_earlier_plan
from fjsp.errors import InputError
from fjsp.schedule import Schedule
from traces.files import write_or_substitute
from traces.folder import REPORT, SCORES
from traces.reading import Event
from traces.view import wording
from traces.view.comparison import change_rows, changes_summary
from traces.view.gantt import gantt_data
from traces.view.history import CycleHistory, ImproverHistory, OperatorHistory, RunHistory
from traces.view.html import render_page
from traces.view.jobs import JobRow, job_rows, saved_schedule
from traces.view.moments import Moments
from traces.view.selection import conversation_of
from traces.view.tiles import headline_tiles, plan_tiles, term_tiles

_MOST_POINTS = 2000
_SHARE_BINS = 80
# The page shows only so much of the conversations. The terminal viewer has the rest.
_MOST_CYCLES = 600
_MOST_TEXT = 10_000_000
_MOST_CHANGES = 1000
_TURN_FIELDS = (
    "event role slot round attempt seconds took text reasoning author accepted draft operator reason cause detail "
    "tool result failed sent_back_by"
)


def write_report(folder: Path, schedule: Schedule | None = None) -> Path:
    """Write a run's page so that it stands alone, and return its path."""
    return write_or_substitute(folder / REPORT, report_page(folder, schedule))


def report_page(folder: Path, schedule: Schedule | None = None, plotly_url: str | None = None) -> str:
    """Return the HTML of a run's page. Without a `schedule`, the folder's own is drawn."""
    history = RunHistory(folder)
    if "learning" in history.about:
        raise InputError(f"{folder}: operators were learnt here, so there is no schedule to draw; see {SCORES}")
    schedule = schedule or saved_schedule(folder)
    cycles = _shown(list(history.cycles.values()))
    result = history.result
    numbers = {None, *(cycle.number for cycle in cycles)}
    best = history.best_rule.name
    operators = [each for each in history.operators.values() if each.cycle in numbers or each.name == best]
    rules = sorted((each for each in operators if each.score is not None), key=lambda each: each.score or 0)
    room = _text_room(
        [len(turn.get(name, "")) for c in cycles for turn in c.turns for name in ("text", "reasoning", "result")]
    )
    gantt = gantt_data(schedule, wording.counted_terms(result)) if schedule else None
    jobs = job_rows(schedule) if schedule and schedule.instance.has_due_dates else []
    data = {
        "minimised": result["minimised"],
        "curve": _curve(history.generations),
        "shares": _shares(history.generations),
        "gantt": gantt,
        "jobs": [
            (job.job, job.lateness, job.weight, job.end_text, job.due_text, job.lateness_text, job.waited, job.columns)
            for job in jobs
        ],
        "operators": [_operator(operator) for operator in operators],
        "improvers": [_improver(each) for each in history.improvers.values()],
        "engine": history.about["local_search"],
        "cycles": [_cycle(cycle, room) for cycle in cycles],
    }
    about: dict[str, Any] = {
        "about": history.about,
        "result": result,
        "tiles": [headline_tiles(history), term_tiles(history)],
    }
    about |= {"gantt": gantt, "jobs": jobs, "late": sum(job.is_late for job in jobs), "wording": wording}
    about |= _planners_part(schedule, jobs)
    about |= {"rules": rules, "best_rule": history.best_rule}
    about["improvers"] = list(zip(history.improvers.values(), history.improver_totals, strict=True))
    # The stand-in alone, before the first rules, is not worth a section.
    about["shows_pool"] = not rules or any(each.source and not each.is_only_a_rule for each in operators)
    left_out = len(history.cycles) - len(cycles)
    return render_page("report.html", data, plotly_url, **about, operators=operators, cycles=cycles, left_out=left_out)


def _planners_part(schedule: Schedule | None, jobs: list[JobRow]) -> dict[str, Any]:
    """Return what a page with dates leads with, and a replan's changes."""
    shop = schedule.instance if schedule else None
    part: dict[str, Any] = {"plan_tiles": [], "changes": None, "word": Moments(shop).job_word if shop else "job"}
    part["carried"] = list(dict.fromkeys(header for job in jobs for header in job.columns))
    if schedule and shop and shop.clock:
        part["plan_tiles"] = plan_tiles(schedule)
    if schedule and shop and shop.has_earlier_plan:
        changes = against_earlier_plan(schedule)
        rows = change_rows(shop, [each for each in changes if each.before != each.after or each.is_late])
        part["changes"] = {"summary": changes_summary(shop, changes), "rows": rows[:_MOST_CHANGES], "count": len(rows)}
    return part


def _shown(cycles: list[CycleHistory]) -> list[CycleHistory]:
    half = _MOST_CYCLES // 2
    return cycles if len(cycles) <= _MOST_CYCLES else cycles[:half] + cycles[-half:]


def _operator(operator: OperatorHistory) -> dict[str, Any]:
    """Return an operator's data, with the label that the curve shows beside its swap if it gained anything."""
    before, gained = operator.best_score_before, operator.improvement
    label = f"−{gained}"
    if operator.score is not None:
        gained = 0 if before is None else before - operator.score
        label = wording.change_text(operator.score, before or 0)
    return vars(operator) | {"gains": operator.gains, "gained": gained, "label": label if gained > 0 else ""}


def _improver(improver: ImproverHistory) -> dict[str, Any]:
    """Return an improver's data, with the texts that the curve shows for each of its slices."""
    slices = []
    for event in improver.slices:
        gain = event.get("gain", 0)
        label = wording.change_text(event["end"], event["end"] + gain) if gain else ""
        slices.append(event | {"label": label, "outcome": wording.slice_outcome_text(event)})
    return {"name": improver.name, "source": improver.source, "slices": slices}


def _curve(generations: list[Event]) -> dict[str, list[float]]:
    """Thin the convergence curve, but keep every improvement."""
    step = math.ceil(len(generations) / _MOST_POINTS)
    last = len(generations) - 1
    kept = [
        event
        for index, event in enumerate(generations)
        if index % step == 0 or index == last or event["best"] != generations[index - 1]["best"]
    ]
    return {name: [event[name] for event in kept] for name in ("seconds", "generation", "best", "mean")}


def _shares(generations: list[Event]) -> list[dict[str, Any]]:
    """Count each operator's uses within equal spells of the run."""
    bins: list[dict[str, Any]] = []
    seen: dict[str, int] = {}
    width = max(1, generations[-1]["generation"] // _SHARE_BINS)
    uses: Counter[str] = Counter()
    start = 0
    for event in generations:
        for name, (total, *_) in event["pool"].items():
            uses[name] += total - seen.get(name, 0)
            seen[name] = total
        used = [(name, count) for name, count in uses.items() if count > 0]
        if used and (event["generation"] >= start + width or event is generations[-1]):
            bins.append({"from": start, "to": event["generation"], "uses": used})
            uses = Counter()
            start = event["generation"]
    return bins


def _text_room(lengths: list[int]) -> int:
    """Return the most characters that one text may keep, so that all of them fit the page."""
    left = _MOST_TEXT
    for done, length in enumerate(sorted(lengths)):
        if length * (len(lengths) - done) > left:
            return left // (len(lengths) - done)
        left -= length
    return _MOST_TEXT


def _cycle(cycle: CycleHistory, room: int) -> dict[str, Any]:
    def fitted(value: Any) -> Any:
        is_long = isinstance(value, str) and len(value) > room
        return f"{value[:room]}\n[cut; see llm4eo traces --cycle {cycle.number}]" if is_long else value

    conversations: dict[tuple[int, str, int], list[Event]] = {}
    for turn in cycle.turns:
        shown = {name: fitted(turn[name]) for name in _TURN_FIELDS.split() if name in turn}
        shown |= {name: fitted(text) for name, text in _turn_texts(turn).items()}
        conversations.setdefault(conversation_of(turn), []).append(shown)
    return {"number": cycle.number, "talks": list(conversations.values())}


def _turn_texts(turn: Event) -> dict[str, str]:
    match turn["event"]:
        case "prompt":
            return {"label": wording.prompt_text(turn)}
        case "reply":
            return {"label": wording.reply_text(turn)}
        case "draft_entered":
            return {"label": wording.entry_text(turn)}
        case "tool_call":
            return {"text": wording.arguments_text(turn)}
    return {}
