"""These models define a run's config. docs/config.md explains each key."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from agents.llm.settings import LlmSettings, Section
from agents.team import DEFAULT_ROLES, RoleSpec
from evolution.operators.features import FeatureSet
from evolution.settings import LocalSearchName

DEFAULT_SECONDS = 20
SECONDS_WITH_A_MODEL = 300  # a cycle of a real model takes about half a minute
SECONDS_TO_WRITE_IMPROVERS = 1200  # each takes minutes, and a rewrite should still get time to run


def _no_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("should be a number, not true or false")
    return value


Count = Annotated[int, BeforeValidator(_no_boolean)]
Amount = Annotated[float, BeforeValidator(_no_boolean)]


def has_stop_rule(config: dict[str, Any]) -> bool:
    """Whether a config, as it was written, says anything under `stop`."""
    stop = config.get("stop")
    return any(value is not None for value in stop.values()) if isinstance(stop, dict) else stop is not None


class Stop(Section):
    """The `stop` keys say when a run ends."""

    seconds: Amount | None = Field(default=None, gt=0, le=1e9)
    generations: Count | None = Field(default=None, ge=0)
    makespan: Amount | None = Field(default=None, ge=0)
    objective: Amount | None = Field(default=None, ge=0)

    @model_validator(mode="before")
    @classmethod
    def _default_rule(cls, given: Any) -> Any:
        if isinstance(given, dict) and all(value is None for value in given.values()):
            return given | {"seconds": DEFAULT_SECONDS}
        return given

    @property
    def horizon(self) -> float | None:
        """The seconds to plan for. A run with a generation limit never plans by the clock, so it repeats."""
        return self.seconds if self.generations is None else None


class Read(Section):
    """The `read` keys say how the shop's file is read. fjsp.formats.read_options checks them further."""

    format: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    zero: str | None = None
    columns: dict[str, Any] = {}
    start: Any = None
    unit: str | None = None
    dates: str | None = None
    time_per: str | None = None
    times: str | None = None
    rows: str | None = None
    pairs: str | None = None
    repeats: str | None = None
    names: str | None = None
    routes: str | None = None
    pick: str | int | None = None
    queries: str | None = Field(default=None, min_length=1)


class SearchSection(Section):
    """The `search` keys choose the engine and its effort."""

    local_search: Literal["auto", LocalSearchName] = "auto"
    population: Count | None = Field(default=None, ge=2, le=5000)
    moves: Count | None = Field(default=None, ge=1, le=10**9)
    crossover: Amount = Field(default=0.9, ge=0, le=1)
    mutation: Amount = Field(default=0.9, ge=0, le=1)
    threads: Count | None = Field(default=None, ge=1, le=1024)


class Operators(Section):
    """The `operators` keys say who writes operators, and how they enter the pool."""

    designer: Literal["llm", "gp", "gep", "uniform"] | None = None
    initial: tuple[str, ...] = ()
    features: FeatureSet = "extended"
    pool: Count = Field(default=3, ge=1, le=64)
    evolve: bool = True
    epsilon: Amount | None = Field(default=None, gt=0)
    swap: Literal["async", "blocking"] = "async"
    attempts: Count = Field(default=3, ge=1, le=20)
    tuning_seconds: Amount | None = Field(default=None, gt=0, le=600)


class SandboxSection(Section):
    """The `sandbox` keys limit generated code."""

    require: bool = False
    seconds: Amount = Field(default=1, ge=0.1)
    memory_mb: Count = Field(default=1024, ge=64, le=1 << 20)


class Config(Section):
    """Holds a whole config, with every key checked."""

    instance: str = Field(min_length=1)
    read: Read = Read()
    objective: Any = "makespan"  # checked against the shop by fjsp.objective
    previous: str | None = Field(default=None, min_length=1)
    now: Any = None  # a number or a date, checked by fjsp.formats.plans.earlier_plan
    factories: Count = Field(default=1, ge=1, le=100)
    seed: Count = Field(default=0, ge=0)
    out: Path | None = None
    stop: Stop = Stop()
    search: SearchSection = SearchSection()
    operators: Operators = Operators()
    improvers: Literal["auto", "none"] | tuple[str, ...] = "auto"
    sandbox: SandboxSection = SandboxSection()
    llm: LlmSettings = LlmSettings()
    roles: dict[str, RoleSpec] = Field(default={}, validate_default=True)

    @field_validator("read", "stop", "search", "operators", "sandbox", "llm", mode="before")
    @classmethod
    def _empty_section(cls, given: object) -> object:
        return {} if given is None else given

    @field_validator("improvers", mode="before")
    @classmethod
    def _word_or_list(cls, given: object) -> object:
        if given is None:
            return "auto"
        if given in ("auto", "none") or (isinstance(given, list | tuple) and all(isinstance(e, str) for e in given)):
            return given
        raise ValueError("should be auto, none, or a list of files and library/NAME entries")

    @field_validator("roles", mode="before")
    @classmethod
    def _merge_with_default_team(cls, given: Any) -> Any:
        given = given or {}
        if not isinstance(given, dict):
            return given
        table: dict[str, Any] = dict(DEFAULT_ROLES)
        for name, role in given.items():
            role = role or {}
            table[name] = DEFAULT_ROLES.get(name, {}) | role if isinstance(role, dict) else role
        return table

    @model_validator(mode="before")
    @classmethod
    def _longer_default_with_a_model(cls, given: Any) -> Any:
        match given:
            case {"llm": {"model": model}} if model and not has_stop_rule(given):
                operators = given.get("operators")
                designer = operators.get("designer") if isinstance(operators, dict) else None
                lists_improvers = isinstance(given.get("improvers"), list | tuple) and designer != "uniform"
                if designer in (None, "llm") or lists_improvers:
                    seconds = SECONDS_WITH_A_MODEL if given.get("improvers") == "none" else SECONDS_TO_WRITE_IMPROVERS
                    return given | {"stop": (given.get("stop") or {}) | {"seconds": seconds}}
        return given

    @model_validator(mode="after")
    def _designer_has_model(self) -> Self:
        if self.operators.designer == "llm" and not self.llm.model:
            raise ValueError("operators.designer is llm, so llm.model must be set")
        return self

    @property
    def designer(self) -> str:
        return self.operators.designer or ("llm" if self.llm.model else "gp")

    @property
    def allows_improvers(self) -> bool:
        """`auto` keeps them out of a baseline: a designer that was set to an offline one, the paper's GA, or a run
        with a generation limit, which must repeat.
        """
        if self.improvers != "auto":
            return self.improvers != "none"
        is_papers_ga = self.search.local_search in ("critical_swap", "none")
        return self.operators.designer in (None, "llm") and not is_papers_ga and self.stop.generations is None

    @property
    def writes_improvers(self) -> bool:
        return self.allows_improvers and bool(self.llm.model) and self.designer != "uniform"

    @property
    def calls_model(self) -> bool:
        has_python_role = any(role.python_class and role.enabled for role in self.roles.values())
        may_ask = has_python_role and bool(self.llm.model) and self.designer != "uniform"
        return self.designer == "llm" or self.writes_improvers or may_ask

    @property
    def remembering_roles(self) -> list[str]:
        return [name for name, role in self.roles.items() if role.remember]
