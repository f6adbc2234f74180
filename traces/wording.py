"""How a run's figures are put into words, alike in the terminal and on the page."""

from typing import Any

STOP_REASONS = {
    "seconds": "the time limit",
    "generations": "the generation limit",
    "makespan": "the target makespan",
    "lower_bound": "the lower bound, so it is optimal",
    "interrupted": "an interrupt",
    "model_refused": "the model's refusal",
    "error": "an error",
}


def designer_text(run: dict[str, Any]) -> str:
    designer = run["designer"]
    if designer == "llm":
        return f"llm ({run['model']})"
    return "uniform (no agents)" if designer == "uniform" else f"{designer} (offline, no model)"


def gap_text(makespan: float, base: float) -> str:
    return f"{100 * (makespan - base) / base if base else 0:.1f}%"


def cost_text(cost: float | None) -> str:
    return "unknown" if cost is None else f"${cost:.4f}" if 0 < cost < 1 else f"${cost:.2f}"


def tokens_text(tokens: int | None) -> str:
    return "unknown" if tokens is None else f"{tokens:,}"


def counts_text(counts: dict[str, int]) -> str:
    total = str(sum(counts.values()))
    return f"{total} ({', '.join(f'{count} {name}' for name, count in counts.items())})" if counts else total


def result_rows(result: dict[str, Any]) -> list[tuple[str, str]]:
    """The summary of a result, as labels and values."""
    makespan, bound, candidates = result["makespan"], result["lower_bound"], result["candidates"]
    reason = result["stop_reason"]
    ending = f"stopped at {STOP_REASONS.get(reason, reason)}" if reason else "not finished"
    rows = [
        ("makespan", f"{makespan}, {gap_text(makespan, bound)} above the lower bound of {bound}"),
        ("search", f"{result['generations']:,} generations in {result['seconds']:.1f} s, {ending}"),
        ("designer", designer_text(result)),
    ]
    if result["designer"] != "uniform":
        verdicts = f"{candidates['accepted']} accepted, rejected {counts_text(candidates['rejected'])}"
        rows.append(("operators", f"{result['operators_swapped']} swapped in; candidates: {verdicts}"))
    if result["calls"]:
        used = f"{tokens_text(result['tokens'])} tokens, cost {cost_text(result['cost'])}"
        rows.append(("model", f"{result['calls']} calls, failed {counts_text(result['failed_calls'])}; {used}"))
    return rows + [("note", note) for note in result["notes"]]
