"""Read the agents' share of a run's inputs: who plays each role, and with which prompt."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from agents.llm import credentials
from agents.llm.connection import BadEnvironment, proxy_password, route_to
from agents.llm.endpoint import endpoint_of
from agents.llm.pricing import Usage, cost_of
from agents.llm.settings import ModelSettings
from agents.prompting import PROMPTS, Prompt
from agents.python_role import PythonRole, load_python_role
from agents.role_modules import Finder, new_finder
from agents.team import DEFAULT_ROLES, IMPROVER_ROLES, RoleSpec, Team, TeamError
from agents.workflow import Workflow
from evolution.settings import Settings
from fjsp.errors import InputError, warn
from fjsp.formats.file_text import read_text
from graph.config.loading import is_inline
from graph.config.schema import Config

if TYPE_CHECKING:
    from agents.tools import Tool


@dataclass(frozen=True)
class TeamInputs:
    """Holds all that the agents' loop needs of the config. The default is a run with no agents."""

    team: Team = field(default_factory=lambda: Team({}))
    designer: str = "uniform"
    attempts: int = 1
    prompts: dict[str, Prompt] = field(default_factory=dict)
    python_roles: dict[str, PythonRole] = field(default_factory=dict)
    models: dict[str, ModelSettings] = field(default_factory=dict)  # of the roles that a model plays
    consulted: dict[str, ModelSettings] = field(default_factory=dict)  # those that Python roles reach by `turn.ask`
    tools: dict[str, dict[str, "Tool"]] = field(default_factory=dict)  # by role, and then by name

    @property
    def all_models(self) -> dict[str, ModelSettings]:
        return self.models | self.consulted

    @property
    def is_offline(self) -> bool:
        return not (self.models or self.python_roles)

    @property
    def offline_roles(self) -> set[str]:
        return set(self.team.roles) - set(self.models) - set(self.python_roles)


def read_team(config: Config, settings: Settings, needs_keys: bool = True) -> TeamInputs:
    """Check the roles and their models, and load their prompts and Python classes."""
    team, prompts = team_and_prompts(config, settings)
    return _with_players(config, team, prompts, _models(config, team), needs_keys)


def read_improver_team(config: Config, settings: Settings, needs_keys: bool = True) -> TeamInputs:
    """Read the roles that write improvers: those with an `improver_prompt`, and the default ones that a model plays."""
    if not config.writes_improvers:
        return TeamInputs()
    with as_bad_input():
        roles = {
            name: role
            for name, role in Team.of(config.roles, evolves=False).roles.items()
            if role.improver_prompt or (name in IMPROVER_ROLES and not role.python_class)
            if role.when == "start" or config.operators.evolve
        }
        prompts = {
            name: Prompt(
                name,
                role,
                template_of(name, role.improver_prompt, "improvers"),
                settings,
                True,
                config.remembering_roles,
            )
            for name, role in roles.items()
        }
    models = {name: config.llm.with_overrides(role) for name, role in roles.items() if not role.python_class}
    return replace(_with_players(config, Team(roles), prompts, models, needs_keys), designer="llm")


def _with_players(
    config: Config, team: Team, prompts: dict[str, Prompt], models: dict[str, ModelSettings], needs_keys: bool
) -> TeamInputs:
    """Check the models, and load the Python classes and the tools."""
    for model in models.values():
        check_model(model, config.llm.max_cost is not None)
        if needs_keys:
            check_keys(model)
    python = {name: role for name, role in team.roles.items() if role.python_class}
    consulted = {name: model for name, role in python.items() if (model := config.llm.with_overrides(role)).model}
    find = new_finder()
    with as_bad_input():
        for model in (models | consulted).values():
            route_to(endpoint_of(model))
        for model in consulted.values():
            _headers_of(model)
        classes = {name: load_python_role(name, str(role.python_class), find) for name, role in python.items()}
        tools = {name: _tools_of(name, team.roles[name], find) for name in models}
    return TeamInputs(team, config.designer, config.operators.attempts, prompts, classes, models, consulted, tools)


def _tools_of(name: str, role: RoleSpec, find: Finder) -> dict[str, "Tool"]:
    from agents.tools import load_tool  # it loads LangChain, which a run without agents does not need

    tools = [load_tool(name, reference, find) for reference in dict.fromkeys(role.tools)]
    if len({tool.name for tool in tools}) < len(tools):
        raise TeamError(f"roles.{name}.tools: two of them have the same name")
    return {tool.name: tool for tool in tools}


def team_and_prompts(config: Config, settings: Settings) -> tuple[Team, dict[str, Prompt]]:
    """Return the roles that will be asked in this run, and their prompts."""
    has_agents = config.designer != "uniform"
    with as_bad_input():
        team = Team.of(config.roles, evolves=has_agents and config.operators.evolve)
        if has_agents and not (team.authors("start") or config.operators.evolve):
            raise InputError(
                "roles: no role yields an operator; enable the designer, or set operators.designer: uniform"
            )
        takes_place = {"start": has_agents, "stagnation": has_agents and config.operators.evolve}
        roles = {
            name: role for name, role in team.roles.items() if takes_place[role.when] and _writes_for_pool(name, role)
        }
        prompts = {
            name: Prompt(name, role, template_of(name, role.prompt), settings, remembered=config.remembering_roles)
            for name, role in roles.items()
        }
        Workflow.of(team)
    return Team(roles), prompts


def _writes_for_pool(name: str, role: RoleSpec) -> bool:
    """A new role that has only an `improver_prompt` takes part only in writing improvers."""
    return name in DEFAULT_ROLES or bool(role.prompt or role.python_class)


def secrets_in(config: Config) -> set[str]:
    """Collect the keys and header values that must never be written or shown."""
    every = (config.llm, *(config.llm.with_overrides(role) for role in config.roles.values()))
    found: set[str] = set()
    for settings in every:
        found |= credentials.secrets(settings, proxy_password(endpoint_of(settings)))
    return found


@contextlib.contextmanager
def as_bad_input() -> Iterator[None]:
    try:
        yield
    except (TeamError, BadEnvironment) as error:
        raise InputError(str(error)) from None


def template_of(name: str, prompt: str | None, folder: str = "") -> str:
    """Return a role's template, which is inline, in a file or built in."""
    if prompt is None:
        return read_text(PROMPTS / folder / f"{name}.md") if name in DEFAULT_ROLES else ""
    return prompt if is_inline(prompt) else read_text(Path(prompt))


def _models(config: Config, team: Team) -> dict[str, ModelSettings]:
    models = {}
    for name, role in team.roles.items():
        if role.python_class:
            continue
        if config.designer == "llm":
            models[name] = config.llm.with_overrides(role)
        elif name not in DEFAULT_ROLES or (not config.llm.model and (role.model or role.prompt)):
            raise InputError(
                f"roles.{name}: this role needs a model, but the designer is {config.designer}; "
                "set llm.model, or give the role a `class`"
            )
    return models


def check_model(model: ModelSettings, has_cost_limit: bool) -> None:
    """Refuse a model that lacks an endpoint, or whose price a cost limit needs and nobody knows."""
    if model.api_version and not credentials.base_url(model):
        raise InputError("llm.base_url: Azure (llm.api_version) needs the resource's endpoint here")
    if not has_cost_limit or model.price or endpoint_of(model).host == "openrouter.ai":  # which reports each cost
        return
    if endpoint_of(model).is_local:
        warn(f"max_cost: {model.model} is local, and so costs nothing; if that is a gateway, give llm.price")
    elif cost_of(model, Usage(1, 1)) is None:
        raise InputError(f"max_cost: the price of {model.model} is unknown; give llm.price, or limit calls instead")


def check_keys(model: ModelSettings) -> None:
    key = credentials.api_key(model)
    if not (key or credentials.secrets(model)) and endpoint_of(model).host == "api.openai.com":
        raise InputError(
            f"llm.api_key_env: the environment variable {model.api_key_env} is not set; "
            "set it, or give llm.base_url for a local server"
        )
    sent = [key or "", *_headers_of(model).values()]
    if not all(text.isascii() and text.isprintable() for text in sent):
        raise InputError(f"llm: {model.api_key_env} or a header holds a character that HTTP cannot carry")


def _headers_of(model: ModelSettings) -> dict[str, str]:
    try:
        return credentials.headers(model)
    except KeyError as error:
        raise InputError(f"llm.headers: the environment variable {error.args[0]} is not set") from None
