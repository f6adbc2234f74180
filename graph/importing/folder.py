"""Write an import's folder: the queries, a config that uses them, the read-back and the conversation."""

import contextlib
import os
import time
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from agents.role import Log
from fjsp.errors import InputError
from graph.importing.drafts import QUERIES
from traces.files import write_atomically, writing
from traces.folder import CONFIG, TRACE
from traces.writing import TraceWriter

READ_BACK = "read-back.txt"
REJECTED = "rejected.sql"


@dataclass(frozen=True)
class ImportFolder:
    """Never replaces queries or a config, which a person may have edited."""

    path: Path

    @property
    def queries(self) -> Path:
        return self.path / QUERIES

    @property
    def config(self) -> Path:
        return self.path / CONFIG

    def check_unused(self) -> None:
        for file in (self.queries, self.config):
            if os.path.lexists(file):
                raise InputError(f"{file}: is there already; choose another folder for --out, or delete that file")

    def write(self, name: str, text: str) -> None:
        with writing(self.path):
            self.path.mkdir(parents=True, exist_ok=True)
        write_atomically(self.path / name, text)

    def write_queries(self, text: str, source: Path, read_keys: dict[str, Any]) -> None:
        self.write(QUERIES, text)
        self.write_config(source, read_keys)

    def write_config(self, source: Path, read_keys: dict[str, Any]) -> None:
        """It names no model, so that tomorrow's export needs none."""
        try:
            instance = Path(os.path.relpath(source.resolve(), self.path.resolve())).as_posix()
        except ValueError:  # it is on another drive
            instance = str(source.resolve())
        config = {"instance": instance, "read": read_keys | {"queries": QUERIES}, "objective": "auto"}
        self.write(CONFIG, yaml.safe_dump(config, sort_keys=False, allow_unicode=True))

    @contextlib.contextmanager
    def trace(self, secrets: Collection[str]) -> Iterator[Log]:
        """An earlier conversation that led to no queries stays in front of this one."""
        began = time.monotonic()
        if not (self.path / TRACE).exists():
            self.write(TRACE, "")
        with contextlib.closing(TraceWriter(self.path / TRACE, lambda: time.monotonic() - began, secrets, ())) as trace:
            yield trace.log
