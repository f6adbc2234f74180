"""This module turns each order into a job, with its product's steps."""

import re
from functools import partial

from fjsp.errors import counted, quoted, shortened, warn
from fjsp.formats.building.builder import ShopBuilder
from fjsp.formats.building.keys import JobKeys
from fjsp.formats.date_cells import Day, date_readings, unaccented
from fjsp.formats.numerals import Time, exact_time
from fjsp.formats.planner.cell_parsers import CellParsers
from fjsp.formats.planner.machines import Machines
from fjsp.formats.planner.name_index import NameIndex
from fjsp.formats.planner.order_steps import MOST_LOTS, Order, OrderSteps
from fjsp.formats.planner.planner_table import PlannerTable, cell_text
from fjsp.formats.planner.routings import Routings, RoutingStep
from fjsp.formats.planner.step_rows import Pins, Progress
from fjsp.formats.sheets.sheet import Row, is_total

_MOST_CARRIED = 12  # further columns that the plan shows
_IS_OVER = re.compile(
    r"(?:technically )?completed?|done|finished|closed|shipped|delivered|invoiced|cancell?ed|cancel|void(?:ed)?|"
    r"deleted|teco|fertig|erledigt|abgeschlossen|storniert|geliefert|terminee?|annulee?|cloturee?|terminad[oa]|"
    r"completad[oa]|cancelad[oa]|cerrad[oa]|completato|annullato|chiuso|已?完成|已?取消|已?关闭"
)
_IS_OPEN = re.compile(
    r"open|new|planned|firm|released|confirmed|ready|active|(?:not )?started|in pro[gc]r?ess|progress|running|wip|"
    r"to do|offen|neu|geplant|freigegeben|in arbeit|ouverte?|en cours|abiert[oa]|en curso|aperto|in corso"
)


class Orders:
    """This reads the table of orders, and hands its jobs to a builder."""

    def __init__(self, table: PlannerTable, routings: Routings, machines: Machines, parsers: CellParsers) -> None:
        self._table, self._routings, self._machines, self._parsers = table, routings, machines, parsers
        self._has_own_steps = table.roles["product"] == table.roles["order"]
        self._rows = self._by_name()
        self._orders = NameIndex(self._rows, "no order is named")
        self._products = NameIndex(routings.steps, "no routing is for")
        self._release = parsers.moments(table, "release", is_end=False)
        self._due = parsers.moments(table, "due", is_end=True)
        self._quantities, self._weights = (
            partial(parsers.number, what="quantity"),
            partial(parsers.number, what="weight"),
        )
        further = table.unused_headers()
        if "family" in table.roles:
            further[table.roles["family"]] = table.header_of("family")
        self._carried = dict(sorted(further.items())[:_MOST_CARRIED])
        self._other_families: dict[str, Row] = {}  # the orders whose routing gives another family

    def _by_name(self) -> dict[str, Row]:
        """Return each order's row, without the rows of totals and remarks."""
        table = self._table
        rows: dict[str, Row] = {}
        skipped = []
        for row in table.rows:
            filled = [cell for cell in row.cells if cell != ""]
            name = table.name(row, "order")
            has_product = table.has(row, "product") and not self._has_own_steps
            is_remark = len(filled) == 1 and (not name or name.count(" ") > 1)
            if is_remark or (is_total(filled[0]) and not (name and has_product)):
                skipped.append(f"{row.number} ({quoted(filled[0])})")
            elif not name:
                table.note_mistake(row, "order", "the cell is empty")
            elif rows.setdefault(name, row) is not row:
                table.note_mistake(row, "order", f"the order {quoted(name)} is in row {rows[name].number} already")
        if skipped:
            listing = ", ".join(skipped[:10])
            warn(f"{table.sheet.origin}: {len(skipped):,} of its rows read as totals or remarks, not orders: {listing}")
        if not table.rows:
            table.mistakes.add(f"{table.sheet.place(table.header)}: there is no order below this header")
        return rows

    def add_to(self, builder: ShopBuilder, progress: list[PlannerTable], pins: PlannerTable | None) -> None:
        """Hand over each order that is not finished or cancelled, with what these tables say of its steps."""
        table, machines, parsers = self._table, self._machines, self._parsers
        pinned = Pins(pins, self._orders, machines, parsers) if pins else None
        reports = Progress(progress, self._orders, machines, parsers)
        steps = OrderSteps(builder, self._routings, machines, reports, pinned, parsers.unit)
        left_out = {name: why for name, row in self._rows.items() if (why := self._why_left_out(row))}
        due_before_release = []
        for name, row in self._rows.items():
            if name in left_out:
                if product := self._products.find(table.name(row, "product")):
                    steps.note_last_work(self._order(name, row, product, 0))
                continue
            weight = table.read(row, "weight", self._weights)
            release = table.read(row, "release", self._release)
            due = table.read(row, "due", self._due)
            if due is not None and release is not None and due < release:
                due_before_release.append(row)
            for role in ("product", "quantity"):
                if role in table.roles and not table.has(row, role):
                    table.note_mistake(row, role, "the cell is empty")
            quantity = table.read(row, "quantity", self._quantities)
            after = tuple(each for each in self._orders.in_cell(table, row, "after") if each not in left_out)
            for product in self._products.in_cell(table, row, "product", is_list=False):
                order = self._order(name, row, product, max(release or 0, 0))
                label = table.name(row, "label") or product
                note = label if quantity is None else f"{quantity - order.done} × {label}"
                weight = 1 if weight is None else exact_time(float(weight), "")
                columns = tuple((header, text) for at, header in self._carried.items() if (text := cell_text(row, at)))
                builder.job_keys[name] = JobKeys(order.release, due, weight, after, note, columns)
                steps.add(order)
        self._warn_of_left_out(left_out)
        self._warn_of_dates(due_before_release)
        self._warn_of_routings()

    def _order(self, name: str, row: Row, product: str, release: Time) -> Order:
        quantity, done, lot_size = (
            self._table.read(row, role, self._quantities) for role in ("quantity", "done", "lot")
        )
        quantity = 1 if quantity is None else quantity
        if lot_size and quantity > MOST_LOTS * lot_size:
            self._table.note_mistake(row, "lot", f"this makes more than {MOST_LOTS:,} lots; raise the lot size")
            lot_size = None
        return Order(name, self._steps(name, row, product), quantity, done or 0, lot_size, release)

    def _steps(self, name: str, row: Row, product: str) -> list[RoutingStep]:
        """Return the product's steps, with the order's family for those that have none, if the routing lacks it."""
        steps, family = self._routings.steps[product], self._table.name(row, "family")
        own = {step.keys.family for step in steps if step.keys.family}
        if not family or NameIndex(own, "").find(family):
            return steps
        if own:
            self._other_families[name] = row
        return [step._replace(keys=step.keys._replace(family=step.keys.family or family)) for step in steps]

    def _warn_of_routings(self) -> None:
        if self._other_families:
            names = ", ".join(shortened([*map(quoted, self._other_families)], 10))
            warn(
                f"{self._table.place_of(next(iter(self._other_families.values())), 'family')}: the plan ignores the "
                f"family of {names} in the steps to which the routings give another; empty those cells to use it"
            )
        if self._has_own_steps and (strays := [each for each in self._routings.steps if not self._orders.find(each)]):
            names = ", ".join(shortened([*map(quoted, strays)], 10))
            warn(f"{self._routings.table.sheet.origin}: no order is named {names}, so the plan ignores those steps")

    def _why_left_out(self, row: Row) -> str | None:
        table = self._table
        if _IS_OVER.fullmatch(unaccented(status := table.name(row, "status"))):
            return status
        quantity, done = (table.read(row, role, self._quantities) for role in ("quantity", "done"))
        if quantity == 0:
            return "quantity 0"
        return "all done" if done and done >= (1 if quantity is None else quantity) else None

    def _warn_of_left_out(self, left_out: dict[str, str]) -> None:
        table = self._table
        if left_out:
            listing = ", ".join(shortened([f"{name} ({why})" for name, why in left_out.items()], 10))
            if len(left_out) == len(self._rows):
                table.mistakes.add(f"{table.sheet.origin}: no order is left to plan: {listing}")
            warn(f"{table.sheet.origin}: {counted(len(left_out), 'order')} left out: {listing}")
        statuses = dict.fromkeys(table.name(row, "status") for name, row in self._rows.items() if name not in left_out)
        if doubtful := [quoted(each) for each in statuses if each and not _IS_OPEN.fullmatch(unaccented(each))]:
            advice = "only one such as Completed or Cancelled leaves an order out"
            place = table.place_of(table.header, "status")
            warn(f"{place}: orders with {', '.join(doubtful[:10])} are planned; {advice}")

    def _warn_of_dates(self, early: list[Row]) -> None:
        table = self._table
        if early:
            more = f"; so are {len(early) - 1:,} more" if len(early) > 1 else ""
            order = quoted(table.name(early[0], "order"))
            warn(f"{table.place_of(early[0], 'due')}: the order {order} is due before its release{more}")
        dues = [moment for cell in table.filled_cells("due") for moment in date_readings(cell).values()]
        if dues and all(not isinstance(due, Day) and due.hour == due.minute == 0 for due in dues):
            advice = "a date with no time of day would mean the end of that day"
            warn(f"{table.place_of(table.header, 'due')}: every order is due at 00:00, as its day begins; {advice}")
