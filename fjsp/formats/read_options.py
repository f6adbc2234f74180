"""These options are the config's `read` keys: what the user can say about a file whose content leaves a doubt."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from os import PathLike
from typing import Any

from fjsp.dates import SECONDS_IN
from fjsp.errors import InputError, quoted
from fjsp.formats.date_cells import ORDERS, read_date

_CHOICES = {
    "format": ("fjs", "classic", "matrices", "flow", "workers", "table", "json"),
    "decimal": ("point", "comma"),
    "zero": ("cannot", "time"),
    "unit": tuple(SECONDS_IN),
    "dates": ORDERS,
    "time_per": ("piece", "order"),
    "times": ("steps", "choices"),
    "rows": ("jobs", "machines"),
    "pairs": ("machine-time", "time-machine"),
    "repeats": ("drop", "jobs"),
    "names": ("keep", "merge"),
}
OPTIONAL_COLUMNS = ("release", "due", "weight", "quantity", "setup", "family")
COLUMN_KEYS = ("job", "operation", "machine", "time", "sequence", "machines", *OPTIONAL_COLUMNS)


@dataclass(frozen=True)
class ReadOptions:
    """These are the user's answers to what a file leaves in doubt. None leaves the answer to the reader."""

    format: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    zero: str | None = None
    columns: Mapping[str, Any] = field(default_factory=dict)
    start: object = None
    unit: str | None = None
    dates: str | None = None
    time_per: str | None = None
    times: str | None = None
    rows: str | None = None
    pairs: str | None = None
    repeats: str | None = None
    names: str | None = None
    routes: str | None = None
    pick: str | int | None = None
    queries: str | PathLike[str] | None = None

    @property
    def start_date(self) -> datetime | None:
        return None if self.start is None else read_date(self.start, self.dates, "read.start")

    def __post_init__(self) -> None:
        for key, choices in _CHOICES.items():
            if getattr(self, key) not in (None, *choices):
                raise InputError(f"read.{key} should be one of {', '.join(choices)}, not {quoted(getattr(self, key))}")
        if not isinstance(self.queries, str | PathLike | None):
            raise InputError("read.queries should be the path of a file of queries")
        if not isinstance(self.columns, Mapping) or not set(self.columns) <= set(COLUMN_KEYS):
            raise InputError(f"read.columns should map some of {', '.join(COLUMN_KEYS)} to headers")
        if not isinstance(self.columns.get("machines", []), list | tuple):
            raise InputError("read.columns.machines should be a list of headers")
