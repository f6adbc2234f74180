"""These are the config keys that describe a model and its endpoint."""

from typing import Any
from urllib.parse import urlsplit

from pydantic import BaseModel, ConfigDict, Field, field_validator


class Section(BaseModel):
    """Holds a part of the config. It is frozen, and refuses unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)


class Price(Section):
    """Gives a model's price in US dollars for a million tokens."""

    input: float = Field(ge=0)
    output: float = Field(ge=0)
    cache_read: float | None = Field(default=None, ge=0)  # this and the next default to `input`
    cache_write: float | None = Field(default=None, ge=0)


class ModelSettings(Section):
    """Says which model to ask, where and how. A role may have settings of its own."""

    model: str | None = Field(default=None, min_length=1)
    base_url: str | None = None
    api_key_env: str = "OPENAI_API_KEY"
    api_version: str | None = None
    timeout: float | None = Field(default=None, gt=0)  # for a whole request; with None, only silence is limited
    retries: int = Field(default=5, ge=0, le=100)
    temperature: float | None = Field(default=None, ge=0, le=2)
    max_tokens: int | None = Field(default=None, ge=1)
    extra_body: dict[str, Any] = {}
    headers: dict[str, str] = {}
    price: Price | None = None

    @field_validator("base_url")
    @classmethod
    def _is_url(cls, url: str | None) -> str | None:
        if url is None:
            return None
        url = url.strip()
        if not url.startswith(("http://", "https://")):
            raise ValueError("should start with http:// or https://")
        try:
            is_whole = bool(urlsplit(url).hostname) and urlsplit(url).port != 0
        except ValueError:
            is_whole = False
        if not is_whole:
            raise ValueError("should have a host, and a number as its port")
        return url

    @field_validator("api_key_env")
    @classmethod
    def _is_variable_name(cls, name: str) -> str:
        if not name.isidentifier():
            raise ValueError("should be the name of an environment variable, not the key itself")
        return name

    @field_validator("api_version", mode="before")
    @classmethod
    def _date_as_text(cls, version: object) -> str | None:
        return None if version is None else str(version)  # YAML reads 2024-10-21 as a date

    def with_overrides(self, role: "ModelSettings") -> "ModelSettings":
        """Return these settings, with those that the role sets in their place."""
        given = [name for name in ModelSettings.model_fields if name in role.model_fields_set]
        changes = {name: getattr(role, name) for name in given if name != "model" or role.model}
        if changes.get("model", self.model) != self.model:
            changes.setdefault("price", None)  # a price belongs to its model
        return self.model_copy(update=changes)


class LlmSettings(ModelSettings):
    """Holds the config's `llm` section, which is every role's default model and the limits of the whole run."""

    max_calls: int | None = Field(default=200, ge=0)
    max_cost: float | None = Field(default=None, ge=0)
    concurrency: int | None = Field(default=None, ge=1)
