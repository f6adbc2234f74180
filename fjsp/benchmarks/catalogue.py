"""The public benchmark instances: their names, checksums and best known makespans.

The figures in catalogue.csv are from FJSPLib (https://github.com/ScheduleOpt/benchmarks, CC BY-SA 4.0).
"""

import csv
import hashlib
import os
from functools import cache
from pathlib import Path
from typing import NamedTuple

from platformdirs import user_cache_path

from fjsp.errors import InputError
from fjsp.instance import Instance


class Entry(NamedTuple):
    """One public instance: how to recognise it, and how short its schedules are known to be."""

    name: str
    lower_bound: int
    best_known: int
    content: str  # see `fingerprint`
    sha256: str  # of the file


@cache
def catalogue() -> dict[str, Entry]:
    _, *rows = csv.reader(Path(__file__).with_suffix(".csv").read_text().splitlines())
    return {name: Entry(name, int(bound), int(best), *digests) for name, bound, best, *digests in rows}


def fingerprint(instance: Instance) -> str:
    """The same for one shop in any format and under any names."""
    jobs = [[[tuple(option) for option in step.options] for step in job.operations] for job in instance.jobs]
    return hashlib.sha256(repr((instance.decimals, jobs)).encode()).hexdigest()[:16]


def recognise(instance: Instance) -> Entry | None:
    """For reports only. The search never sees a best known value."""
    if instance.factories > 1 or len(instance.operations) > 1000:
        return None
    content = fingerprint(instance)
    return next((entry for entry in catalogue().values() if entry.content == content), None)


def library() -> Path:
    """The folder with a subfolder for each family: $FJSP_DATA, or else the user's cache."""
    if not os.environ.get("FJSP_DATA"):
        return user_cache_path("llm4eo") / "fjsplib"
    local = Path(os.environ["FJSP_DATA"]).expanduser()
    return local / "fjsplib" if (local / "fjsplib").is_dir() else local


def is_benchmark_name(name: str) -> bool:
    return name.split("/")[0] in {known.split("/")[0] for known in catalogue()} and "." not in name and "/" in name


def locate(path: str | os.PathLike[str]) -> Path:
    """A file that exists wins over a benchmark's name."""
    name = Path(path).as_posix()
    if os.path.exists(path) or not is_benchmark_name(name):
        return Path(path)
    file, family = library() / f"{name}.txt", name.rpartition("/")[0]
    if os.path.exists(file):
        return file
    if name not in catalogue():
        raise InputError(f"{name}: there is no such file, and no such benchmark")
    if os.environ.get("FJSP_DATA"):
        raise InputError(f"{name}: FJSP_DATA is set, but {file} is missing")
    raise InputError(f"{name}: is not downloaded yet; run `python -m fjsp fetch {family}`")
