"""The annealing engine, for objectives and calendars that heads and tails cannot judge."""

from functools import partial

from evolution.anneal.cooling import cooling_in_each_child, cooling_over_the_run
from evolution.anneal.local_search import Annealing, compile_walk
from evolution.construction.textbook_starts import textbook_starts
from evolution.engine import Effort, Engine, EngineContext, LocalSearch, Strategy
from evolution.engines.effort import ANNEAL_EFFORT, LANES_EFFORT, EffortModel
from evolution.engines.requirements import FULL_TIMING
from evolution.genetic.move_kinds import WHOLE_JOB, WINDOW, paper_moves
from evolution.kernels.shop import Shop
from evolution.operators.kinds import OPTION_COST, PRIORITY
from evolution.progress import share_of_epoch
from evolution.strategies.population import Population
from evolution.strategies.single_walk import SingleWalk
from evolution.strategies.survival import SIBLINGS, DiverseSurvival


def _effort_for(shop: Shop) -> EffortModel:
    return LANES_EFFORT if shop.modes else ANNEAL_EFFORT


def _assemble(context: EngineContext) -> tuple[LocalSearch, Strategy]:
    shop, population, moves = context.shop, context.settings.population, context.settings.moves
    if _effort_for(shop).is_single_walk(shop, Effort(population, moves)):
        moves_a_pair = ANNEAL_EFFORT.generations * moves / shop.operation_count**2
        cooling = cooling_over_the_run(moves_a_pair, has_staffed_shifts=shop.modes is not None and shop.has_calendar)
        return Annealing(context, cooling), SingleWalk(population, partial(textbook_starts, context.dispatcher(), 1))
    kinds = paper_moves(shop.factories, shop.is_flexible)
    strategy = Population(
        context,
        DiverseSurvival(spacing=0.6),
        crossovers=(*kinds, WINDOW),
        mutations=(*kinds, WHOLE_JOB, WHOLE_JOB),
        widest_window=shop.operation_count // 2,
        good_starts=partial(textbook_starts, context.dispatcher(), population // 2),
    )
    return Annealing(context, cooling_in_each_child), strategy


ANNEAL = Engine(
    handles=FULL_TIMING,
    runs_plain_shops=False,
    kinds=(PRIORITY, OPTION_COST),
    epsilon=0.3,
    dispatches=lambda shop: True,
    pace=partial(share_of_epoch, first=4, ends_at_one=True),
    rivals=SIBLINGS,
    plan_effort=lambda shop, budget: _effort_for(shop).plan(shop, budget),
    assemble=_assemble,
    needs_steering=False,
    compile_walk=compile_walk,
)
