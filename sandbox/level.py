"""How much confinement this system gives."""

from collections.abc import Collection

from sandbox.confinement import GUARDS

_LACKS = {
    "limits": "memory is not limited",
    "landlock": "Landlock is missing (it needs Linux 5.13)",
    "seccomp": "seccomp is missing (it needs Linux and libseccomp2)",
}


def level_of(guards: Collection[str]) -> str:
    """full, partial (some of the kernel's guards) or process (a separate process with a deadline)."""
    if set(guards) == set(GUARDS):
        return "full"
    return "partial" if {"landlock", "seccomp"} & set(guards) else "process"


def shortfall(guards: Collection[str]) -> str:
    return "; ".join(lack for name, lack in _LACKS.items() if name not in guards)
