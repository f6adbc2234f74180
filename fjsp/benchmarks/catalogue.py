"""This module lists the public benchmark instances, and finds their files on this computer.

catalogue.csv has a row for each instance. `sources.py` credits the authors of the instances and of their values.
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

_MOST_OPERATIONS = 10_000  # those of the largest entry; a larger shop is not worth a fingerprint


class Entry(NamedTuple):
    """An entry says where one public instance is published, how to recognise it, and how good its best schedule is."""

    name: str
    objective: str
    lower_bound: int  # 0 if none is listed
    best_known: int
    content: str  # the `fingerprint` of a plain makespan shop, and empty for any other
    sha256: str  # of the file that we keep, which for most sources is a converted one
    commit: str  # of the source's repository
    path: str  # of the published file, in that commit


@cache
def catalogue() -> dict[str, Entry]:
    """Return every entry by its name, such as "brandimarte/mk10"."""
    _, *rows = csv.reader(Path(__file__).with_suffix(".csv").read_text().splitlines())
    return {name: Entry(name, objective, int(bound), int(best), *rest) for name, objective, bound, best, *rest in rows}


def entries_of(family: str) -> list[Entry]:
    """Return the entries of a family, such as "hurink", or of a part of one, such as "hurink/rdata"."""
    return [entry for name, entry in catalogue().items() if name.startswith(f"{family.strip('/')}/")]


def families() -> list[str]:
    """Return the first parts of the entries' names."""
    return list(dict.fromkeys(name.partition("/")[0] for name in catalogue()))


def fingerprint(instance: Instance) -> str:
    """Return a digest that is the same for one plain shop in any format and under any names."""
    jobs = [[[tuple(option) for option in step.options] for step in job.operations] for job in instance.jobs]
    return hashlib.sha256(repr((instance.decimals, jobs)).encode()).hexdigest()[:16]


def recognise(instance: Instance) -> Entry | None:
    """Return the entry that has this plain shop's best known makespan. Only reports use it, and never the search."""
    if instance.factories > 1 or len(instance.operations) > _MOST_OPERATIONS or not instance.is_plain:
        return None
    content = fingerprint(instance)
    return next((entry for entry in catalogue().values() if entry.content == content), None)


def has_local_copy() -> bool:
    """Return whether FJSP_DATA names the user's own copy of the instances, which is never written to."""
    return bool(os.environ.get("FJSP_DATA"))


def data_folder() -> Path:
    """Return the folder that holds the instances: $FJSP_DATA, or else the user's cache."""
    return Path(os.environ["FJSP_DATA"]).expanduser() if has_local_copy() else user_cache_path("llm4eo")


def stored_file(name: str) -> Path | None:
    """Return the file of that name in the data folder, where FJSPLib's families may be under fjsplib/."""
    folders = (data_folder() / "fjsplib", data_folder())
    files = (folder / f"{name}{suffix}" for folder in folders for suffix in (".txt", ".json", ".fjsw"))
    return next(filter(os.path.exists, files), None)


def is_benchmark_name(name: str) -> bool:
    """Return whether the text has the form of a name in a known family. The catalogue need not list it."""
    family, slash, _ = name.partition("/")
    return bool(slash) and "." not in name and family in families()


def locate(path: str | os.PathLike[str]) -> Path:
    """Return the file for a path or a benchmark's name. A file that exists wins over a benchmark of that name."""
    name = Path(path).as_posix()
    if os.path.exists(path) or not is_benchmark_name(name):
        return Path(path)
    if file := stored_file(name):
        return file
    if name not in catalogue():
        raise InputError(f"{name}: there is no such file, and no such benchmark")
    if has_local_copy():
        raise InputError(f"{name}: FJSP_DATA is set, but its file is missing from {data_folder()}")
    raise InputError(f"{name}: is not downloaded yet; run `llm4eo fetch {name.rpartition('/')[0]}`")
