"""What the search tells the agents: plain figures, frozen at one generation."""

from dataclasses import dataclass, field, replace

import numpy as np

from evolution.improvers.facts import ImproverTask
from evolution.kernels.analysis import analyse
from evolution.kernels.distance import diversity
from evolution.kernels.shop import Shop
from evolution.kernels.solutions import Solutions
from evolution.kernels.traits import traits_of
from evolution.losses import Losses, losses_of
from evolution.operators.operator import Operator
from evolution.operators.pool import Member
from evolution.search import Search
from evolution.state import SearchState
from evolution.uniform_baseline import UniformBaseline, try_uniform
from fjsp.instance import Instance
from fjsp.objective import TERMS, Objective
from fjsp.remainder import remainder_of

_SAMPLE = 6  # solutions that a candidate is tried on
_MACHINES_SHOWN = 15


@dataclass(frozen=True)
class ShopFacts:
    """The size and kind of a shop, which a prompt sees as `shop`."""

    name: str = "example"
    jobs: int = 1
    machines: int = 1
    operations: int = 1
    factories: int = 1
    flexibility: float = 1
    mean_duration: float = 1
    has: tuple[str, ...] = ()  # its traits
    families: int = 0


@dataclass(frozen=True)
class SearchFacts:
    """How the search stands, which a prompt sees as `search`."""

    generation: int = 0
    stalled: int = 0
    best: float = 1
    mean: float = 1
    worst: float = 1
    since: int = 0  # the generation of the last swap or failed cycle
    best_change: float = 0  # per cent, since then
    mean_change: float = 0
    lower_bound: float = 1
    gap: float = 0
    diversity: float = 0
    critical_operations: int = 1
    critical_flexible: int = 0
    makespan: float = 1


@dataclass(frozen=True)
class MachineFacts:
    """A machine's load in the best schedule, which a prompt sees in `machines`."""

    name: str = "1"
    load: float = 1
    utilisation: float = 1
    critical_operations: int = 1


@dataclass(frozen=True)
class OperatorFacts:
    """An operator and its record, which a prompt sees in `pool` or `retired`."""

    name: str = "example"
    thought: str = ""
    source: str = ""
    fitness: float = 0.5
    uses: int = 0
    success_rate: float = 0
    new_bests: int = 0
    score: float | None = None  # the objective of the schedule that its rule builds, if it has one
    untuned_score: float | None = None
    losses: Losses | None = None  # of that schedule; only in the pool
    recent_uses: int = 0  # since the pool last changed, as `fitness` is
    recent_successes: float = 0
    scores: tuple[tuple[str, float], ...] = ()  # by shop, when the team learns across several


@dataclass(frozen=True)
class Facts:
    """All that a prompt can say of the search. The defaults are an example, to try a prompt on before a run starts."""

    objective: str = "makespan"
    terms: tuple[tuple[str, str], ...] = ()  # the name and meaning of each that counts
    shop: ShopFacts = ShopFacts()
    search: SearchFacts = SearchFacts()
    machines: tuple[MachineFacts, ...] = (MachineFacts(),)
    losses: Losses = field(default_factory=Losses)
    pool: tuple[OperatorFacts, ...] = (OperatorFacts(),)
    retired: tuple[OperatorFacts, ...] = (OperatorFacts(),)
    uniform: UniformBaseline | None = None
    shops: tuple[ShopFacts, ...] = ()  # all that the team learns across; `shop` is then one of them


@dataclass(frozen=True)
class Snapshot:
    """All that one cycle of the agents gets from the search."""

    facts: Facts
    operators: tuple[Operator, ...]
    sample: Solutions
    improver_task: ImproverTask | None = None  # set if the cycle asks for an improver
    state: SearchState | None = None  # a copy, to try drafts on; learning has none


def take_snapshot(
    instance: Instance,
    objective: Objective,
    search: Search,
    lower_bound: int,
    state: SearchState,
    is_read: bool = False,
) -> Snapshot:
    """Describe the search for the agents. `is_read` says that somebody reads the prompts, so slow figures pay."""
    instance, shop, population = remainder_of(instance), search.shop, state.population
    unit = shop.ticks_per_unit
    only = np.zeros(1, np.int64)
    found = analyse(shop, state.best, only)
    critical, load = found.slack[0] == 0, found.load[0] / unit
    critical_on = np.bincount(shop.machine[state.best.choice[0]][critical], minlength=shop.machine_count)
    is_usable = np.diff(shop.first_slot) > 0  # some files declare machines that nothing can use
    facts = Facts(
        objective.name,
        tuple((name, TERMS[name].meaning) for name in objective.weights),
        shop_facts(instance, shop),
        SearchFacts(
            generation=state.generation,
            stalled=state.stalled,
            best=float(shop.value_of(state.cost)),
            mean=state.mean / shop.costs_per_unit,
            worst=float(shop.value_of(population.cost.max())),
            since=state.marked_at,
            best_change=_change(state.cost, state.marked_best),
            mean_change=_change(state.mean, state.marked_mean),
            lower_bound=lower_bound / unit,
            gap=_change(state.makespan, lower_bound),
            diversity=diversity(population),
            critical_operations=int(critical.sum()),
            critical_flexible=int((shop.flexibility[critical] > 1).sum()),
            makespan=state.makespan / unit,
        ),
        tuple(
            MachineFacts(
                _machine_name(instance, machine),
                float(load[machine]),
                float(load[machine]) * unit / max(state.makespan, 1),
                int(critical_on[machine]),
            )
            for machine in np.argsort(-load, kind="stable")[:_MACHINES_SHOWN]
            if is_usable[machine]
        ),
        losses_of(instance, shop, state.best),
        tuple(_operator_facts(member, shop, _rule_losses(instance, search, member)) for member in state.pool.members),
        tuple(_operator_facts(member, shop) for member in state.pool.retired),
        try_uniform(search, state) if is_read and not search.settings.dispatches else None,
    )
    rows = np.linspace(0, population.size - 1, min(_SAMPLE, population.size)).astype(np.int64)
    copied = replace(state, population=population.take(np.arange(population.size)), core_share=1)
    operators = tuple(member.operator for member in state.pool.members)
    return Snapshot(facts, operators, population.take(rows), state=copied)


def shop_facts(instance: Instance, shop: Shop) -> ShopFacts:
    instance = remainder_of(instance)
    return ShopFacts(
        instance.name,
        *(len(instance.jobs), len(instance.machines), shop.operation_count, instance.factories),
        flexibility=float(shop.flexibility.mean()),
        mean_duration=float(shop.duration.mean()) / shop.ticks_per_unit,
        has=tuple(sorted(traits_of(instance))),
        families=len(instance.families),
    )


def _machine_name(instance: Instance, machine: int) -> str:
    factory, index = divmod(machine, len(instance.machines))
    return instance.machines[index] + (f" in factory {factory + 1}" if instance.factories > 1 else "")


def _change(value: float, base: float) -> float:
    return 100 * (value - base) / base if base else 0.0


def _rule_losses(instance: Instance, search: Search, member: Member) -> Losses | None:
    rule = member.operator.rule
    return losses_of(instance, search.shop, search.dispatcher().solutions([rule])) if rule else None


def _operator_facts(member: Member, shop: Shop, losses: Losses | None = None) -> OperatorFacts:
    operator, rate = member.operator, member.total_successes / max(member.total_uses, 1)
    return OperatorFacts(
        operator.name,
        operator.thought,
        operator.source,
        member.fitness,
        member.total_uses,
        rate,
        member.new_bests,
        score=None if operator.score is None else shop.value_of(operator.score),
        untuned_score=None if operator.untuned_score is None else shop.value_of(operator.untuned_score),
        losses=losses,
        recent_uses=member.uses,
        recent_successes=member.successes,
    )
