"""Trace a function to a program, and find the literals of its source that may be tuned."""

import contextlib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from sandbox.literals import literals_of, reachable_from
from sandbox.messages import SandboxError
from sandbox.namespace import place_of
from sandbox.traced import Format, Traced
from sandbox.tracing.assembly import assemble
from sandbox.tracing.nodes import Node, evaluate
from sandbox.tracing.recording import Recording, UnknownFeature, record
from sandbox.tracing.refusals import GENERAL, Untraceable

_SMALL_GUARD, _LARGE_GUARD = 1e-4, 1e6  # numbers beyond these keep a division safe or stand for infinity


def trace(
    source: str, function: str, form: Format, others: Collection[str], beside: Mapping[str, Sequence[str]]
) -> Traced:
    """Tuning must not break the source's `others`. Those in `beside` are traced too, to see what they can share."""
    try:
        result, frozen = _most_tunable(source, function, form)
        for other in others:
            frozen |= _frozen_by(source, other, replace(form, features=beside[other]) if other in beside else None)
        return assemble(result, frozen, form)
    except (Untraceable, UnknownFeature) as error:
        raise SandboxError("untraceable", f"{place_of(error)}{error}") from None
    except TypeError as error:  # as a rule, something that takes no symbol
        raise SandboxError("untraceable", f"{place_of(error)}TypeError: {error}; {GENERAL}") from None


def _frozen_by(source: str, function: str, form: Format | None) -> set[int]:
    if form:
        with contextlib.suppress(Exception, Untraceable):  # its own trace reports that
            return _most_tunable(source, function, form).frozen
    return reachable_from(source, [function])


def _most_tunable(source: str, function: str, form: Format) -> Recording:
    """With symbols for all its literals, else for the floats, else for none: the first that changes nothing."""
    plain, reachable = record(source, function, form.features, ()).result, reachable_from(source, [function])
    values = [literal.value for literal in literals_of(source)]
    numbers = {number for number, value in enumerate(values) if _SMALL_GUARD < value < _LARGE_GUARD}
    for symbolic in (numbers, {number for number in numbers if isinstance(values[number], float)}):
        with contextlib.suppress(Exception, Untraceable):
            result, frozen = record(source, function, form.features, symbolic)
            assemble(result, frozen, form)  # tunable numbers take more room
            if _agree(result, plain, len(form.features)):
                return Recording(result, frozen | (reachable - symbolic))
    return Recording(plain, reachable)


def _agree(first: Node, second: Node, features: int) -> bool:
    spread = np.random.default_rng(0).normal(0, 2, (features, 200))
    samples = (np.exp(spread), spread, np.abs(spread).round())
    return all(np.allclose(evaluate(first, each), evaluate(second, each), equal_nan=True) for each in samples)
