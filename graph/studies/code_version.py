"""A digest of the code that decides a run's result. Researchers edit it between studies without a new version."""

import hashlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from agents.prompting import PROMPTS

_ROOT = Path(__file__).parent.parent.parent
_PATTERNS = ("agents/**/*.py", "evolution/**/*.py", "graph/*.py")


def code_version(with_prompts: bool) -> str:
    return _loaded_code() + (_digest(PROMPTS.glob("*.md")) if with_prompts else "")


@cache  # an edit does not reach a process that is running, but prompts are read for each run
def _loaded_code() -> str:
    return _digest(path for pattern in _PATTERNS for path in _ROOT.glob(pattern))


def _digest(files: Iterable[Path]) -> str:
    contents = sorted(file.read_bytes().replace(b"\r\n", b"\n") for file in files)
    return hashlib.sha256(b"\0".join(contents)).hexdigest()[:16]
