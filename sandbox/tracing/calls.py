"""Decide what a call in the traced source runs: the function itself, or its stand-in."""

import functools
from collections.abc import Callable, Hashable, Iterator
from typing import Any

import numpy as np

from sandbox.tracing import refusals
from sandbox.tracing.numpy_functions import NUMPY_FUNCTIONS
from sandbox.tracing.python_functions import PYTHON_FUNCTIONS
from sandbox.tracing.refusals import Untraceable, unsupported
from sandbox.tracing.symbols import Symbol

_STAND_INS = NUMPY_FUNCTIONS | PYTHON_FUNCTIONS


def redirect(function: Any) -> Any:
    if isinstance(function, np.ufunc):  # a Symbol answers these by itself, but a table of them cannot
        return lambda *inputs, **options: function(*(_leaked(x) if _is_table(x) else x for x in inputs), **options)
    has_stand_in = isinstance(function, Hashable) and function in _STAND_INS
    package = (getattr(function, "__module__", None) or "").partition(".")[0]
    if has_stand_in or package in ("numpy", "math"):
        return functools.partial(_call, function)
    return function


def redirect_in_rule(function: Any) -> Any:
    """The module may set up random numbers for its other functions, but a rule may not draw any."""
    if isinstance(getattr(function, "__self__", None), np.random.Generator | np.random.RandomState):
        raise Untraceable(refusals.RANDOM)
    return redirect(function)


def _call(function: Callable[..., Any], /, *arguments: Any, **options: Any) -> Any:
    symbols = list(_symbols_in([*arguments, *options.values()]))
    if not symbols:
        return function(*arguments, **options)
    only_constants = all(symbol.is_constant for symbol in symbols)
    if function in _STAND_INS:
        try:
            return _STAND_INS[function](*arguments, **options)
        except Untraceable:
            if not only_constants:
                raise
    if not only_constants:
        raise unsupported(getattr(function, "__name__", type(function).__name__))
    return function(*_leaked(arguments), **{name: _leaked(value) for name, value in options.items()})


def _symbols_in(value: Any) -> Iterator[Symbol]:
    if isinstance(value, Symbol):
        yield value
    elif isinstance(value, list | tuple) or _is_table(value):
        for each in value:
            yield from _symbols_in(each)


def _leaked(value: Any) -> Any:
    if _is_table(value):
        return np.array(_leaked(list(value)))
    if isinstance(value, list | tuple):
        return (list if isinstance(value, list) else tuple)(map(_leaked, value))
    return value.leak() if isinstance(value, Symbol) else value


def _is_table(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype == object
