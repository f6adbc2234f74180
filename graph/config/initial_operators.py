"""operators.initial: built-in names and .py files. A file is read here, and runs only in the sandbox."""

import ast
import glob
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from agents.offline.heuristics import BUILT_IN
from agents.reply_parsing import parse_python
from evolution.operators.operator import Operator
from fjsp.errors import InputError
from fjsp.formats.file_text import read_text

_MOST = 64  # each gets a process


def initial_operators(entries: Sequence[str]) -> list[Operator]:
    found = [each for entry in entries for each in _read(entry)]
    if len(found) > _MOST:
        raise InputError(f"operators.initial: {len(found)} operators are more than the {_MOST} a pool can hold")
    return [
        Operator(f"initial-{index}-{name}", thought, source) for index, (name, thought, source) in enumerate(found, 1)
    ]


def _read(entry: str) -> Iterator[tuple[str, str, str]]:
    if entry in BUILT_IN:
        yield entry, *BUILT_IN[entry]
        return
    given = Path(entry)
    files = [given] if given.is_file() else sorted(given.glob("*.py")) or sorted(map(Path, glob.glob(entry)))
    if not files:
        raise InputError(f"operators.initial: {entry} is no .py file, and no built-in ({', '.join(BUILT_IN)})")
    for file in files:
        name = re.sub(r"^initial-\d+-", "", re.sub(r"[^\w-]+", "_", file.stem, flags=re.ASCII))[:60]
        yield name, *_split_thought(read_text(file), file)


def _split_thought(source: str, file: Path) -> tuple[str, str]:
    tree = parse_python(source)
    thought = tree and ast.get_docstring(tree)
    if not tree or not thought:
        return f"From {file.name}.", source
    return " ".join(thought.split()), "\n".join(source.split("\n")[tree.body[0].end_lineno :]).lstrip("\n")
