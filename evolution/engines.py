"""The engines, by their name in the config."""

from evolution.engine import Engine
from evolution.genetic.engine import CRITICAL_SWAP, NO_LOCAL_SEARCH
from evolution.settings import LocalSearchName
from evolution.tabu.engine import TABU

ENGINES: dict[LocalSearchName, Engine] = {"tabu": TABU, "critical_swap": CRITICAL_SWAP, "none": NO_LOCAL_SEARCH}
