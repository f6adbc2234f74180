"""This module reads the JSON key `products`: the routings from which `llm4eo promise` makes a new order."""

from collections.abc import Mapping
from typing import Any

from fjsp.errors import InputError
from fjsp.formats.building.keys import StepKeys
from fjsp.formats.json.plain_resources import needs_of
from fjsp.formats.json.plain_values import as_list, as_name, name_under, object_of, time_under, times_under

_STEP_KEYS = ("name", "per_piece", "per_order", "lag", "family", "pauses", "needs", "setup")
_EXAMPLE = '{"name": "cut", "per_piece": {"saw": 2}, "per_order": 10}'


def products_of(given: Any, origin: object) -> dict[str, list[StepKeys]]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise InputError(
            f"{origin}, products: expected a list of steps for each product's name, each such as {_EXAMPLE}"
        )
    products = {}
    for product, steps in given.items():
        place = f"{origin}, product {product}"
        products[as_name(product)] = [
            _step(each, at, place) for at, each in enumerate(as_list(steps, place, "steps"), 1)
        ]
    return products


def _step(given: object, number: int, place: str) -> StepKeys:
    place = f"{place}, step {number}"
    keys = object_of(given, _STEP_KEYS, _EXAMPLE, place, needs="per_piece")
    per_piece = dict(times_under("per_piece", keys, (), place))
    if not per_piece:
        raise InputError(f"{place}: `per_piece` should give a time for each machine, as in {_EXAMPLE}")
    per_order = dict(times_under("per_order", keys, per_piece, place))
    return StepKeys(
        name_under("name", keys, place) or str(number),
        tuple((machine, per_order.get(machine, 0), time) for machine, time in per_piece.items()),
        time_under("lag", keys, place) or 0,
        name_under("family", keys, place),
        keys.get("pauses") is not False,
        needs_of(keys.get("needs"), place),
        times_under("setup", keys, per_piece, place),
    )
