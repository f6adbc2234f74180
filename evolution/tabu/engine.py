"""The tabu engine."""

from functools import partial

from evolution.engine import Engine, Parts, Workplace
from evolution.genetic.move_kinds import WINDOW, paper_moves
from evolution.operators.kinds import OPTION_COST, PRIORITY
from evolution.tabu.dispatching import dispatched
from evolution.tabu.effort import plan_effort, tactics_for
from evolution.tabu.local_search import TabuSearch
from evolution.tabu.survival import Diverse
from evolution.tabu.walk import Reach


def _assemble(place: Workplace) -> Parts:
    shop, settings = place.shop, place.settings
    tactics, moves = tactics_for(shop, settings.population, settings.moves), paper_moves(shop.factories)
    reach = Reach(moves=settings.moves, patience=settings.moves, lower_bound=place.lower_bound, halted=place.halted)
    return Parts(
        local_search=TabuSearch(shop, place.cores, reach, tactics.patiences),
        survival=Diverse(tactics.spacing),
        crossovers=(*moves, WINDOW) if tactics.crosses_whole_solutions else (WINDOW,),
        mutations=moves,
        widest_window=tactics.widest_window,
        good_starts=partial(dispatched, shop, tactics.dispatched, cores=place.cores),
    )


TABU = Engine(
    kinds=(PRIORITY, OPTION_COST),
    epsilon=0.3,
    is_paced=True,
    rivals="the other children of their generation (0.5 is average)",
    plan_effort=plan_effort,
    assemble=_assemble,
)
