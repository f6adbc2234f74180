"""Everything that a run needs, read and checked before anything starts or is written."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import yaml

from agents.llm import credentials
from agents.llm.pricing import cost_of
from agents.llm.settings import ModelSettings
from agents.prompting import PROMPTS, Prompt
from agents.python_role import PythonRole, load_python_roles
from agents.team import DEFAULT_ROLES, Team, TeamError
from evolution.kernels.shop import Shop, flatten
from evolution.operators.operator import Operator
from evolution.settings import Settings, usable_cores
from evolution.tabu.effort import plan_effort
from fjsp.formats.file_text import read_text
from fjsp.formats.reading import read_instance
from fjsp.instance import Instance
from fjsp.limits import check_limit
from graph.config.initial_operators import initial_operators
from graph.config.loading import is_inline
from graph.config.schema import Config
from traces.folder import INSTANCE, check_unused
from traces.writing import hide

_EPSILON = {"tabu": 0.3, "critical_swap": 0.05, "none": 0.05}


@dataclass(frozen=True)
class RunInputs:
    config: Config
    instance: Instance
    shop: Shop
    settings: Settings
    epsilon: float
    team: Team
    prompts: dict[str, Prompt]
    python_roles: dict[str, PythonRole]
    models: dict[str, ModelSettings]  # of the roles that a model plays
    initial: list[Operator]

    @property
    def evolves(self) -> bool:
        return self.config.operators.evolve and bool(self.team.roles)

    @property
    def secrets(self) -> set[str]:
        llm = self.config.llm
        every = (llm, *(llm.with_overrides(role) for role in self.config.roles.values()))
        return {secret for settings in every for secret in credentials.secrets(settings)}


def read_inputs(
    config: Config, instance: Instance | None = None, with_agents: bool = True, needs_keys: bool = True
) -> RunInputs:
    if config.out:
        check_unused(config.out)
    instance = instance or read_instance(config.instance, **dict(config.read))
    instance = replace(instance, factories=config.factories)
    check_limit("options", config.factories * sum(len(step.options) for step in instance.operations), "factories")
    shop = flatten(instance)
    initial = initial_operators(config.operators.initial)
    settings = _settings(config, shop, len(initial))
    team = make_team(config) if with_agents else Team({})
    prompts, models = make_prompts(team, settings), _models(config, team)
    for model in models.values():
        check_model(model, config.llm.max_cost is not None)
        if needs_keys:
            _check_keys(model)
    classes = load_python_roles({name: role.python_class for name, role in team.roles.items() if role.python_class})
    epsilon = config.operators.epsilon or _EPSILON[settings.local_search]
    return RunInputs(config, instance, shop, settings, epsilon, team, prompts, classes, models, initial)


def make_team(config: Config) -> Team:
    has_agents = config.designer != "uniform"
    team = Team.of(config.roles, evolves=has_agents and config.operators.evolve)
    if has_agents and not (team.authors("start") or config.operators.evolve):
        raise TeamError("roles: no role yields an operator; enable the designer, or set operators.designer: uniform")
    is_held = {"start": has_agents, "stagnation": has_agents and config.operators.evolve}
    return Team({name: role for name, role in team.roles.items() if is_held[role.when]})


def make_prompts(team: Team, settings: Settings) -> dict[str, Prompt]:
    return {name: Prompt(name, role, _template(name, role.prompt), settings) for name, role in team.roles.items()}


def _settings(config: Config, shop: Shop, initial: int) -> Settings:
    search, threads = config.search, config.search.threads or usable_cores()
    effort = plan_effort(shop, config.stop.horizon, threads, search.population)
    return Settings(
        seed=config.seed,
        local_search=search.local_search,
        population=effort.population if search.local_search == "tabu" else search.population or 100,
        moves=search.moves or effort.moves,
        crossover=search.crossover,
        mutation=search.mutation,
        threads=threads,
        features=config.operators.features,
        pool=max(config.operators.pool, initial),
    )


def _template(name: str, prompt: str | None) -> str:
    if prompt is None:
        return read_text(PROMPTS / f"{name}.md") if name in DEFAULT_ROLES else ""
    return prompt if is_inline(prompt) else read_text(Path(prompt))


def _models(config: Config, team: Team) -> dict[str, ModelSettings]:
    models = {}
    for name, role in team.roles.items():
        if role.python_class:
            continue
        if config.designer == "llm":
            models[name] = config.llm.with_overrides(role)
        elif name not in DEFAULT_ROLES or (not config.llm.model and (role.model or role.prompt)):
            raise TeamError(
                f"roles.{name}: this role needs a model, but the designer is {config.designer}; "
                "set llm.model, or give the role a `class`"
            )
    return models


def check_model(model: ModelSettings, has_cost_limit: bool) -> None:
    if model.api_version and not credentials.base_url(model):
        raise TeamError("llm.base_url: Azure (llm.api_version) needs the resource's endpoint here")
    if has_cost_limit and cost_of(model, 1, 1) is None:
        raise TeamError(f"max_cost: the price of {model.model} is unknown; give llm.price, or limit calls instead")


def _check_keys(model: ModelSettings) -> None:
    key = credentials.api_key(model)
    if not key and not credentials.base_url(model):
        raise TeamError(
            f"llm.api_key_env: the environment variable {model.api_key_env} is not set; "
            "set it, or give llm.base_url for a local server"
        )
    try:
        sent = [key or "", *credentials.headers(model).values()]
    except KeyError as error:
        raise TeamError(f"llm.headers: the environment variable {error.args[0]} is not set") from None
    if not all(text.isascii() and text.isprintable() for text in sent):
        raise TeamError(f"llm: {model.api_key_env} or a header holds a character that HTTP cannot carry")


def resolved_config(inputs: RunInputs) -> str:
    return yaml.safe_dump(portable_config(inputs), sort_keys=False, allow_unicode=True)


def portable_config(inputs: RunInputs) -> dict[str, Any]:
    """Every default filled in, prompts inline, no secret, and paths within the run folder."""
    config, settings = inputs.config, inputs.settings
    data: dict[str, Any] = config.model_dump(mode="json") | {"instance": INSTANCE, "out": None, "read": {}}
    data["search"] |= {"population": settings.population, "moves": settings.moves}
    initial = [f"operators/{operator.name}.py" for operator in inputs.initial]
    data["operators"] |= {"designer": config.designer, "epsilon": inputs.epsilon, "initial": initial}
    for name, role in config.roles.items():
        data["roles"][name] = role.model_dump(mode="json", by_alias=True, exclude_unset=True)
        if role.prompt and name in inputs.team.roles:
            data["roles"][name]["prompt"] = _template(name, role.prompt).rstrip("\n") + "\n"
    return dict(hide(data, inputs.secrets))
