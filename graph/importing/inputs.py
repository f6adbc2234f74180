"""Read what an import works from: its keys, the planner's sheets, and who plays the Importer."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import Field

from agents.importer import IMPORTER, importer_prompt
from agents.llm import credentials
from agents.llm.connection import proxy_password
from agents.llm.endpoint import endpoint_of
from agents.llm.settings import LlmSettings, ModelSettings, Section
from agents.prompting import PROMPTS
from fjsp.formats.queries.query_file import QueryFile
from fjsp.formats.queries.sample import sample_of
from fjsp.formats.queries.source_tables import SourceTable, source_tables
from fjsp.formats.read_options import ReadOptions
from graph.config.loading import apply_overrides, validated
from graph.config.schema import Count, Read
from graph.config.team_inputs import as_bad_input, template_of
from graph.config.yaml_file import Document, parse_assignments
from traces.writing import hide


class ImporterSpec(ModelSettings):
    """Holds the keys under `roles.importer`. A model setting given here wins over the one under `llm`."""

    prompt: str | None = None
    python_class: str | None = Field(default=None, alias="class")
    attempts: Count = Field(default=4, ge=1, le=20)


class ImportRoles(Section):
    """An import has one role."""

    importer: ImporterSpec = ImporterSpec()


class ImportConfig(Section):
    """Holds the keys that `llm4eo import` takes by --set."""

    read: Read = Read()
    llm: LlmSettings = LlmSettings()
    roles: ImportRoles = ImportRoles()


@dataclass(frozen=True)
class ImportInputs:
    """Holds the source with its sheets, and the config."""

    source: Path
    config: ImportConfig

    @classmethod
    def of(cls, source: Path, assignments: Sequence[str]) -> "ImportInputs":
        document = Document("--set", {})
        apply_overrides(document, parse_assignments(assignments), Path.cwd())
        return cls(source, validated(ImportConfig, document))

    @property
    def read_keys(self) -> dict[str, Any]:
        return self.config.read.model_dump(exclude_defaults=True)

    @cached_property
    def options(self) -> ReadOptions:
        return ReadOptions(**self.read_keys)

    @cached_property
    def tables(self) -> list[SourceTable]:
        return source_tables(self.source, self.options)

    def tables_for(self, file: QueryFile) -> list[SourceTable]:
        """The queries may say how numbers and dates are written."""
        options = file.applied_to(self.options)
        return self.tables if options == self.options else source_tables(self.source, options)

    @property
    def role(self) -> ImporterSpec:
        return self.config.roles.importer

    @property
    def model(self) -> ModelSettings:
        return self.config.llm.with_overrides(self.role)

    @property
    def has_importer(self) -> bool:
        return bool(self.model.model or self.role.python_class)

    @cached_property
    def secrets(self) -> set[str]:
        return credentials.secrets(self.model, proxy_password(endpoint_of(self.model)))

    @cached_property
    def samples(self) -> list[str]:
        return list(hide([sample_of(table) for table in self.tables], self.secrets))

    @cached_property
    def prompt(self) -> str:
        template = template_of(IMPORTER, self.role.prompt or str(PROMPTS / f"{IMPORTER}.md"))
        with as_bad_input():
            return importer_prompt(template, self.samples)
