"""report.html: gather a run's figures for the page."""

from bisect import bisect_left
from collections import Counter
from pathlib import Path
from typing import Any

from fjsp.critical_path import critical_path
from fjsp.formats.json_format import read_saved
from fjsp.formats.schedule_csv import read_schedule
from fjsp.schedule import Schedule
from fjsp.times import to_text
from traces.folder import INSTANCE, REPORT, SCHEDULE, write_atomically
from traces.reading import Event
from traces.view import wording
from traces.view.html import render_page
from traces.view.selection import conversation_of
from traces.view.story import CycleStory, Story

_MOST_POINTS, _SHARE_BINS = 2000, 80
_MOST_CYCLES, _MOST_TEXT = 600, 10_000_000  # the terminal viewer has the rest
_TURN_FIELDS = "event role slot attempt seconds took text reasoning author accepted draft operator reason cause detail"


def write_report(folder: Path, schedule: Schedule | None = None, plotly_url: str | None = None) -> Path:
    story = Story(folder)
    if not schedule and (folder / SCHEDULE).exists():
        schedule = read_schedule(folder / SCHEDULE, read_saved(folder / INSTANCE))
    cycles, result = _shown(list(story.cycles.values())), story.result
    numbers = {None, *(cycle.number for cycle in cycles)}
    operators = [each for each in story.operators.values() if each.cycle in numbers]
    room = _text_room([len(turn.get(name, "")) for c in cycles for turn in c.turns for name in ("text", "reasoning")])
    data = {
        "bound": result["lower_bound"],
        "curve": _curve(story.generations),
        "shares": _shares(story.generations),
        "gantt": _gantt(schedule) if schedule else None,
        "operators": [vars(operator) for operator in operators],
        "cycles": [_cycle(cycle, room) for cycle in cycles],
    }
    about = {"about": story.about, "result": result, "tiles": _tiles(story), "wording": wording}
    left_out = len(story.cycles) - len(cycles)
    page = render_page("report.html", data, plotly_url, **about, operators=operators, cycles=cycles, left_out=left_out)
    write_atomically(folder / REPORT, page)
    return folder / REPORT


def _shown(cycles: list[CycleStory]) -> list[CycleStory]:
    half = _MOST_CYCLES // 2
    return cycles if len(cycles) <= _MOST_CYCLES else cycles[:half] + cycles[-half:]


def _tiles(story: Story) -> list[tuple[str, str, str]]:
    """Label, figure and caption."""
    result, bound = story.result, story.result["lower_bound"]
    makespan, known = result["makespan"], result.get("best_known")
    gap = f"lower bound {bound}" + (f"; {wording.known_text(makespan, known)}" if known else "")
    kind = {"llm": result["model"], "uniform": "no agents"}.get(result["designer"], "offline team, no model")
    spans = [(cycle.began, cycle.began + cycle.took) for cycle in story.cycles.values() if cycle.took]
    times = [event["seconds"] for event in story.generations]

    def generation_at(seconds: float) -> int:
        return int(story.generations[max(0, bisect_left(times, seconds) - 1)]["generation"])

    meanwhile = sum(generation_at(end) - generation_at(begin) for begin, end in spans)
    waited = story.about["swap"] == "blocking"
    beside = "while the search waited" if waited else f"while the search ran {meanwhile:,} generations"
    if "replay_of" in result:
        beside = "in the run that this one replays"
    return [
        ("Makespan", str(makespan), f"from {story.generations[0]['best']} at the start"),
        ("Gap to the bound", wording.gap_text(makespan, bound), gap),
        ("Designer", result["designer"], f"{kind}; {result['operators_swapped']} operators swapped in"),
        (
            "Cost",
            wording.cost_text(result["cost"]),
            f"{result['calls']} calls, {wording.tokens_text(result['tokens'])} tokens",
        ),
        ("Agents at work", f"{sum(end - begin for begin, end in spans):.1f} s", beside if spans else "no cycle ran"),
    ]


def _curve(generations: list[Event]) -> dict[str, list[float]]:
    """Thinned, but with every improvement."""
    step, last = -(-len(generations) // _MOST_POINTS), len(generations) - 1
    kept = [
        e for i, e in enumerate(generations) if i % step == 0 or i == last or e["best"] != generations[i - 1]["best"]
    ]
    return {name: [event[name] for event in kept] for name in ("seconds", "generation", "best", "mean")}


def _shares(generations: list[Event]) -> list[dict[str, Any]]:
    """Each operator's uses within equal spells of the run."""
    bins: list[dict[str, Any]] = []
    seen: dict[str, int] = {}
    width, uses, start = max(1, generations[-1]["generation"] // _SHARE_BINS), Counter[str](), 0
    for event in generations:
        for name, (total, *_) in event["pool"].items():
            uses[name] += total - seen.get(name, 0)
            seen[name] = total
        if +uses and (event["generation"] >= start + width or event is generations[-1]):
            bins.append({"from": start, "to": event["generation"], "uses": list((+uses).items())})
            uses, start = Counter(), event["generation"]
    return bins


def _gantt(schedule: Schedule) -> dict[str, Any]:
    shop, critical = schedule.instance, set(critical_path(schedule))
    lanes = sorted({(placed.factory, placed.machine) for placed in schedule.placements})
    lane_of = {lane: index for index, lane in enumerate(lanes)}

    def label(factory: int, machine: int) -> str:
        name = shop.machines[machine]
        return (f"F{factory + 1} · " if shop.factories > 1 else "") + (f"M{name}" if name.isdigit() else name)

    bars = [
        (p.job, row.operation, lane_of[p.factory, p.machine], *(to_text(t, shop.decimals) for t in (p.start, p.end)))
        + (p in critical,)
        for p, row in zip(schedule.placements, schedule.rows(), strict=True)
    ]
    factories = [factory for factory, _ in lanes]
    return {
        "lanes": [label(*lane) for lane in lanes],
        "factories": factories,
        "jobs": [j.name for j in shop.jobs],
        "bars": bars,
    }


def _text_room(lengths: list[int]) -> int:
    """The most characters that one text may keep, so that all of them fit the page."""
    left = _MOST_TEXT
    for done, length in enumerate(sorted(lengths)):
        if length * (len(lengths) - done) > left:
            return left // (len(lengths) - done)
        left -= length
    return _MOST_TEXT


def _cycle(cycle: CycleStory, room: int) -> dict[str, Any]:
    def fitted(value: Any) -> Any:
        is_long = isinstance(value, str) and len(value) > room
        return f"{value[:room]}\n[cut; see python -m traces --cycle {cycle.number}]" if is_long else value

    talks: dict[tuple[int, str, int], list[Event]] = {}
    for turn in cycle.turns:
        shown = {name: fitted(turn[name]) for name in _TURN_FIELDS.split() if name in turn}
        talks.setdefault(conversation_of(turn), []).append(shown)
    return {"number": cycle.number, "talks": list(talks.values())}
