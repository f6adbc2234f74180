"""The engines, by their name in the config."""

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


def engine_for(wanted: LocalSearchName, shop: Shop) -> LocalSearchName:
    """The one that was asked for, or else the first that can search this shop."""
    return next(name for name in (wanted, *ENGINES) if ENGINES[name].suits(shop))
