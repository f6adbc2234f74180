"""The annealing engine."""

from functools import partial

from evolution.anneal.local_search import Annealing, compile_walk
from evolution.anneal.survival import Resampling
from evolution.engine import Allowance, Effort, Engine, Parts, Workplace
from evolution.genetic.move_kinds import WINDOW, paper_moves
from evolution.kernels.shop import Shop
from evolution.operators.kinds import OPTION_COST, PRIORITY
from evolution.pace import share_of_epoch
from evolution.rules.starts import textbook_starts
from evolution.tabu.survival import SIBLINGS

_GENERATIONS, _LONGEST_GENERATION = 60, 2.0  # seconds
_OPEN_ENDED = Allowance(seconds=10, threads=2)  # assumed when the run has no time limit to plan by
_MOST_POPULATION = 64
_MOVES_A_PAIR = 8  # one walk settles in about this many moves for each pair of operations
_LEAST_TO_SHARE_OUT = 600  # operations
_LEAST_TO_RESAMPLE = 6  # walks


def plan_effort(shop: Shop, allowance: Allowance) -> Effort:
    """As many walks as can each settle in the time. A large shop gets one, shared out among the threads."""
    seconds, threads, _ = allowance if allowance.seconds else _OPEN_ENDED
    assert seconds
    operations = shop.operation_count
    moves_a_second = threads / (0.4e-6 + 0.008e-6 * operations**0.5)  # a fit
    walks = min(seconds * moves_a_second / (_MOVES_A_PAIR * operations**2), _MOST_POPULATION)
    batch = threads + threads % 2  # children come in pairs, and should fill every thread
    population = allowance.population or (max(1, round(walks / batch)) if walks >= _LEAST_TO_RESAMPLE else 1) * batch
    moves = min(seconds / _GENERATIONS, _LONGEST_GENERATION) * moves_a_second / population
    return Effort(population, max(200, round(min(moves, 2000 * operations) if operations < 20 else moves)))


def shares_out(shop: Shop, population: int, moves: int) -> bool:
    """Whether the children together have too few moves for several walks to settle."""
    operations = shop.operation_count
    walks = _GENERATIONS * population * moves / (_MOVES_A_PAIR * operations**2)
    return walks < _LEAST_TO_RESAMPLE and operations >= max(_LEAST_TO_SHARE_OUT, 20 * population)


def first_heat(shop: Shop, moves: int) -> float:
    """A walk with few moves could not cool down from much, and would only melt the schedule that it starts from."""
    return min(max(0.21 * (_GENERATIONS * moves / shop.operation_count**2) ** 0.15, 0.05), 0.4)


def _assemble(place: Workplace) -> Parts:
    shop, settings = place.shop, place.settings
    is_one_walk = shares_out(shop, settings.population, settings.moves)
    return Parts(
        local_search=Annealing(
            place, first_heat(shop, settings.moves * (settings.population if is_one_walk else 1)), is_one_walk
        ),
        survival=Resampling(keeps_one=is_one_walk),
        crossovers=(WINDOW,),
        mutations=paper_moves(shop.factories),
        widest_window=shop.operation_count // 2,
        is_one_walk=is_one_walk,
        disturbance=0 if is_one_walk else 0.2,
        good_starts=partial(textbook_starts, place.dispatcher(), settings.population, is_one=is_one_walk),
    )


ANNEAL = Engine(
    kinds=(PRIORITY, OPTION_COST),
    epsilon=0.3,
    suits=lambda shop: shop.extras is not None,
    dispatches=lambda shop: True,
    pace=lambda generation: share_of_epoch(generation, first=4, ends_at_one=True),
    rivals=SIBLINGS,
    plan_effort=plan_effort,
    assemble=_assemble,
    needs_steering=False,
    compile_walk=compile_walk,
)
