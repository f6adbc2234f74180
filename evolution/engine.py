"""The parts in which the paper's GA and the tabu engine differ. The generation loop is the same."""

from dataclasses import dataclass

from evolution.compiled import Array
from evolution.cores import Cores
from evolution.critical_swap import CriticalSwap
from evolution.local_search import LocalSearch, NoLocalSearch
from evolution.move_kinds import FACTORY, MACHINES, SEQUENCE, WINDOW
from evolution.settings import Settings
from evolution.shop import Shop
from evolution.survival import Generational, Survival
from evolution.tabu.effort import is_large
from evolution.tabu.local_search import TabuSearch
from evolution.tabu.survival import Diverse

_SPACING = 0.6


@dataclass(frozen=True)
class Engine:
    local_search: LocalSearch
    survival: Survival
    crossovers: tuple[int, ...]
    mutations: tuple[int, ...]
    widest_window: int = 0  # operations
    dispatched: int = 0  # members of the first population that come from the dispatching rule


def make_engine(shop: Shop, settings: Settings, cores: Cores, lower_bound: int, halted: Array) -> Engine:
    kinds = (SEQUENCE, MACHINES, FACTORY) if shop.factories > 1 else (SEQUENCE, MACHINES)
    if settings.local_search != "tabu":
        swap = CriticalSwap(cores) if settings.local_search == "critical_swap" else NoLocalSearch()
        return Engine(swap, Generational(), kinds, kinds)
    tabu = TabuSearch(shop, cores, settings.moves, lower_bound, halted)
    if is_large(shop, settings.moves):
        return Engine(tabu, Diverse(0), (WINDOW,), kinds, settings.moves // 20, settings.population)
    return Engine(tabu, Diverse(_SPACING), (*kinds, WINDOW), kinds, shop.operation_count // 2, settings.population // 2)
