"""Say where a run did less than the user may expect, and what to change."""

import math

from evolution.kernels.cost_function import EXACT_COSTS
from evolution.kernels.shop import Shop
from evolution.state import SearchState
from fjsp.analysis.performance import job_ends
from fjsp.objective import MAKESPAN, Objective
from fjsp.schedule import Schedule
from traces.totals import AgentTotals
from traces.view.wording import NO_GAIN, late_text

_MORE_CONTEXT = "Give the server a longer context, such as with llama-server's --ctx-size 16384."
_CHECK_SERVER = "Check that the server is up, and can take the load."
_CURES = {
    "prompt_refused": f"The prompt was too long for the model's context, or was filtered. {_MORE_CONTEXT}",
    "context_full": _MORE_CONTEXT,
    "rate_limit": "Lower llm.concurrency, or raise the provider's limit.",
    "timeout": "Raise llm.timeout, or use a faster model.",
    "role_error": "Mend the Python role.",
    "prompt_error": "Mend the template.",
}


def advice_on_lateness(schedule: Schedule, objective: Objective) -> list[str]:
    """Return a note if jobs are late under the default objective."""
    if objective != MAKESPAN:
        return []
    late = sum(job.is_late for job in job_ends(schedule))
    if not late:
        return []
    count = late_text(late, len(schedule.instance.jobs))
    return [f"{count}. The makespan ignores due dates; to aim for them, set `objective: tardiness`."]


def advice_on_precision(shop: Shop, state: SearchState) -> list[str]:
    """Return a note if the search's costs are too large for it to tell all schedules apart."""
    if state.cost < EXACT_COSTS:
        return []
    blur = math.ulp(state.cost) / shop.costs_per_unit
    return [
        f"Costs this large have more digits than the search holds, so it took schedules within about {blur:.2g} of "
        "each other for equal. The reported values are exact. Fewer decimals or smaller weights would avoid this."
    ]


def advice_on(
    totals: AgentTotals, state: SearchState, stop_reason: str, has_agents: bool, evolves: bool, is_blocking: bool
) -> list[str]:
    """Return notes on agents that stopped, calls that failed, and operators that were dropped or never came."""
    notes = []
    if totals.agents_stopped:
        notes.append(f"The agents stopped early, and the search kept the operators it had: {totals.agents_stopped}")
    elif totals.failed_calls:
        count = totals.failed_calls.total()
        notes.append(
            f"{count} calls failed, and the search went on with the operators it had. Last: {totals.last_failure}"
        )
    if totals.replies_beyond_context:
        notes.append(
            f"Replies cut off by the server's context, or by its own limit: {totals.replies_beyond_context}. "
            f"{_MORE_CONTEXT} For a hosted model, raise llm.max_tokens."
        )
    if totals.dropped:
        notes.append(f"Operators dropped for failing while in use: {totals.dropped}.")
    expected_more = has_agents and stop_reason in ("seconds", "generations") and not totals.agents_stopped
    new_operators = state.swapped if evolves else totals.entered
    if expected_more and not new_operators:
        notes.append(_why_no_operator(totals, is_blocking))
    if totals.warning:
        notes.append(totals.warning)
    return notes


def _why_no_operator(totals: AgentTotals, is_blocking: bool) -> str:
    if totals.entered and not totals.cycles:
        return (
            "No operator was evolved, since progress never slowed or stalled. Run longer, or raise operators.epsilon."
        )
    kind = "evolved operator" if totals.entered else "operator"
    if totals.given_up.total() > totals.rejected.total():
        cause = totals.given_up.most_common(1)[0][0]
        return f"No {kind} arrived, since calls failed ({cause}). {_CURES.get(cause, _CHECK_SERVER)}"
    if totals.rejected:
        reason = totals.rejected.most_common(1)[0][0]
        if reason == NO_GAIN:
            return "No new rule beat those in the pool, so the search kept them. A longer run tries more."
        if reason == "cut_off" and not totals.replies_beyond_context:
            return "No new operator got in; most replies were rejected as cut_off. Raise llm.max_tokens."
        return f"No new operator got in; most were rejected as {reason}. `llm4eo traces --rejected` shows why."
    if totals.skipped_cycles:
        return f"No {kind} was asked for, since the `if` of its role was false."
    if totals.failed_calls.total() >= totals.usage.calls / 2 > 0:
        cause = totals.failed_calls.most_common(1)[0][0]
        return f"No {kind} arrived, since calls failed ({cause}) again and again. {_CURES.get(cause, _CHECK_SERVER)}"
    if is_blocking:
        return f"No {kind} arrived in time. Raise stop.seconds, or use a faster model."
    return f"No {kind} arrived in time. Raise stop.seconds, use a faster model, or set operators.swap: blocking."
