"""The engines by their name in the config, and which of them runs."""

from typing import Literal

from evolution.engine import Engine
from evolution.engines.anneal import ANNEAL
from evolution.engines.paper import CRITICAL_SWAP, NO_LOCAL_SEARCH
from evolution.engines.sweep import SWEEP
from evolution.engines.tabu import TABU
from evolution.kernels.shop import Shop
from evolution.settings import LocalSearchName
from fjsp.errors import InputError

ENGINES: dict[LocalSearchName, Engine] = {
    "tabu": TABU,
    "anneal": ANNEAL,
    "sweep": SWEEP,
    "critical_swap": CRITICAL_SWAP,
    "none": NO_LOCAL_SEARCH,
}
_IN_WORDS = {
    "factories": "several factories",
    "now": "a plan that starts at `now`",
    "begun_work": "work or changeovers that go on from `now`",
    "resources": "people and tools",
    "downtime": "unavailable spans",
    "graphs": "operations in a graph",
    "job_penalties": "an objective that sums over the jobs",
    "objective_weights": "an objective with weights",
    "max_tardiness": "max_tardiness in the objective",
    "setup_time": "setup_time in the objective",
    "changes": "changes in the objective",
}


def engine_for(
    wanted: LocalSearchName | Literal["auto"], shop: Shop, requirements: frozenset[str], is_timed: bool = False
) -> LocalSearchName:
    """The engine that was asked for or is best, or else the first that meets the run's requirements."""
    if wanted != "auto":
        preferred = [wanted]
    elif is_timed:
        preferred = [name for name, engine in ENGINES.items() if engine.is_best_for(shop)]
    else:
        preferred = []
    for name in (*preferred, *ENGINES):
        if not why_unfit(name, shop, requirements):
            return name
    raise InputError(
        f"no engine can schedule this shop: critical_swap {why_unfit('critical_swap', shop, requirements)}"
    )


def why_unfit(name: LocalSearchName, shop: Shop, requirements: frozenset[str]) -> str | None:
    """What keeps the engine from this run, as the end of a sentence that starts with its name; None if nothing does."""
    engine = ENGINES[name]
    if unmet := sorted(requirements - engine.handles):
        return f"cannot handle {', '.join(_IN_WORDS.get(each, each.replace('_', ' ')) for each in unmet)}"
    if shop.extras is None and not engine.runs_plain_shops:
        return "is not made for a plain makespan shop"
    return None
