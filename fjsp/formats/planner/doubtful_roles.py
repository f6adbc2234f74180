"""This module settles the columns whose header alone does not tell their role, by their cells and the other tables."""

from fjsp.errors import InputError, quoted, warn
from fjsp.formats.date_cells import date_readings, read_time_of_day
from fjsp.formats.planner.name_index import NameIndex
from fjsp.formats.planner.planner_table import PlannerTable
from fjsp.formats.planner.time_columns import find_unit_columns
from fjsp.formats.planner.weekdays import Weekdays
from fjsp.formats.sheets.headers import spaced
from fjsp.formats.sheets.sheet import Cell
from fjsp.formats.sheets.table import Parser
from fjsp.formats.tables.shop_table import is_number

_PLURALS = ("machines", "maschinen", "maquinas", "macchine")


def link_steps_to_orders(orders: PlannerTable, routings: PlannerTable) -> bool:
    """If the routings are written order by order, make each order its own product. Say whether they are."""
    column = routings.match_roles(("order",)).get("order")
    if column is None or "order" not in orders.roles:
        return False
    named = NameIndex({row.name(column) for row in routings.rows} - {""}, "")
    found = [(row, named.find(name)) for row in orders.rows if (name := row.name(orders.roles["order"]))]
    if not any(name for _, name in found):
        return False
    if "product" in routings.roles:
        # A column Order may also number each product's steps. Then it does not go with the orders' products.
        pairs = {(row.name(column), row.name(routings.roles["product"])) for row in routings.rows}
        listed = {(name, row.name(orders.roles.get("product"))) for row, name in found if orders.has(row, "product")}
        filled = [name for name, product in pairs if name and product]
        may_be_steps = "step" not in routings.roles and all(map(str.isdecimal, filled))
        if may_be_steps or not listed <= pairs or len(filled) > len(set(filled)):
            return False
    for table, key in ((orders, orders.roles["order"]), (routings, column)):
        if "product" in table.roles:
            table.roles["label"] = table.roles["product"]
        table.roles["product"] = key
    return True


def settle_roles(tables: dict[str, PlannerTable]) -> None:
    """Add the roles that only the cells show, and take away those that the cells belie."""
    for name, table in tables.items():
        find_unit_columns(table)
        if name in ("machines", "resources"):
            _keep_only_working_hours(table)
        if {"date", "from"} <= set(table.roles) and not any(map(_may_be_date, table.filled_cells("date"))):
            del table.roles["date"]
    if "machines" in tables:
        _count_under_plural(tables["machines"])
    if "family" in tables["orders"].roles and not _has_changeovers_by_order(tables):
        del tables["orders"].roles["family"]


def _may_be_date(cell: Cell) -> bool:
    return bool(date_readings(cell)) or (is_number(cell) and len(str(cell)) > 4)


def _keep_only_working_hours(table: PlannerTable) -> None:
    """Beside a machine or a person, From and To may also be dates of service, and Days a number of them."""
    has_hours = all(_any_reads(table, role, read_time_of_day) for role in ("from", "to"))
    has_days = _any_reads(table, "days", Weekdays(table.filled_cells("days")))
    if not has_hours:
        table.roles.pop("from", None)
        table.roles.pop("to", None)
        has_days = has_days and not all(map(is_number, table.filled_cells("days")))
    if not has_days and not (has_hours and any(table.filled_cells("days"))):
        table.roles.pop("days", None)


def _any_reads(table: PlannerTable, role: str, parse: Parser[object]) -> bool:
    for cell in set(table.filled_cells(role)):
        try:
            parse(cell, "")
        except InputError:
            continue
        return True
    return False


def _count_under_plural(table: PlannerTable) -> None:
    """With one row for each work centre, small numbers under Machines are counts and not names."""
    if "units" in table.roles or not {"machine", "centre"} <= set(table.roles):
        return
    centres = list(table.filled_cells("centre"))
    numbers = [table.name(row, "machine") for row in table.rows]
    are_counts = len(set(centres)) == len(table.rows) and all(each.isdecimal() and len(each) < 3 for each in numbers)
    if numbers and are_counts and spaced(table.header_of("machine")) in _PLURALS:
        advice = "head it Count, or Machine if these are names"
        place = table.place_of(table.header, "machine")
        warn(f"{place}: {quoted(numbers[0])} and the rest were read as numbers of machines; {advice}")
        table.roles["units"] = table.roles.pop("machine")


def _has_changeovers_by_order(tables: dict[str, PlannerTable]) -> bool:
    """Say whether the orders' families are those of the changeovers, and not merely groups of products."""
    if "changeovers" not in tables or not tables["changeovers"].rows:
        return False
    orders, changeovers = tables["orders"], tables["changeovers"]
    named = NameIndex({changeovers.name(row, role) for row in changeovers.rows for role in ("from", "to")} - {""}, "")
    is_only_source = not any(cell != "" for cell in tables["routings"].filled_cells("family"))
    return is_only_source or any(named.find(orders.name(row, "family")) for row in orders.rows)
