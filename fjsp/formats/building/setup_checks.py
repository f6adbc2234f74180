"""This module checks a shop's setup rows as a whole."""

from collections import defaultdict
from collections.abc import Sequence

from fjsp.errors import InputError, quoted, suggestion, warn
from fjsp.instance import Instance
from fjsp.limits import check_limit
from fjsp.times import to_text

_MOST_NAMED = 5


def check_setups(shop: Instance, places: Sequence[str], origin: object, quiet: bool, idle: set[str | None]) -> None:
    """Refuse rows that contradict each other or are too many, and warn of those that can never hold.

    `places` says where each row was read. The `idle` families get no warning, though no operation has them.
    """
    _check_agreement(shop, places)
    _check_size(shop, origin)
    if not quiet:
        _warn_of_unused_families(shop, places, idle)


def _check_agreement(shop: Instance, places: Sequence[str]) -> None:
    first_rows: dict[tuple[int | None, str | None, str], int] = {}
    for index, row in enumerate(shop.setups):
        for machine in (None,) if row.machines is None else row.machines:
            first = first_rows.setdefault((machine, row.source, row.target), index)
            if shop.setups[first].time != row.time:
                source = "" if row.source is None else f" from {quoted(row.source)}"
                where = "" if machine is None else f" on machine {shop.machines[machine]}"
                here, there = (to_text(each.time, shop.decimals) for each in (row, shop.setups[first]))
                raise InputError(
                    f"{places[index]}: the setup{source} to {quoted(row.target)}{where} takes {here}, "
                    f"but {there} in {places[first].rpartition(', ')[2]}"
                )


def _check_size(shop: Instance, origin: object) -> None:
    """Limit the search's tables of families by families, one for each group of machines with the same rows."""
    own_rows = defaultdict(list)
    for index, row in enumerate(shop.setups):
        for machine in row.machines or ():
            own_rows[machine].append(index)
    tables = len({tuple(own_rows[machine]) for machine in range(len(shop.machines))})
    families = len(shop.families)
    about = f"{origin}, with {families:,} families on {tables:,} groups of machines that have different setup rows"
    check_limit("setup cells", tables * families**2, about)


def _warn_of_unused_families(shop: Instance, places: Sequence[str], idle: set[str | None]) -> None:
    known = {None, *shop.families, *idle, *(each.family for each in shop.last_work)}
    unused: dict[str | None, str] = {}
    for row, place in zip(shop.setups, places, strict=True):
        for family in (row.source, row.target):
            if family not in known:
                unused.setdefault(family, place)
    if unused:
        first, *others = unused
        hint = suggestion(first, shop.families)
        message = f"{unused[first]}: no operation has the family {quoted(first)}{hint}, so this row never holds"
        if others:
            message += f"; nor has any {', '.join(map(quoted, others[:_MOST_NAMED]))}"
        if len(others) > _MOST_NAMED:
            message += f" or {len(others) - _MOST_NAMED:,} more"
        warn(message)
