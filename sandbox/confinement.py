"""What a worker gives up before it sees any generated code."""

from collections.abc import Callable
from pathlib import Path


def _limit_resources(memory_mb: int) -> None:
    import resource

    in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (in_use + (memory_mb << 20),) * 2)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


GUARDS: dict[str, Callable[[int], None]] = {"limits": _limit_resources}


def confine(memory_mb: int, guards: list[str]) -> list[bool]:
    """Apply the named guards, and say for each whether this system has it."""
    applied = []
    for name in guards:
        try:
            GUARDS[name](memory_mb)
        except Exception:
            applied.append(False)
        else:
            applied.append(True)
    return applied
