"""The parts in which the paper's GA and the tabu engine differ. The generation loop is the same."""

from dataclasses import dataclass

from evolution.genetic.critical_swap import CriticalSwap
from evolution.genetic.move_kinds import FACTORY, MACHINES, SEQUENCE, WINDOW
from evolution.kernels.compiled import Array
from evolution.kernels.cores import Cores
from evolution.kernels.shop import Shop
from evolution.engine import LocalSearch, NoLocalSearch
from evolution.settings import Settings
from evolution.survival import Generational, Survival
from evolution.tabu.effort import is_large, is_packing, is_very_flexible
from evolution.tabu.local_search import TabuSearch
from evolution.tabu.survival import Diverse
from evolution.tabu.walk import Reach

_MOVES_BETWEEN_JOB_EXCHANGES = 200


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
    moves, size, operations = settings.moves, settings.population, shop.operation_count

    def tabu(*patiences: int) -> TabuSearch:
        reach = Reach(moves, moves, lower_bound, halted)
        return TabuSearch(shop, cores, reach, patiences if shop.factories == 1 else (_MOVES_BETWEEN_JOB_EXCHANGES,))

    # In a tightly packed or a large shop, a walk that strays seldom finds its way back.
    if is_packing(shop):
        return Engine(tabu(30, 200), Diverse(0.1), (WINDOW,), kinds, min(operations, moves) // 4, size)
    if is_large(shop, moves):
        return Engine(tabu(100, moves), Diverse(0), (WINDOW,), kinds, moves // 20, size)
    walks = tabu(100, moves) if is_very_flexible(shop) else tabu(moves)
    return Engine(walks, Diverse(0.6), (*kinds, WINDOW), kinds, operations // 2, size // 2)
