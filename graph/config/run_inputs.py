"""Read and check everything that a run needs, before anything starts or is written."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import yaml

from agents.reply_parsing import without_improver
from evolution.engine import SearchBudget
from evolution.engines.choice import ENGINES, engine_for, why_unfit
from evolution.kernels.shop import Shop, flatten
from evolution.kernels.traits import Traits, requirements_of, traits_of
from evolution.operators.operator import Operator
from evolution.rules.textbook import textbook_for
from evolution.settings import LocalSearchName, Settings, usable_cores
from fjsp.errors import InputError, warn
from fjsp.formats.plans.earlier_plan import Rescheduling
from fjsp.instance import Instance
from fjsp.limits import check_limit
from fjsp.objective import Objective, objective_for
from graph.config.earlier_operators import earlier_operators
from graph.config.improver_inputs import ImproverInputs, read_improvers
from graph.config.initial_operators import initial_operators
from graph.config.schema import DEFAULT_SECONDS, Config
from graph.config.team_inputs import TeamInputs, read_improver_team, read_team, secrets_in, template_of
from traces.folder import INSTANCE, check_unused
from traces.writing import hide

_TUNING_SHARE = 0.02  # of the run's time, for one rule
_MOST_TUNING_SECONDS = 5.0


@dataclass(frozen=True)
class RunInputs:
    """Holds the config, and all that was read because of it."""

    config: Config
    instance: Instance
    objective: Objective
    shop: Shop
    settings: Settings
    epsilon: float
    agents: TeamInputs
    initial: list[Operator]
    improvers: ImproverInputs
    inherited: frozenset[str] = frozenset()  # the names of the initial operators that come from the `previous` run

    @property
    def teams(self) -> list[TeamInputs]:
        """The team that writes operators for the pool, and the one that writes improvers."""
        return [self.agents, self.improvers.team]

    @property
    def evolves(self) -> bool:
        """Whether agents write new operators after the first pool."""
        return self.config.operators.evolve and bool(self.agents.team.roles)


def read_inputs(
    config: Config, instance: Instance | None = None, with_agents: bool = True, needs_keys: bool = True
) -> RunInputs:
    """Read the shop, unless `instance` gives it, and the operators and the team, and choose the search's settings."""
    if config.out:
        check_unused(config.out)
    instance = _instance(config, instance)
    check_limit("options", config.factories * sum(len(step.options) for step in instance.operations), "factories")
    objective = objective_for(config.objective or "makespan", instance)
    shop = flatten(instance, objective)
    listed = initial_operators(config.operators.initial)
    initial = [replace(each, source=source) for each in listed if (source := without_improver(each.source))]
    inherits = config.previous and config.designer != "uniform"
    inherited = earlier_operators(str(config.previous), initial, config.operators.pool) if inherits else []
    initial += inherited
    engine = _engine(config, shop, requirements_of(instance, objective))
    if config.designer == "uniform" and ENGINES[engine].dispatches(shop) and not initial:
        initial = initial_operators(textbook_for(shop))
    settings = _settings(config, engine, shop, traits_of(instance), len(initial))
    agents = read_team(config, settings, needs_keys) if with_agents else TeamInputs()
    writers = read_improver_team(config, settings, needs_keys) if with_agents else TeamInputs()
    epsilon = config.operators.epsilon or ENGINES[settings.local_search].epsilon
    return RunInputs(
        config,
        instance,
        objective,
        shop,
        settings,
        epsilon,
        agents,
        initial,
        read_improvers(config, listed, writers),
        frozenset(each.name for each in inherited),
    )


def _engine(config: Config, shop: Shop, requirements: frozenset[str]) -> LocalSearchName:
    """Choose the engine, and tell a user who has named another one why that cannot run."""
    wanted = config.search.local_search
    engine = engine_for(wanted, shop, requirements, is_timed=config.stop.horizon is not None)
    if wanted != "auto" and engine != wanted:
        warn(f"search.local_search: {wanted} {why_unfit(wanted, shop, requirements)}, so {engine} takes its place")
    return engine


def _instance(config: Config, given: Instance | None) -> Instance:
    if config.out and config.previous and config.out.is_relative_to(Path(config.previous)):
        raise InputError(f"{config.out}: this would change the earlier run's folder; choose another `out`")
    instance = Rescheduling(config.previous, config.now, dict(config.read)).read(config.instance, given)
    used = max((step.past.factory + 1 for step in instance.operations if step.past), default=1)
    if used > config.factories:
        raise InputError(f"factories: is {config.factories}, but work has begun in factory {used}")
    return replace(instance, factories=config.factories)


def _settings(config: Config, engine: LocalSearchName, shop: Shop, traits: Traits, initial: int) -> Settings:
    search = config.search
    threads = config.search.threads or usable_cores()
    effort = ENGINES[engine].plan_effort(shop, SearchBudget(config.stop.horizon, threads, search.population))
    usual_tuning = min((config.stop.horizon or DEFAULT_SECONDS) * _TUNING_SHARE, _MOST_TUNING_SECONDS)
    return Settings(
        seed=config.seed,
        local_search=engine,
        population=effort.population,
        moves=search.moves or effort.moves,
        crossover=search.crossover,
        mutation=search.mutation,
        threads=threads,
        features=config.operators.features,
        pool=max(config.operators.pool, initial),
        traits=traits,
        textbook=tuple(textbook_for(shop)),
        tuning_seconds=config.operators.tuning_seconds or usual_tuning,
        dispatches=ENGINES[engine].dispatches(shop),
    )


def resolved_config(inputs: RunInputs) -> str:
    """Return the text of the run folder's config.yaml."""
    return yaml.safe_dump(portable_config(inputs), sort_keys=False, allow_unicode=True)


def portable_config(inputs: RunInputs) -> dict[str, Any]:
    """Return the config with every default filled in, prompts inline, no secret, and paths within the run folder."""
    config, settings = inputs.config, inputs.settings
    data: dict[str, Any] = config.model_dump(mode="json") | {"instance": INSTANCE, "out": None, "read": {}}
    data |= {"previous": None, "now": None}  # the instance holds both
    data["search"] |= {
        "local_search": settings.local_search,
        "population": settings.population,
        "moves": settings.moves,
    }
    initial = [f"operators/{operator.name}.py" for operator in inputs.initial]
    data["operators"] |= {"designer": config.designer, "epsilon": inputs.epsilon, "initial": initial}
    data["improvers"] = inputs.improvers.config_value
    for name, role in config.roles.items():
        data["roles"][name] = role.model_dump(mode="json", by_alias=True, exclude_unset=True)
        if role.prompt and name in inputs.agents.team.roles:
            data["roles"][name]["prompt"] = template_of(name, role.prompt).rstrip("\n") + "\n"
        if role.improver_prompt and name in inputs.improvers.team.team.roles:
            data["roles"][name]["improver_prompt"] = template_of(name, role.improver_prompt).rstrip("\n") + "\n"
    return dict(hide(data, secrets_in(config)))
