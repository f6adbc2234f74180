"""The engines, by their name in the config."""

from typing import Literal

from evolution.anneal.engine import ANNEAL
from evolution.engine import Engine
from evolution.genetic.engine import CRITICAL_SWAP, NO_LOCAL_SEARCH
from evolution.kernels.shop import Shop
from evolution.settings import LocalSearchName
from evolution.sweep.engine import SWEEP
from evolution.tabu.engine import TABU

ENGINES: dict[LocalSearchName, Engine] = {
    "tabu": TABU,
    "anneal": ANNEAL,
    "sweep": SWEEP,
    "critical_swap": CRITICAL_SWAP,
    "none": NO_LOCAL_SEARCH,
}


def engine_for(wanted: LocalSearchName | Literal["auto"], shop: Shop, is_timed: bool = False) -> LocalSearchName:
    """The one that was asked for or is best, or else the first that can search this shop."""
    best = [name for name, engine in ENGINES.items() if is_timed and engine.is_best_for(shop)]
    liked = best if wanted == "auto" else [wanted]
    return next(name for name in (*liked, *ENGINES) if ENGINES[name].suits(shop))
