"""Put a run's figures into words, alike for the terminal and the page."""

from typing import Any

from fjsp.objective import TERMS

NO_GAIN = "no_gain"
_WEAK_BOUND = 1.02  # from this ratio of makespan to bound on, the gap is called an upper limit
STOP_REASONS = {
    "seconds": "the time limit",
    "generations": "the generation limit",
    "makespan": "the target makespan",
    "objective": "the target objective",
    "lower_bound": "the lower bound, so it is optimal",
    "nothing_left": "once, since all work has begun",
    "interrupted": "an interrupt",
    "model_refused": "the model's refusal",
    "agents_stopped": "the agents' stop",
    "error": "an error",
}
_TERMS_OF_TRAIT = {
    "due_dates": ("tardiness", "late_jobs", "max_tardiness"),
    "releases": ("flow_time",),
    "weights": ("flow_time",),
    "setups": ("setup_time",),
}


def counted(count: int, noun: str) -> str:
    """Return the count with its noun, such as "1 job" or "1,200 jobs"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def designer_text(run: dict[str, Any]) -> str:
    designer = run["designer"]
    if designer == "llm":
        return f"llm ({run['model']})"
    if designer == "uniform":
        return "uniform (no agents)"
    return (
        f"{designer} (offline), and {run['model']} for improvers" if run["model"] else f"{designer} (offline, no model)"
    )


def gap_text(makespan: float, base: float) -> str:
    return f"{100 * (makespan - base) / base if base else 0:.1f}%"


def change_text(value: float, base: float) -> str:
    return (f"{value / base - 1:+.1%}" if base else f"{value:+}").replace("-", "−")


def score_text(score: float, untuned: float | None) -> str:
    return f"score {score}" + ("" if untuned is None else f" ({untuned} before tuning)")


def trigger_text(started: dict[str, Any]) -> str:
    if started.get("task") == "improver":
        return "first improver" if started["trigger"] == "start" else f"better improver at {started['best']}"
    if started["trigger"] == "start":
        return "first pool"
    if started["trigger"] == "learning":
        return f"best score {started['best']}"
    cause = f"stalled {started['stalled']}" if started["stalled"] else "slow progress"
    return f"{cause} at {started['best']}"


def known_text(makespan: float, known: float) -> str:
    if makespan == known:
        return "equal to the best known"
    return f"{gap_text(makespan, known).lstrip('-')} {'above' if makespan > known else 'below'} the best known, {known}"


def search_text(result: dict[str, Any]) -> str:
    reason = result["stop_reason"]
    ending = f"stopped at {STOP_REASONS.get(reason, reason)}" if reason else "not finished"
    return f"{result['generations']:,} generations in {result['seconds']:.1f} s, {ending}"


def cost_text(cost: float | None) -> str:
    if cost is None:
        return "unknown"
    return f"${cost:.4f}" if 0 < cost < 1 else f"${cost:.2f}"


def tokens_text(tokens: int | None) -> str:
    return "unknown" if tokens is None else f"{tokens:,}"


def counts_text(counts: dict[str, int], what: str) -> str:
    total = f"{sum(counts.values())} {what}"
    return f"{total} ({', '.join(f'{count} {name}' for name, count in counts.items())})" if counts else total


def late_text(late: int, jobs: int, word: str = "job") -> str:
    if not late:
        return f"No {word} is late"
    verb = "is" if late == 1 else "are"
    return f"{late:,} of {counted(jobs, word)} {verb} late"


def counted_terms(run: dict[str, Any]) -> list[str]:
    """Return the objective's terms, from a name such as "tardiness + 0.5 × setup_time"."""
    return [part.split()[-1] for part in run["minimised"].split(" + ")]


def other_terms(result: dict[str, Any]) -> dict[str, float]:
    """Return the values of the terms that apply to the shop, but for one that is the whole objective."""
    shown = {"makespan", *counted_terms(result)}
    shown.update(term for trait in result.get("traits", ()) for term in _TERMS_OF_TRAIT.get(trait, ()))
    terms = {"makespan": result["makespan"]} | result["terms"]
    return {term: value for term, value in terms.items() if term in shown and term != result["minimised"]}


def best_so_far_text(minimised: str, best: float, bound: float) -> str:
    """Describe the best value so far. Only a makespan is compared with the lower bound."""
    if minimised == "makespan":
        return f"best makespan {best} ({gap_text(best, bound)} above the bound)"
    return f"best {'objective' if ' ' in minimised else minimised} {best}"


def _unit_of(term: str, result: dict[str, Any]) -> str:
    """Return the words to put after a term's value, which are none for a shop without dates."""
    if "plan" not in result or term not in TERMS or not TERMS[term].is_time:
        return ""
    is_weighted = TERMS[term].penalty and "weights" in result.get("traits", ())
    return f" {'weighted ' if is_weighted else ''}{result['plan']['unit']}"


def _objective_row(result: dict[str, Any]) -> tuple[str, str]:
    if result["minimised"] != "makespan":
        unit = _unit_of(result["minimised"], result)
        return "objective", f"{result['minimised']} = {result['objective']}{unit}"
    makespan = result["makespan"]
    bound = result["lower_bound"]
    known = f"; {known_text(makespan, result['best_known'])}" if result.get("best_known") else ""
    unit = _unit_of("makespan", result)
    return "makespan", f"{makespan}{unit}, {gap_text(makespan, bound)} above the lower bound of {bound}{known}"


def is_bound_weak(result: dict[str, Any]) -> bool:
    """Whether a reader would take the gap for a fault of the schedule, where it may well be the bound's."""
    return bool(result["minimised"] == "makespan" and result["makespan"] > _WEAK_BOUND * result["lower_bound"])


def _weak_bound_rows(result: dict[str, Any]) -> list[tuple[str, str]]:
    if not is_bound_weak(result):
        return []
    return [("", "that gap is an upper limit: the optimum may lie well above the bound")]


def _terms_rows(result: dict[str, Any]) -> list[tuple[str, str]]:
    """List the terms a few to a row, so that they fit 80 columns."""
    remarks = {"late_jobs": " (by weight)"} if "weights" in result.get("traits", ()) else {}
    texts = [
        f"{term} {value}{remarks.get(term) or _unit_of(term, result)}" for term, value in other_terms(result).items()
    ]
    each = 2 if "plan" in result else 3
    return [("" if first else "terms", ", ".join(texts[first : first + each])) for first in range(0, len(texts), each)]


def plan_rows(result: dict[str, Any]) -> list[tuple[str, str]]:
    """Return the summary's rows for a shop with dates, and for one with an earlier plan."""
    rows = []
    if plan := result.get("plan"):
        rows.append(("plan", f"from {plan['start']} to {plan['end']}; times are in {plan['unit']}"))
        if plan["late"] is not None:
            late = late_text(plan["late"], plan["orders"], "order")
            if plan["late"]:
                late += "; schedule.xlsx says why"
            rows.append(("orders", late))
    if counts := result.get("changes"):
        moved = f"{counts['other_machine']:,} changed machine and {counts['moved']:,} moved in time"
        rows.append(("changes", f"of {sum(counts.values()):,} operations, {moved}"))
        rows.append(
            ("", f"{counts['begun']:,} had begun, {counts['unchanged']:,} are unchanged, {counts['new']:,} new")
        )
    return rows


def improver_gain_text(gain: float, objective: float) -> str:
    """Put a gain beside the run's final objective."""
    return f"gained {gain} ({gain / (objective + gain):.1%})" if gain else "gained nothing"


def slice_outcome_text(event: dict[str, Any]) -> str:
    if "reason" in event:
        return f"{event['reason'].replace('_', ' ')}: {event['detail']}"
    return f"reached {event['end']}, " + (
        f"{event['gain']} below the best" if event["gain"] else "no better than the best"
    )


def _improver_rows(result: dict[str, Any]) -> list[tuple[str, str]]:
    rows: list[tuple[str, str]] = []
    for each in sorted(result.get("improvers", ()), key=lambda each: -each["gain"]):
        author = f"; {each['author']}" if each["author"] else ""
        gain = improver_gain_text(each["gain"], result["objective"])
        rows.append(("" if rows else "improvers", f"{each['name']} {gain} in {each['seconds']:.1f} s{author}"))
    return rows


def _learning_rows(result: dict[str, Any]) -> list[tuple[str, str]]:
    rows = []
    if best := result.get("best"):
        held_out = "no shop was held out" if best["held_out_score"] is None else f"{best['held_out_score']} held out"
        rows.append(("best", f"{best['operator']} scores {best['score']} where it learnt, and {held_out}"))
    score = f"{result['minimised']} in per cent of {result['learning']['baseline']}; lower is better"
    return [*rows, ("a score is", score), ("learning", search_text(result).replace("generations", "cycles", 1))]


def _verdicts_text(candidates: dict[str, Any]) -> str:
    """A sound rule that beats none in the pool is no fault, so it is counted apart."""
    faults = dict(candidates["rejected"])
    no_gain = f"{faults.pop(NO_GAIN)} with no gain, " if NO_GAIN in faults else ""
    return f"{candidates['accepted']} accepted, {no_gain}{counts_text(faults, 'rejected')}"


def result_rows(result: dict[str, Any], best_rule: str | None = None) -> list[tuple[str, str]]:
    """Return the summary of a result as labels and values. The first row is what the run minimised."""
    if "learning" in result:
        rows = _learning_rows(result)
    else:
        rows = [_objective_row(result), *_weak_bound_rows(result), *_terms_rows(result), *plan_rows(result)]
        rows += [("search", search_text(result)), *_improver_rows(result)]
    rows.append(("designer", designer_text(result)))
    if result["designer"] != "uniform":
        verdicts = _verdicts_text(result["candidates"])
        rows.append(("operators", f"{result['operators_swapped']} swapped in; candidates: {verdicts}"))
    if best_rule and "learning" not in result:
        rows.append(("best rule", best_rule))
    if result["calls"]:
        used = f"{tokens_text(result['tokens'])} tokens, cost {cost_text(result['cost'])}"
        rows.append(("model", f"{result['calls']} calls, {counts_text(result['failed_calls'], 'failed')}; {used}"))
    if tool_calls := result.get("tool_calls"):
        rows.append(("tools", counts_text(tool_calls, "called")))
    if skipped := result.get("skipped"):
        rows.append(("roles", counts_text(skipped, "skipped")))
    return rows + [("note", note) for note in result["notes"]]


def rate_text(rate: float | None) -> str:
    return "-" if rate is None else f"{rate:.0%}"


def lifetime_text(entered: int | None, left: int | None) -> str:
    return "-" if entered is None else f"{entered}-{'end' if left is None else left}"


def entry_text(event: dict[str, Any]) -> str:
    """Say why a draft has entered."""
    causes = {
        "chosen": f"the {event['by']} chose it",
        "fallback": f"the {event['by']} gave no operator",
        "last_version": "it is the last version",
    }
    return causes.get(event["cause"], event["cause"])


def prompt_text(event: dict[str, Any]) -> str:
    """Say what kind of request a `prompt` event is."""
    if event.get("from_code"):
        return "question from its code"
    if senders := event.get("sent_back_by"):
        return f"sent back by the {' and the '.join(senders)}"
    return "repair request" if event["attempt"] > 1 else "prompt"


def reply_text(event: dict[str, Any]) -> str:
    calls = f", which calls {', '.join(event['tool_calls'])}" if event.get("tool_calls") else ""
    return f"reply by {event['author']} in {event['took']:.1f} s{calls}"


def arguments_text(event: dict[str, Any]) -> str:
    """Write a tool call's arguments, with a draft's source as a code block."""
    if not isinstance(event["arguments"], dict):
        return str(event["arguments"])
    lines = []
    for name, value in event["arguments"].items():
        is_code = name == "source" and "```" not in str(value)
        lines.append(f"```python\n{value}\n```" if is_code else f"{name}: {value}")
    return "\n".join(lines)


def event_line(event: dict[str, Any]) -> tuple[str, str] | None:
    """Return a line about the event and its terminal style, or None if the event is not worth a line."""
    match event["event"]:
        case "improver":
            text = f"{event['improver']} joins as an improver: {event['thought']}"
            style = "cyan"
        case "improver_finished" if event["gain"]:
            text = f"{event['improver']} gains {event['gain']} in {event['took']:.1f} s: best {event['end']}"
            style = "magenta"
        case "improver_failed" if event["reason"] != "cut_short":
            text = f"{event['improver']} loses its turn ({event['reason']}): {event['detail']}"
            style = "yellow"
        case "cycle_started" if event.get("task") == "improver":
            text = f"cycle {event['cycle']}: the agents are asked for an improver"
            style = "dim"
        case "improvement" if "improver" not in event:
            text = f"generation {event['generation']}: best {event['objective']}"
            style = ""
        case "cycle_started" if event["cycle"]:
            cause = f"no progress for {event['stalled']} generations" if event["stalled"] else "progress is slow"
            text = f"cycle {event['cycle']}: {cause}"
            style = "dim"
        case "call_failed" if event["cause"] != "cancelled":
            text = f"{event['role']} call failed ({event['cause']}): {event['detail']}"
            style = "yellow"
        case "validation" if event.get("reason") == NO_GAIN:
            text = f"{event['role']} found no better rule: {event['detail']}"
            style = "dim"
        case "validation" if not event["accepted"]:
            text = f"{event['role']} reply rejected ({event['reason']}): {event['detail']}"
            style = "dim"
        case "tool_call":
            text = f"{event['role']} calls {event['tool']}: {event['result']}"
            style = "dim"
        case "prompt" if event.get("sent_back_by"):
            text = f"the {event['role']}'s answer is {prompt_text(event)}"
            style = "dim"
        case "swap":
            change = f"swapped in for {event['replaced']}" if event["replaced"] else "joins the pool"
            if "score" in event:
                change += f", {score_text(event['score'], event.get('untuned_score'))}"
            text = f"{event['operator']} {change}: {event['thought']}"
            style = "cyan"
        case "operator_dropped":
            text = f"{event['operator']} dropped ({event['reason']}): {event['detail']}"
            style = "yellow"
        case "agents_stopped":
            text = f"the agents stop: {event['detail']}"
            style = "yellow"
        case _:
            return None
    return f"{event['seconds']:6.1f} s  {' '.join(text.split())[:300]}", style
