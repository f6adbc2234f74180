"""Choose the headline figures, which the page shows as tiles at its top."""

from bisect import bisect_left
from typing import NamedTuple

from fjsp.analysis.changes import count_changes
from fjsp.analysis.performance import job_ends, setup_runs
from fjsp.objective import TERMS
from fjsp.schedule import Schedule
from traces.view import wording
from traces.view.history import RunHistory
from traces.view.moments import Moments


class Tile(NamedTuple):
    """Holds one figure, with a label above it and a caption below."""

    label: str
    figure: object
    caption: str


def headline_tiles(history: RunHistory) -> list[Tile]:
    result = history.result
    kind = {"llm": result["model"], "uniform": "no agents"}.get(result["designer"], "offline team, no model")
    if result["model"] and result["designer"] != "llm":
        kind = f"offline team, and {result['model']} for improvers"
    used = f"{result['calls']} calls, {wording.tokens_text(result['tokens'])} tokens"
    rule = history.best_rule
    swapped = result["operators_swapped"]
    tiles = _objective_tiles(history)
    if leader := max(history.improver_totals, key=lambda each: each["gain"], default=None):
        gain = wording.change_text(result["objective"], result["objective"] + leader["gain"])
        author = f", {leader['author']}" if leader["author"] else ""
        tiles.append(Tile("Best improver", gain if leader["gain"] else "no gain", leader["name"] + author))
    elif rule.name:
        tiles.append(Tile("Best rule alone", rule.score, rule.gain_text))
    return [
        *tiles,
        Tile("Designer", result["designer"], f"{kind}; {wording.counted(swapped, 'operator')} swapped in"),
        Tile("Cost", wording.cost_text(result["cost"]), used),
        _agents_tile(history),
    ]


def plan_tiles(schedule: Schedule) -> list[Tile]:
    """Make the tiles of a shop with dates, whose reader is a planner."""
    shop, moments = schedule.instance, Moments(schedule.instance)
    tiles = []
    if shop.has_due_dates:
        delays = [each.lateness or 0 for each in job_ends(schedule) if each.is_late]
        longest = f"the longest is {moments.length(max(delays))}" if delays else "all are on time"
        tiles.append(Tile("Late orders", len(delays), f"of {wording.counted(len(shop.jobs), 'order')}"))
        tiles.append(Tile("Lateness in all", moments.length(sum(delays)) if delays else "0 h", longest))
    since = f"from {moments.moment(shop.now or 0)}"
    tiles.append(Tile("The plan ends", moments.moment(max(schedule.job_ends())), since))
    if shop.may_need_setups:
        coming = [run.length for placed, run in setup_runs(schedule).items() if not schedule.is_past(placed)]
        tiles.append(Tile("Changeovers", moments.length(sum(coming)), f"{len(coming):,} to come"))
    if shop.has_earlier_plan:
        counts = count_changes(schedule)
        caption = f"{counts['other_machine']:,} to another machine, {counts['moved']:,} in time"
        tiles.append(Tile("Steps moved", counts["other_machine"] + counts["moved"], caption))
    return tiles


def term_tiles(history: RunHistory) -> list[Tile]:
    """Make a tile for each objective term that applies to the shop, and that the headline does not give."""
    terms = wording.other_terms(history.result).items()
    return [Tile(_title(term, history), value, TERMS[term].meaning) for term, value in terms if term != "makespan"]


def _title(term: str, history: RunHistory) -> str:
    is_weighted = term == "late_jobs" and "weights" in history.about.get("traits", ())
    if is_weighted:
        return "Late jobs, by weight"
    unit = history.result["plan"]["unit"] if "plan" in history.result and TERMS[term].is_time else None
    return term.replace("_", " ").capitalize() + (f", in {unit}" if unit else "")


def _objective_tiles(history: RunHistory) -> list[Tile]:
    result = history.result
    progress = f"from {history.generations[0]['best']} at the start"
    makespan = result["makespan"]
    bound = result["lower_bound"]
    name = result["minimised"]
    known = result.get("best_known")
    against = f"lower bound {bound}" + (f"; {wording.known_text(makespan, known)}" if known else "")
    if name == "makespan":
        caveat = "an upper limit; " if wording.is_bound_weak(result) else ""
        return [
            Tile(_title("makespan", history), makespan, progress),
            Tile("Gap to the bound", wording.gap_text(makespan, bound), caveat + against),
        ]
    label, caption = (_title(name, history), progress) if name in TERMS else ("Objective", f"{name}; {progress}")
    return [Tile(label, result["objective"], caption), Tile(_title("makespan", history), makespan, against)]


def _agents_tile(history: RunHistory) -> Tile:
    spans = [(cycle.began, cycle.began + cycle.took) for cycle in history.cycles.values() if cycle.took]
    times = [event["seconds"] for event in history.generations]

    def generation_at(seconds: float) -> int:
        return int(history.generations[max(0, bisect_left(times, seconds) - 1)]["generation"])

    meanwhile = sum(generation_at(end) - generation_at(begin) for begin, end in spans)
    waited = history.about["swap"] == "blocking"
    beside = "while the search waited" if waited else f"while the search ran {wording.counted(meanwhile, 'generation')}"
    if "replay_of" in history.result:
        beside = "in the run that this one replays"
    return Tile(
        "Agents at work", f"{sum(end - begin for begin, end in spans):.1f} s", beside if spans else "no cycle ran"
    )
