"""This module turns a planner's tables into an instance."""

import re
from dataclasses import replace
from pathlib import Path

from fjsp.errors import InputError, quoted, warn
from fjsp.formats.building.builder import ShopBuilder
from fjsp.formats.planner.cell_parsers import CellParsers
from fjsp.formats.planner.finding import KINDS, REQUIRED, find_tables, title_of
from fjsp.formats.planner.machines import Machines
from fjsp.formats.planner.name_index import NameIndex
from fjsp.formats.planner.orders import Orders
from fjsp.formats.planner.planner_table import Mistakes, PlannerTable
from fjsp.formats.planner.routings import Routings
from fjsp.formats.read_options import ReadOptions
from fjsp.formats.sheets.headers import spaced
from fjsp.formats.sheets.sheet import Sheet
from fjsp.formats.similar_names import Spellings, warn_of_similar_names
from fjsp.instance import Instance

_FOR_PEOPLE = re.compile(
    r"customer(?: name)?|client|kunde|description|beschreibung|notes?|comments?|remarks?|planned (?:start|end)"
)


class PlannerTables:
    """These are the sheets of a workbook or the files of a folder, as far as they are a planner's tables."""

    def __init__(self, sheets: list[Sheet], path: Path) -> None:
        self._sheets, self._path, self._faults = sheets, path, Mistakes()
        self._tables = find_tables(sheets, self._faults)

    @property
    def are_there(self) -> bool:
        """Say whether some sheets could be the orders and the routings."""
        return set(REQUIRED) <= set(self._tables)

    @property
    def are_certain(self) -> bool:
        """Say whether no other reader need be tried. Routings that name orders may well be one long table."""
        if not self.are_there or any(self._tables[name].missing() for name in REQUIRED):
            return False
        return not self._tables["routings"].match_roles(("order",))

    def read(self, options: ReadOptions, progress: Sheet | None = None) -> Instance:
        """Return the shop, or raise one InputError that lists all mistakes. `progress` is a further table of that."""
        tables, mistakes = dict(self._tables), self._faults
        if progress:
            tables["more progress"] = PlannerTable(progress, KINDS["progress"], mistakes)
        for name in REQUIRED:
            if name not in tables:
                raise InputError(f"{self._path}: has no table of {name}, such as {name}.csv with {KINDS[name].example}")
        spellings = Spellings() if options.names == "merge" else None
        for table in tables.values():
            table.spellings = spellings
            table.check_shape()
        if any(table.missing() for table in tables.values()):
            mistakes.raise_any(self._path)
        parsers = CellParsers(tables, options)
        machines = Machines(tables, parsers)
        builder = ShopBuilder(self._path, machines.weeks)
        routings = Routings(tables["routings"], machines, parsers)
        if not options.names:
            warn_of_similar_names({"products": routings.steps}, self._path)
        reports = [tables[name] for name in ("progress", "more progress") if name in tables]
        Orders(tables["orders"], routings, machines, parsers).add_to(builder, reports, tables.get("pins"))
        machines.add_calendars(builder)
        families = {step.keys.family for steps in routings.steps.values() for step in steps}
        if "changeovers" in tables:
            machines.add_changeovers(builder, tables["changeovers"], NameIndex(filter(None, families), ""))
        mistakes.raise_any(self._path)
        machines.resources.warn_of_unneeded(self._path)
        builder.clock = parsers.clock
        builder.products = routings.products()
        builder.idle_families = families
        shop = builder.build(self._path.absolute().name if self._path.is_dir() else self._path.stem)
        self._warn_of_unused(list(tables.values()))
        return replace(shop, layout="a planner's tables", as_read=tuple(parsers.as_read))

    def _warn_of_unused(self, tables: list[PlannerTable]) -> None:
        listing = []
        for table in tables:
            if headers := [
                quoted(each) for each in table.unused_headers().values() if not _FOR_PEOPLE.fullmatch(spaced(each))
            ]:
                listing.append(f"in {title_of(table.sheet)!r} the columns {', '.join(headers[:30])}")
        others = [repr(title_of(sheet)) for sheet in self._sheets if not any(sheet is table.sheet for table in tables)]
        if others:
            listing.append(f"the tables {', '.join(others[:30])}")
        if listing:
            warn(f"{self._path}: not used, and so not scheduled for: {'; '.join(listing)}")
