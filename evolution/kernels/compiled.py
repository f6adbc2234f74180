"""How kernels are compiled: by Numba, without the GIL, cached on disk."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numpy.typing import ArrayLike, NDArray

from evolution.kernels.source_digest import source_digest

Array = NDArray[Any]
NEVER = 1 << 60  # a time later than any other, such as the due date of a job that has none
Number = TypeVar("Number", int, float)
Function = TypeVar("Function", bound=Callable[..., Any])

# Without the runtime (_nrt) a kernel counts no references, and an allocation does not compile.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
_INLINED: dict[str, Any] = {"forceinline": True, "no_cpython_wrapper": True}

signed = cast(Callable[[Any], int], np.int64)
"""Converts an unsigned index before arithmetic, which Numba would otherwise do unsigned or in floats."""

unsigned = cast(Callable[[Any], int], np.uint32)
"""Converts an index, which spares the access Numba's check for a negative one."""


def offsets(sizes: ArrayLike) -> Array:
    """Where each of several runs starts in one array, with one more entry at the end."""
    return np.concatenate(([0], np.cumsum(sizes))).astype(np.int64)


def padded_zeros(size: int, kind: type) -> Array:
    """Zeros that share no cache line with another array, for memory that one thread writes all the time."""
    return np.zeros(size + 256, kind)[128:-128]


class _SelfMendingCache(FunctionCache):
    """Numba's disk cache, in which a damaged file or a full disk costs only a compilation."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Numba's own first spends most of a second on imports that only compiling needs."""
        try:
            return self._load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise nearly anything
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(Exception):  # it reads the index first, which may still be damaged
            super().save_overload(sig, data)


def kernel(function: Function) -> Function:
    """A compiled function that Python calls."""
    function.__qualname__ += f"_{source_digest(function.__module__):08x}"
    compiled: Any = numba.njit(**_OPTIONS)(function)
    with contextlib.suppress(RuntimeError):  # there is no writable cache folder
        compiled._cache = _SelfMendingCache(function)
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """A compiled function for kernels only. It is inlined, so passing it many arrays is free."""
    return cast(Function, numba.njit(**_OPTIONS, **_INLINED)(function))


@inlined
def only_if(condition: bool, amount: Number) -> Number:
    """The amount, or else 0. It multiplies, for hot loops in which a branch would often be mispredicted."""
    return amount * condition
