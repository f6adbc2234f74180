"""A digest of all the source that a kernel can depend on.

Numba checks only a kernel's own file, so its cache would keep stale code after a helper or a constant elsewhere
changes. The digest is part of the cached name, which gives each version an entry of its own.
"""

import re
import zlib
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parents[2]
_IMPORTED = re.compile(rb"^[ \t]*(?:from|import) ((?:evolution|fjsp)[\w.]*)", re.M)


@cache
def source_digest(module: str, root: Path = _ROOT) -> int:
    """Of the module, and of all that it imports from this project, directly or not."""
    sources: dict[Path, bytes] = {}
    waiting = _files(module, root)
    while waiting:
        if (file := waiting.pop()) not in sources:
            sources[file] = file.read_bytes()
            waiting += [each for name in _IMPORTED.findall(sources[file]) for each in _files(name.decode(), root)]
    return zlib.crc32(b"".join(sources[file] for file in sorted(sources)))


def _files(module: str, root: Path) -> list[Path]:
    """An import from a package may name any of its modules."""
    path = root.joinpath(*module.split("."))
    return [*path.glob("*.py")] if path.is_dir() else [*filter(Path.is_file, [path.with_suffix(".py")])]
