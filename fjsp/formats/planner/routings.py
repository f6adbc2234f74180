"""This module reads each product's steps, with the machines that can do them."""

import re
from collections import defaultdict
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from fjsp.dates import to_precision
from fjsp.errors import InputError, counted, quoted, shortened, warn
from fjsp.formats.building.keys import OperationKeys, StepKeys
from fjsp.formats.date_cells import unaccented
from fjsp.formats.numerals import Time, exact_time
from fjsp.formats.planner.cell_parsers import CellParsers
from fjsp.formats.planner.machines import Machines
from fjsp.formats.planner.planner_table import PlannerTable, cell_text
from fjsp.formats.sheets.durations import is_per_piece
from fjsp.formats.sheets.headers import spaced
from fjsp.formats.sheets.sheet import Cell, Row, is_total
from fjsp.formats.similar_names import normalised
from fjsp.formats.tables.steps import Step, in_running_order

_MOST_DOUBTS = 10
_DESCRIBES = re.compile(
    r"^(?!machine|work ?cent|resource|product|part).*(?:desc|text|bezeichnung|benennung|libelle|designation)|"
    r"^(?:(?:operation|op|step|task|activity|process|work)(?: name)?|name|vorgang|arbeitsgang|tatigkeit)$"
)
_ANSWERS = dict.fromkeys(
    ["yes", "y", "true", "1", "x", "ja", "j", "wahr", "oui", "vrai", "si", "sim", "是", "да"], True
)
_ANSWERS |= dict.fromkeys(["no", "n", "false", "0", "nein", "falsch", "non", "faux", "nao", "否", "нет"], False)


class StepTimes(NamedTuple):
    """These are a step's times on one machine. Its run time is given in one of two ways, and the other is 0."""

    setup: Time
    per_piece: Time
    per_order: Time

    def run(self, pieces: Time, quantity: Time) -> Time:
        """Return the run time for so many pieces of an order of that quantity."""
        return pieces * self.per_piece + (
            self.per_order if pieces == quantity else self.per_order * Decimal(pieces) / quantity
        )


class RoutingStep(NamedTuple):
    """This is one step of a product, before an order's quantity is applied to it."""

    name: str
    times: dict[str, StepTimes]  # by machine
    keys: OperationKeys
    row: Row

    def attended_setups(self) -> list[tuple[str, Time]]:
        """List its setup on each machine, if it needs somebody for that alone."""
        is_attended = any(need.is_for_setup for need in self.keys.needs)
        return [(machine, each.setup) for machine, each in self.times.items() if is_attended and each.setup]


class Routings:
    """This reads the table of routings into `steps`. Rows with one product and step are a choice of machines."""

    def __init__(self, table: PlannerTable, machines: Machines, parsers: CellParsers) -> None:
        self.table, self._machines, self._unit = table, machines, parsers.unit
        self._choices: list[Step] = []  # the steps with several rows
        self._is_per_piece = parsers.options.time_per != "order"
        if "run" in table.roles and not _says_per_piece(table) and not parsers.options.time_per:
            advice = "if it is for a whole order, set read.time_per to order"
            warn(f"{table.place_of(table.header, 'run')}: was read as the time for one piece; {advice}")
        remarks = {"setup": ", for each order", "run": f", for each {'piece' if self._is_per_piece else 'order'}"}
        self._durations = {role: parsers.durations(table, role, remarks.get(role, "")) for role in (*remarks, "lag")}
        self.steps = {product: self._steps(product, entries) for product, entries in self._by_product().items()}
        self._warn_of_different_work()

    def products(self) -> dict[str, list[StepKeys]]:
        """Return the routings as a shop keeps them, for orders that are yet to come."""

        def kept(step: RoutingStep) -> StepKeys:
            exact = partial(exact_time, place=self.table.sheet.origin)
            times = tuple(
                (name, exact(each.setup + each.per_order), exact(each.per_piece)) for name, each in step.times.items()
            )
            setups = tuple((name, exact(time)) for name, time in step.attended_setups())
            return StepKeys(
                step.name, times, step.keys.lag, step.keys.family, step.keys.pauses, step.keys.needs, setups
            )

        return {product: [*map(kept, steps)] for product, steps in self.steps.items()}

    def _by_product(self) -> dict[str, list[tuple[tuple[str, str], Row]]]:
        """Group the rows by product. A blank product or step is the one above, as under a merged cell."""
        table = self.table
        product = step = ""
        entries: dict[str, list[tuple[tuple[str, str], Row]]] = defaultdict(list)
        seen: set[tuple[object, ...]] = set()
        dropped: list[int] = []
        for row in table.rows:
            if is_total(row.cell(0)) and not (table.has(row, "centre") or table.has(row, "machine")):
                dropped.append(row.number)
                continue
            if (named := table.name(row, "product")) and named != product:
                product, step = named, ""
            if not any(table.has(row, role) for role in table.roles if role not in ("product", "label")):
                continue  # a heading or a remark
            if "step" not in table.roles:
                step = str(len(entries[product]) + 1)
            elif given := table.name(row, "step"):
                step = given
            step = re.sub(r"^(\d+)\.0$", r"\1", step)  # as some programs export a whole number
            content = (product, step, *row.cells)
            if content in seen:
                dropped.append(row.number)
            elif product and step:
                seen.add(content)
                entries[product].append(((step, step), row))
            else:
                table.note_mistake(row, "step" if product else "product", "the cell is empty")
        if dropped:
            listing = ", ".join(map(str, dropped[:10]))
            warn(
                f"{table.sheet.origin}: {len(dropped):,} of the routings' rows dropped as totals or repeats: {listing}"
            )
        return entries

    def _steps(self, product: str, entries: list[tuple[tuple[str, str], Row]]) -> list[RoutingStep]:
        try:
            return [*map(self._step, in_running_order(self.table.sheet, product, entries))]
        except InputError as error:
            self.table.mistakes.add(error)
            return []

    def _step(self, step: Step) -> RoutingStep:
        table = self.table
        if len(step.rows) > 1:
            self._choices.append(step)
        times: dict[str, StepTimes] = {}
        keys = OperationKeys()
        for row in step.rows:
            setup, run, lag = (column.read(row) or 0 for column in self._durations.values())
            if not (table.has(row, "run") or table.has(row, "setup")):
                table.note_mistake(row, "run" if "run" in table.roles else "setup", "the step has no time")
            if not (table.has(row, "machine") or table.has(row, "centre")):
                table.note_mistake(row, "centre" if "centre" in table.roles else "machine", "the cell is empty")
            time = StepTimes(setup, run, 0) if self._is_per_piece else StepTimes(setup, 0, run)
            for machine in self._machines.in_row(table, row):
                if times.setdefault(machine, time) != time:
                    table.note_mistake(row, "step", f"an earlier row gives this step another time on {quoted(machine)}")
            pauses = table.read(row, "pauses", _yes_or_no) is not False and not table.read(row, "unbroken", _yes_or_no)
            lag = to_precision(lag, self._unit)
            family, note = table.name(row, "family") or None, keys.note or table.text(row, "note")
            needs = self._machines.resources.needs_in(table, row)
            for role, known, given in (
                ("lag", keys.lag, lag),
                ("family", keys.family, family),
                ("needs", keys.needs, needs),
            ):
                if known and given and known != given:
                    table.note_mistake(row, role, "an earlier row of this step has another value")
            keys = OperationKeys(
                None,
                keys.lag or lag,
                keys.family or family,
                keys.pauses and pauses,
                note=note,
                needs=keys.needs or needs,
            )
        return RoutingStep(step.name, times, keys, step.rows[0])

    def _warn_of_different_work(self) -> None:
        """Warn of the steps whose rows describe different work, since only one row of a step is ever done."""
        table = self.table
        columns = [table.roles["note"]] if "note" in table.roles else []
        columns += [column for column, header in table.unused_headers().items() if _DESCRIBES.search(spaced(header))]
        doubts = []
        for step in self._choices:
            for column in columns:
                texts = {normalised(text): text for row in step.rows if (text := cell_text(row, column))}
                if len(texts) > 1:
                    work = " and ".join(shortened([*map(quoted, texts.values())], 4))
                    doubts.append(f"{table.places(step.rows)}: step {step.name} is described as {work}")
                    break
        for doubt in doubts[:_MOST_DOUBTS]:
            advice = "if all are to be done, give each its own step number"
            warn(f"{doubt}, but its rows were read as a choice of machines, so only one is done; {advice}")
        if len(doubts) > _MOST_DOUBTS:
            warn(f"{table.sheet.origin}: {counted(len(doubts) - _MOST_DOUBTS, 'more step')} with such rows")


def _says_per_piece(table: PlannerTable) -> bool:
    units = [str(cell) for cell in table.filled_cells("run unit")]
    return is_per_piece(table.header_of("run")) or (bool(units) and all(map(is_per_piece, units)))


def _yes_or_no(cell: Cell, place: str) -> bool:
    if (answer := _ANSWERS.get(unaccented(str(cell)).removesuffix(".0"))) is None:
        raise InputError(f"{place}: {quoted(cell)} is neither yes nor no")
    return answer
