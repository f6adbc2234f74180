"""Turn a file or a mapping, with overrides, into a validated Config with absolute paths."""

import os
from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from agents import library
from agents.offline.heuristics import BUILT_IN
from fjsp.benchmarks.catalogue import is_benchmark_name
from fjsp.errors import InputError, quoted
from graph.config.schema import Config
from graph.config.yaml_file import Document, Key, read_document

Model = TypeVar("Model", bound=BaseModel)
Source = str | os.PathLike[str] | Mapping[str, Any]
Overrides = Iterable[tuple[str, Any]]

_NEVER_ECHOED = {"api_key_env", "headers", "extra_body", "base_url"}  # a key may have been put there


def load_config(source: Source, overrides: Overrides = ()) -> Config:
    document = config_document(source)
    apply_overrides(document, overrides, Path.cwd())
    return validated(Config, document)


def config_document(source: Source) -> Document:
    """Read a config without validating it. Its paths are taken relative to its file."""
    if isinstance(source, Mapping):
        document = Document("config", dict(source))
        base = Path.cwd()
    else:
        document = read_document(Path(source))
        base = Path(source).absolute().parent
    document.data = _with_absolute_paths((), document.data, base)
    return document


def apply_overrides(document: Document, overrides: Overrides, base: Path, place: str = "--set") -> None:
    """Set dotted keys. Their paths are relative to `base`, and an error in one names `place`."""
    for key, value in overrides:
        document.set(key, _with_absolute_paths(tuple(key.split(".")), value, base), place)


def is_inline(prompt: str) -> bool:
    """Whether `prompt` is the template itself, not its file."""
    return "\n" in prompt or "{{" in prompt


def absolute_path(path: str | os.PathLike[str], base: Path) -> str:
    return os.path.abspath(base / os.path.expanduser(path))


def _with_absolute_paths(key: Key, value: Any, base: Path) -> Any:
    """Return a copy of this key's value in which each path is absolute."""
    if isinstance(value, Mapping):
        return {name: _with_absolute_paths((*key, name), item, base) for name, item in value.items()}
    is_text = isinstance(value, str | os.PathLike)
    match key:
        case ("operators", "initial") | ("roles", _, "after" | "tools") if is_text or isinstance(value, list | tuple):
            return [_with_absolute_paths((*key, 0), item, base) for item in ([value] if is_text else value)]
        case ("improvers",) if value not in ("auto", "none") and (is_text or isinstance(value, list | tuple)):
            return [_with_absolute_paths((*key, 0), item, base) for item in ([value] if is_text else value)]
        case _ if not is_text or not (value := os.fspath(value)):
            return value
        case ("instance",) if is_benchmark_name(value) and not os.path.exists(absolute_path(value, base)):
            return value
        case ("instance",) | ("out",) | ("previous",) | ("read", "queries"):
            return absolute_path(value, base)
        case ("operators", "initial", _) if library.RULES.files(value) and not os.path.exists(
            absolute_path(value, base)
        ):
            return value
        case ("operators", "initial", _) if value not in BUILT_IN:
            return absolute_path(value, base)
        case ("improvers", _):
            is_library = str(value).split("/")[0] == library.WHOLE_LIBRARY
            return (
                value if is_library and not os.path.exists(absolute_path(value, base)) else absolute_path(value, base)
            )
        case ("roles", _, "prompt" | "improver_prompt") if not is_inline(value):
            return absolute_path(value, base)
        case ("roles", _, "class") | ("roles", _, "tools", _):
            module, _, name = value.rpartition(":")
            file = absolute_path(module if module.endswith(".py") else f"{module}.py", base)
            return f"{file}:{name}" if os.path.isfile(file) else value
    return value


def validated(model: type[Model], document: Document) -> Model:
    """Validate the document, or raise InputError with the place and the cause of its first problem."""
    try:
        return model.model_validate(document.data)
    except ValidationError as error:
        # An unknown key comes first, since a misspelling also makes the right key missing.
        problem = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        raise InputError(f"{document.place(problem['loc'])}: {_explain(model, problem)}") from None


def _explain(model: type[BaseModel], problem: Any) -> str:
    key = ".".join(map(str, problem["loc"]))
    kind = problem["type"]
    if kind in ("extra_forbidden", "invalid_key"):
        return f"unknown key {key}{_suggestion(model, problem['loc'])}"
    if kind == "missing":
        return f"{key} is required"
    if kind in ("model_type", "dict_type"):
        return f"{key} should be a table of `key: value` pairs"
    message = problem["msg"].removeprefix("Value error, ").removeprefix("Input ")
    if kind == "value_error" or _NEVER_ECHOED & set(problem["loc"][-2:]):
        return f"{key} {message}".strip()
    return f"{key} {message}, not {quoted(problem['input'])}"


def _suggestion(model: type[BaseModel], key: Key) -> str:
    if key[-1] == "api_key":
        return "; keys stay out of files: name an environment variable in api_key_env"
    known = [tuple(key[1] if part == "*" and len(key) > 1 else part for part in each) for each in _keys(model)]
    siblings = {each[-1]: each for each in known if each[:-1] == key[:-1]}
    anywhere = {each[-1]: each for each in reversed(known) if each[0] != "roles"}
    for names, cutoff in ((siblings, 0.6), (anywhere, 0.8)):
        if close := get_close_matches(str(key[-1]).lower(), names, 1, cutoff):
            return f"; did you mean {'.'.join(names[close[0]])}?"
    return f"; the keys here are {', '.join(siblings)}"


def _keys(model: type[BaseModel]) -> Iterator[Key]:
    """Yield every key of the model, with "*" for a name that the user chooses."""
    for name, info in model.model_fields.items():
        yield (info.alias or name,)
        parts = get_args(info.annotation)
        for inner in parts or (info.annotation,):
            if isinstance(inner, type) and issubclass(inner, BaseModel):
                prefix = (name, "*") if parts[:1] == (str,) else (name,)
                yield from ((*prefix, *key) for key in _keys(inner))
