"""How kernels are compiled: by Numba, without the GIL, cached on disk."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# Numba checks only a kernel's own file, so it would keep stale code after a helper elsewhere
# changes. A digest of every kernel file in the cached name gives each version its own entry.
_SOURCES = (path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
_DIGEST = zlib.crc32(b"".join(source for source in _SOURCES if b"@kernel" in source or b"@inner" in source))

# Without the runtime (_nrt) a kernel counts no references, and an allocation does not compile.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
_INLINED: dict[str, Any] = {"forceinline": True, "no_cpython_wrapper": True}

signed = cast(Callable[[Any], int], np.int64)
"""Before arithmetic on an unsigned index, which Numba would otherwise do unsigned or in floats."""


def apart(size: int, kind: type) -> Array:
    """Zeros that share no cache line with another array, for memory that one thread writes all the time."""
    return np.zeros(size + 256, kind)[128:-128]


def kernel(function: Function) -> Function:
    """A compiled function that Python calls."""
    function.__qualname__ += f"_{_DIGEST:08x}"
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # there is no writable cache folder
        return cast(Function, numba.njit(**_OPTIONS)(function))


def inner(function: Function) -> Function:
    """A compiled function for kernels only. It is inlined, so passing it many arrays is free."""
    return cast(Function, numba.njit(**_OPTIONS, **_INLINED)(function))
