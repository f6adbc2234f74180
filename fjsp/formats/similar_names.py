"""This module finds one name typed in two ways: in another letter case, with other spaces or a final dot, and so on."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from decimal import Decimal

from fjsp.errors import quoted, shortened, warn

_MOST_NAMED = 30


def normalised(name: str) -> str:
    """Return the form that all similar spellings of the name share."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".。")


class Spellings:
    """This remembers names, and gives each in the spelling in which it first came."""

    def __init__(self) -> None:
        self._firsts: dict[str, str] = {}

    def first(self, name: str) -> str:
        return self._firsts.setdefault(normalised(name) or name, name)


def warn_of_similar_names(names: Mapping[str, Iterable[str]], origin: object) -> None:
    """Warn of names that differ only in spelling. `names` holds those of each kind, such as the jobs."""
    pairs = []
    for kind, own in names.items():
        spellings = Spellings()
        pairs += [
            f"the {kind} {quoted(first)} and {quoted(name)}" for name in own if (first := spellings.first(name)) != name
        ]
    if pairs:
        listing = ", ".join(shortened(pairs, _MOST_NAMED, "more pairs"))
        advice = "to make each pair one, set read.names to merge, or else to keep"
        warn(f"{origin}: kept apart, though nearly alike: {listing}; {advice}")


def as_number(name: str) -> Decimal | None:
    """Return the number that a spreadsheet would make of this name, or None if it would stay text."""
    return Decimal(name.replace(",", ".")) if re.fullmatch(r"[0-9]{1,15}(?:[.,][0-9]{1,15})?", name) else None
