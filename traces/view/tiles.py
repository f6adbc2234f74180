"""The figures at the top of the page."""

from bisect import bisect_left
from typing import NamedTuple

from fjsp.objective import TERMS
from traces.view import wording
from traces.view.story import Story


class Tile(NamedTuple):
    """One figure, with a line above it and one below."""

    label: str
    figure: object
    caption: str


def headline_tiles(story: Story) -> list[Tile]:
    result = story.result
    kind = {"llm": result["model"], "uniform": "no agents"}.get(result["designer"], "offline team, no model")
    used = f"{result['calls']} calls, {wording.tokens_text(result['tokens'])} tokens"
    rule, swapped = story.best_rule, result["operators_swapped"]
    return [
        *_objective_tiles(story),
        *([Tile("Best rule alone", rule.score, rule.gain_text)] if rule.name else []),
        Tile("Designer", result["designer"], f"{kind}; {swapped} operator{'s' * (swapped != 1)} swapped in"),
        Tile("Cost", wording.cost_text(result["cost"]), used),
        _agents_tile(story),
    ]


def term_tiles(story: Story) -> list[Tile]:
    """The terms that apply to the shop, and that the headline does not give."""
    terms = wording.other_terms(story.result).items()
    return [Tile(_title(term, story), value, TERMS[term].meaning) for term, value in terms if term != "makespan"]


def _title(term: str, story: Story) -> str:
    is_weighted = term == "late_jobs" and "weights" in story.about.get("traits", ())
    return "Late jobs, by weight" if is_weighted else term.replace("_", " ").capitalize()


def _objective_tiles(story: Story) -> list[Tile]:
    result, progress = story.result, f"from {story.generations[0]['best']} at the start"
    makespan, bound = result["makespan"], result["lower_bound"]
    name, known = result["minimised"], result.get("best_known")
    against = f"lower bound {bound}" + (f"; {wording.known_text(makespan, known)}" if known else "")
    if name == "makespan":
        caveat = "an upper limit; " * wording.is_bound_weak(result)
        return [
            Tile("Makespan", makespan, progress),
            Tile("Gap to the bound", wording.gap_text(makespan, bound), caveat + against),
        ]
    label, caption = (_title(name, story), progress) if name in TERMS else ("Objective", f"{name}; {progress}")
    return [Tile(label, result["objective"], caption), Tile("Makespan", makespan, against)]


def _agents_tile(story: Story) -> Tile:
    spans = [(cycle.began, cycle.began + cycle.took) for cycle in story.cycles.values() if cycle.took]
    times = [event["seconds"] for event in story.generations]

    def generation_at(seconds: float) -> int:
        return int(story.generations[max(0, bisect_left(times, seconds) - 1)]["generation"])

    meanwhile = sum(generation_at(end) - generation_at(begin) for begin, end in spans)
    waited = story.about["swap"] == "blocking"
    beside = "while the search waited" if waited else f"while the search ran {meanwhile:,} generations"
    if "replay_of" in story.result:
        beside = "in the run that this one replays"
    return Tile(
        "Agents at work", f"{sum(end - begin for begin, end in spans):.1f} s", beside if spans else "no cycle ran"
    )
