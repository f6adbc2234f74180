"""A study file."""

import fnmatch
import glob
import os
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import Field, field_validator

from agents.model_settings import Section
from fjsp.catalogue import catalogue, is_benchmark_name
from fjsp.errors import InputError
from graph.config import Amount, Config, Count
from graph.config_loading import Overrides, anchor, apply_overrides, config_document, validated
from graph.yaml_file import Document, read_document


class StudyFile(Section):
    base: str | None = None
    instances: list[str] = Field(min_length=1)
    seeds: list[Count] = Field(default=[*range(10)], min_length=1)
    variants: dict[str, dict[str, Any] | None] = Field(min_length=1)
    skip: list[str] = []
    out: str | None = None
    workers: Count | None = Field(default=None, ge=1)
    max_calls: Count | None = Field(default=5000, ge=0)
    max_cost: Amount | None = Field(default=None, ge=0)

    @field_validator("instances", "skip", mode="before")
    @classmethod
    def _one_or_many(cls, given: object) -> object:
        return [given] if isinstance(given, str) else given

    @field_validator("seeds", mode="before")
    @classmethod
    def _count_or_list(cls, given: object) -> object:
        if type(given) is int and 1 <= given <= 100_000:
            return list(range(given))
        if isinstance(given, list) and all(type(seed) is int and seed >= 0 for seed in given):
            return list(dict.fromkeys(given))
        raise ValueError("should be a count from 1 to 100000, or a list of seeds")


@dataclass(frozen=True)
class Study:
    name: str
    file: StudyFile
    out: Path
    instances: dict[str, str]  # each one's label, and its path or benchmark name
    variants: dict[str, Config]  # the first is the baseline


def load_study(path: Path, overrides: Overrides = ()) -> Study:
    """An override of a key that is not the study's own goes to the base config."""
    document, here, for_base = read_document(path), path.absolute().parent, []
    folder_of = dict.fromkeys(("base", "instances", "out"), here)
    for key, value in overrides:
        if key.split(".")[0] in StudyFile.model_fields and not key.startswith("base."):
            document.set(key, value, "--set")
            folder_of[key] = Path.cwd()
        else:
            for_base.append((key.removeprefix("base."), value))
    file = validated(StudyFile, document)
    found = [each for entry in file.instances for each in _expand(entry, folder_of["instances"], document)]
    base = config_document(anchor(file.base, folder_of["base"]) if file.base else {})
    apply_overrides(base, for_base, Path.cwd())
    if set(file.skip) - set(file.variants) or not set(file.variants) - set(file.skip):
        raise InputError(f"{document.place(('skip',))}: skip should name some, not all, of {', '.join(file.variants)}")
    variants = {}
    for name, changes in file.variants.items():
        if name in file.skip:
            continue
        variant, place = deepcopy(base), f"{document.place(('variants', name))}, variant {name}"
        apply_overrides(variant, (changes or {}).items(), here, place)
        for key in {"instance", "seed", "out"} & {*(changes or ()), *dict(for_base)}:
            raise InputError(f"{place}: {key} is set by the study, from `instances`, `seeds` and `out`")
        variant.data |= {"instance": found[0], "out": None}
        variants[name] = validated(Config, variant)
    out = Path(anchor(file.out, folder_of["out"]) if file.out else f"runs/{path.stem}").absolute()
    return Study(path.stem, file, out, _labelled(list(dict.fromkeys(found))), variants)


def _expand(entry: str, folder: Path, document: Document) -> Iterator[str]:
    path = anchor(entry, folder)
    files = [path] if os.path.isfile(path) else sorted(glob.glob(anchor(entry, Path(glob.escape(str(folder))))))
    names = [file for file in files if os.path.isfile(file)] or fnmatch.filter(catalogue(), entry)
    if not names and (glob.has_magic(entry) or not is_benchmark_name(entry)):
        raise InputError(f"{document.place(('instances',))}: {entry} matches no file and no benchmark")
    yield from names or [entry]


def _labelled(instances: list[str]) -> dict[str, str]:
    """A benchmark by its name, and a file by its stem, or by as much of its path as tells it from the others."""
    for depth in range(max(len(Path(each).parts) for each in instances) + 1):
        labels = [
            each if not os.path.isabs(each) else "/".join(Path(each).parts[-depth:]) if depth else Path(each).stem
            for each in instances
        ]
        if len(set(labels)) == len(labels):
            break
    return dict(zip(labels, instances, strict=True))
