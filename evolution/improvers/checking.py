"""Check the two arrays that an improver returns, and time them with the search's own decoder."""

import numpy as np

from evolution.improvers import predefined
from evolution.kernels.compiled import Array
from evolution.kernels.decoder import decode_rows
from evolution.kernels.scratch import new_scratch
from evolution.kernels.shop import Shop
from evolution.kernels.solutions import Solutions, blank_solutions


class InvalidSolution(Exception):
    """The arrays are no solution of the shop. The message tells the improver's author why."""


def checked_solution(shop: Shop, view: predefined.Shop, order: Array, choice: Array) -> Solutions:
    """The decoded solution, or InvalidSolution. Kernels check no bounds, so every index is checked here first."""
    order, choice = _whole_numbers("order", order, shop), _whole_numbers("choice", choice, shop)
    missing = np.setdiff1d(np.arange(shop.operation_count), order)
    if len(missing):
        raise InvalidSolution(f"order must list each operation once, but lacks operation {missing[0]}")
    _check_precedences(view, order)
    _check_options(shop, choice)
    solution = blank_solutions(shop, 1)
    solution.sequence[0], solution.choice[0] = order, choice
    decode_rows(np.zeros(1, np.int64), new_scratch(shop), shop, solution)
    return solution


def _whole_numbers(name: str, values: Array, shop: Shop) -> Array:
    if values.shape != (shop.operation_count,):
        raise InvalidSolution(f"{name} has shape {values.shape}, but must have shape ({shop.operation_count},)")
    if not ((np.abs(values) < 2**53) & (values == np.floor(values))).all():
        raise InvalidSolution(f"{name} must hold whole numbers")
    return values.astype(np.int64)


def _check_precedences(view: predefined.Shop, order: Array) -> None:
    place = order.argsort()
    later = np.repeat(np.arange(len(order)), np.diff(view.first_predecessor))
    broken = np.flatnonzero(place[view.predecessor] > place[later])
    if len(broken):
        arc = broken[0]
        raise InvalidSolution(f"order has operation {later[arc]} before its predecessor {view.predecessor[arc]}")


def _check_options(shop: Shop, choice: Array) -> None:
    first, end = shop.first_option[:-1], shop.first_option[1:]
    foreign = np.flatnonzero((choice < first) | (choice >= end))
    if len(foreign):
        at = foreign[0]
        raise InvalidSolution(
            f"choice[{at}] is {choice[at]}, but the options of operation {at} are {first[at]} to {end[at] - 1}"
        )
    factory = (choice - first) // shop.flexibility
    split = np.flatnonzero(factory != factory[shop.first_operation[shop.job]])
    if len(split):
        raise InvalidSolution(f"choice puts job {shop.job[split[0]]} into more than one factory")
