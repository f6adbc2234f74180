"""This module turns a planner's tables into an instance."""

from dataclasses import replace
from pathlib import Path

from fjsp.errors import InputError
from fjsp.formats.building.builder import ShopBuilder
from fjsp.formats.planner.cell_parsers import CellParsers
from fjsp.formats.planner.doubtful_roles import link_steps_to_orders, settle_roles
from fjsp.formats.planner.finding import KINDS, REQUIRED, find_tables, title_of
from fjsp.formats.planner.machines import Machines
from fjsp.formats.planner.name_index import NameIndex
from fjsp.formats.planner.orders import Orders
from fjsp.formats.planner.planner_table import Mistakes, PlannerTable
from fjsp.formats.planner.routings import Routings
from fjsp.formats.planner.unused_columns import warn_of_unused
from fjsp.formats.read_options import ReadOptions
from fjsp.formats.sheets.headers import spaced
from fjsp.formats.sheets.sheet import Sheet
from fjsp.formats.similar_names import Spellings, warn_of_similar_names
from fjsp.instance import Instance

_SAYS_NO_MORE = {"order", "product", "label", "family"}  # than a single table of operations does


class PlannerTables:
    """These are the sheets of a workbook or the files of a folder, as far as they are a planner's tables."""

    def __init__(self, sheets: list[Sheet], path: Path) -> None:
        self._sheets, self._path, self._faults = sheets, path, Mistakes()
        self._tables = find_tables(sheets, self._faults)
        self._is_by_order = self.are_there and link_steps_to_orders(self._tables["orders"], self._tables["routings"])

    @property
    def are_there(self) -> bool:
        """Say whether some sheets could be the orders and the routings."""
        return set(REQUIRED) <= set(self._tables)

    @property
    def are_certain(self) -> bool:
        """Say whether no other reader need be tried, even if a column is missing.

        Routings that name orders may well be one long table, unless the other sheets add something to it.
        """
        if not self.are_there:
            return False
        orders, routings = (self._tables[name] for name in REQUIRED)
        adds_something = bool(set(orders.roles) - _SAYS_NO_MORE or set(self._tables) - {*REQUIRED, "machines"})
        if self._is_by_order:
            has_own_dates = bool(routings.match_roles(("release", "due", "weight", "quantity")))
            return not routings.missing() and adds_something and not has_own_dates
        if routings.match_roles(("order",)):
            return False
        if not orders.missing() and not routings.missing():
            return True
        is_long_table = len(orders.match_roles(("machine", "run"))) == 2
        is_named_so = [spaced(title_of(each.sheet)) for each in (orders, routings)] == list(REQUIRED)
        return not is_long_table and len(routings.roles) > 1 and (adds_something or is_named_so or not orders.missing())

    def read(self, options: ReadOptions, progress: Sheet | None = None) -> Instance:
        """Return the shop, or raise one InputError that lists all mistakes. `progress` is a further table of that."""
        tables, mistakes = dict(self._tables), self._faults
        if progress:
            tables["more progress"] = PlannerTable(progress, KINDS["progress"], mistakes)
        for name in REQUIRED:
            if name not in tables:
                raise InputError(f"{self._path}: has no table of {name}, such as {name}.csv with {KINDS[name].example}")
        spellings = Spellings() if options.names == "merge" else None
        for name, table in tables.items():
            table.spellings, table.groups_spellings = spellings, options.names != "keep"
            if name not in REQUIRED:  # which have their own ways with totals and remarks
                table.drop_totals()
            table.check_shape()
        if any(table.missing() for table in tables.values()):
            mistakes.raise_any(self._path)
        settle_roles(tables)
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
        families |= {tables["orders"].name(row, "family") or None for row in tables["orders"].rows}
        if "changeovers" in tables:
            machines.add_changeovers(builder, tables["changeovers"], NameIndex(filter(None, families), ""))
        mistakes.raise_any(self._path)
        machines.resources.warn_of_unneeded(self._path)
        builder.clock = parsers.clock
        builder.products = routings.products()
        builder.idle_families = families
        shop = builder.build(self._path.absolute().name if self._path.is_dir() else self._path.stem)
        warn_of_unused(tables, self._sheets, self._path)
        return replace(shop, layout="a planner's tables", as_read=tuple(parsers.as_read))
