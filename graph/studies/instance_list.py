"""A study's instances: paths, benchmark names, globs of either, folders and families."""

import fnmatch
import glob
import os
from collections.abc import Sequence
from pathlib import Path

from fjsp.benchmarks.catalogue import catalogue, is_benchmark_name
from fjsp.errors import InputError
from fjsp.formats.planner.finding import holds_one_shop
from fjsp.formats.tables.steps import natural_key
from graph.config.loading import anchor


def find_instances(entries: Sequence[str], folder: Path, place: str) -> dict[str, str]:
    """Each one's label, and its path or benchmark name."""
    found: list[str] = []
    for entry in entries:
        matches = _matching(entry, folder) or _matching(f"{entry.rstrip('/')}/*", folder)
        if not matches and (glob.has_magic(entry) or not is_benchmark_name(entry)):
            raise InputError(f"{place}: {entry} matches no file and no benchmark")
        found += matches or [entry]
    return _labelled(list(dict.fromkeys(found)))


def with_held_out(
    instances: dict[str, str], entries: Sequence[str] | None, folder: Path, place: str
) -> tuple[dict[str, str], frozenset[str]]:
    """All instances, and the labels of those that nothing is learnt on: by default the last quarter.

    An entry is the label of one of the instances, or is found as they are.
    """
    sources = list(instances.values())
    held = sources[max(1, 3 * len(sources) // 4) :] if entries is None else []
    for entry in entries or ():
        held += [instances[entry]] if entry in instances else find_instances([entry], folder, place).values()
    if set(sources) <= set(held):
        raise InputError(f"{place}: held_out leaves no instance to learn on")
    every = _labelled(list(dict.fromkeys(sources + held)))
    return every, frozenset(label for label, source in every.items() if source in held)


def _matching(entry: str, folder: Path) -> list[str]:
    if os.path.isfile(path := anchor(entry, folder)) or holds_one_shop(Path(path)):
        return [path]
    files = filter(os.path.isfile, glob.glob(anchor(entry, Path(glob.escape(str(folder))))))
    ordered = sorted(files, key=lambda file: (natural_key(os.path.splitext(file)[0]), file))
    return ordered or fnmatch.filter(catalogue(), entry)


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
