"""Load the Python file of a user's role or tool."""

import ast
import importlib
import sys
import tokenize
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from agents.reply_parsing import parse_python

Finder = Callable[[str], Any]
"""Returns the object that a reference such as `file.py:Name` or `module:Name` stands for."""


def new_finder() -> Finder:
    """Return a finder that loads each file once, so that the roles and tools of one file share its globals."""
    load = cache(_load_module)

    def find(reference: str) -> Any:
        module, _, name = reference.rpartition(":")
        return getattr(load(module), name)

    return find


def _load_module(name_or_file: str) -> ModuleType:
    """Import a module by its name, or run a file. A file and its helpers are read anew for each run.

    Python's own cache goes by name, so it would hide an edit, or take one variant's file for another's.
    """
    file = Path(name_or_file)
    is_file = file.suffix == ".py"
    imported_before = set(sys.modules)
    if is_file and _file_of(sys.modules.get(file.stem)) == file:
        return sys.modules[file.stem]  # the user's program has imported it, and may share state with it
    folder = file.parent if is_file else Path.cwd()
    sys.path.insert(0, str(folder))
    try:
        importlib.invalidate_caches()
        return _execute(file) if is_file else importlib.import_module(name_or_file)
    finally:
        sys.path.remove(str(folder))
        if is_file:
            for name in set(sys.modules) - imported_before:
                if _file_of(sys.modules[name]) == folder / f"{name}.py":
                    del sys.modules[name]


def local_sources(file: Path) -> dict[str, str]:
    """Return, by file name, the text of the file and of those beside it that it imports, directly or not."""
    sources = {}
    waiting = [file]
    while waiting:
        path = waiting.pop()
        if path.name not in sources and path.is_file():
            with tokenize.open(path) as opened:
                sources[path.name] = opened.read()
            waiting += [file.parent / f"{name}.py" for name in _imports(sources[path.name])]
    return sources


def _execute(file: Path) -> ModuleType:
    module = ModuleType(f"llm4eo_role_{file.stem}")
    module.__file__ = str(file)
    sys.modules[module.__name__] = module  # dataclasses look their module up
    exec(compile(file.read_bytes(), file, "exec"), vars(module))
    return module


def _file_of(module: ModuleType | None) -> Path:
    return Path(getattr(module, "__file__", None) or "")


def _imports(source: str) -> list[str]:
    nodes = list(ast.walk(parse_python(source) or ast.Pass()))
    plain = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    return plain + [node.module for node in nodes if isinstance(node, ast.ImportFrom) and node.module]
