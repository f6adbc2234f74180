"""This module makes the operations of one order: its product's steps, in lots, with their progress and their pins."""

from dataclasses import dataclass
from itertools import count, takewhile
from typing import NamedTuple

from fjsp.dates import to_precision
from fjsp.errors import quoted
from fjsp.formats.building.builder import ShopBuilder
from fjsp.formats.building.keys import ActualKeys, LotKeys, OperationKeys
from fjsp.formats.numerals import Time, exact_time
from fjsp.formats.planner.machines import Machines
from fjsp.formats.planner.routings import Routings, RoutingStep, StepTimes
from fjsp.formats.planner.step_rows import Pins, Progress, Report

MOST_LOTS = 1000  # of one order


class Order(NamedTuple):
    """This is as much of an order as decides its operations."""

    name: str
    steps: list[RoutingStep]
    quantity: Time
    done: Time  # pieces that have passed every step
    lot_size: Time | None
    release: Time

    def lots(self) -> list[tuple[str, Time, Time]]:
        """Return each lot's suffix, and the numbers of pieces before it and up to its end. One lot has no suffix."""
        size = self.lot_size
        can_flow = len(self.steps) > 1 or any(len(step.times) > 1 for step in self.steps)
        if not (size and size < self.quantity and can_flow):
            return [("", 0, self.quantity)]
        firsts = takewhile(lambda first: first < self.quantity, (size * number for number in count()))
        return [(f" lot {number}", first, min(first + size, self.quantity)) for number, first in enumerate(firsts, 1)]

    def names(self) -> list[str]:
        """List all that a row may call one of its steps."""
        suffixes = dict.fromkeys(["", *(suffix for suffix, _, _ in self.lots())])
        return [step.name + suffix for step in self.steps for suffix in suffixes]


@dataclass
class OrderSteps:
    """This hands orders' operations to a builder."""

    builder: ShopBuilder
    routings: Routings
    machines: Machines
    progress: Progress
    pins: Pins | None
    unit: str

    def add(self, order: Order) -> None:
        names = order.names()
        reports, pins = self.progress.of(order.name, names), self.pins.rows.of(order.name, names) if self.pins else {}
        started: set[str] = set()  # the steps that have a lot whose work is still to begin
        for suffix, first, last in order.lots():
            if order.done and last <= order.done:
                continue
            for position, step in enumerate(order.steps):
                if not step.times:  # a mistake has been noted
                    continue
                name = step.name + suffix
                report = reports.get(name) or _for_lot(reports.get(step.name), first, last)
                keys = step.keys
                if suffix:
                    setups = tuple(
                        (machine, self._exact(each.setup)) for machine, each in step.times.items() if each.setup
                    )
                    keys = keys._replace(after=None if position else (), lot=LotKeys(step.name, setups))
                else:
                    keys = keys._replace(setups=tuple((at, self._exact(time)) for at, time in step.attended_setups()))
                times, actual = self._work(order, step, last - first, max(order.done - first, 0), report, bool(suffix))
                keys = keys._replace(actual=actual and report and actual._replace(resources=report.who))
                if self.pins and not actual:
                    keys = self.pins.apply(pins.get(name, []), keys, list(times), takes_start=True)
                    if suffix:
                        keys = self.pins.apply(pins.get(step.name, []), keys, list(times), step.name not in started)
                started.add(step.name)
                self._add_operation(order.name, name, step, times, keys)

    def note_last_work(self, order: Order) -> None:
        """An order that has left the shop may have left a machine set up for its family."""
        families = {step.name: step.keys.family for step in order.steps}
        for name, report in self.progress.of(order.name, order.names()).items():
            end = report.started if report.ended is None else report.ended
            known = self.builder.last_work.get(report.machine)
            if end is not None and report.machine in self.builder.machines and (not known or known[1] < end):
                self.builder.last_work[report.machine] = families[name.partition(" lot ")[0]], end

    def _exact(self, time: Time) -> Time:
        return to_precision(exact_time(time, self.builder.origin), self.unit)

    def _work(
        self, order: Order, step: RoutingStep, size: Time, finished: Time, report: Report | None, is_lot: bool
    ) -> tuple[dict[str, Time], ActualKeys | None]:
        """Return the operation's time on each machine, and what has happened to it. `finished` are of its pieces."""

        def times_for(pieces: Time) -> dict[str, Time]:
            distinct = {
                each: self._exact(run(each, pieces) + (0 if is_lot else each.setup)) for each in step.times.values()
            }
            return {machine: distinct[each] for machine, each in step.times.items()}

        def run(times: StepTimes, pieces: Time) -> Time:
            return times.run(pieces, order.quantity)

        if report is None:
            return times_for(size - finished), None
        left = max(size - max(finished, report.done or 0), 0)
        if report.started is None and report.ended is None and left:
            return times_for(left), None
        times = times_for(size - finished)
        machine = report.machine or next(iter(times))
        if not report.machine and len(times) > 1 and report.started is not None and report.ended is None:
            report.table.note_mistake(report.row, "machine", "the step is running, but the cell does not say where")
        if report.ended is not None or report.started is None:
            end = order.release if report.ended is None else report.ended
            start = (
                end - times.get(machine, 0) if report.started is None and report.ended is not None else report.started
            )
            return times, ActualKeys(machine, end if start is None else start, end)
        if report.done is None:
            return times, ActualKeys(machine, report.started)
        own = step.times.get(machine) or next(iter(step.times.values()))
        elsewhere = times_for(left)  # another machine has to be set up first
        here = self._exact(run(own, left)) if report.done else elsewhere.get(machine, min(elsewhere.values()))
        return times, ActualKeys(machine, report.started, None, tuple((elsewhere | {machine: here}).items()))

    def _add_operation(
        self, order: str, name: str, step: RoutingStep, times: dict[str, Time], keys: OperationKeys
    ) -> None:
        if not (keys.pauses or keys.actual):
            self._check_fit(order, step, times)
        self.builder.add_operation(order, name, times.items(), self.builder.origin)
        if keys != OperationKeys():
            self.builder.operation_keys[order, name] = keys

    def _check_fit(self, order: str, step: RoutingStep, times: dict[str, Time]) -> None:
        """Note a mistake if a step that may not pause is longer than every shift of its machines."""
        rooms = {machine: room for machine in times if (room := self.machines.longest_shift(machine))}
        if all(machine in rooms and time > rooms[machine] for machine, time in times.items()):
            routings = self.routings.table
            machine = max(rooms, key=rooms.__getitem__)
            routings.note_mistake(
                step.row,
                "pauses" if "pauses" in routings.roles else "unbroken",
                f"step {step.name} may not pause, and for the order {quoted(order)} it fits in no shift: it takes "
                f"{times[machine]} {self.unit} on {machine}, whose longest is {rooms[machine]}",
            )


def _for_lot(report: Report | None, first: Time, last: Time) -> Report | None:
    """Return what a report on a whole step says of one of its lots, which are taken to run in their order."""
    if report is None or report.ended is not None:
        return report and report._replace(done=None)
    done = report.done or 0
    if done >= last:  # when it ended is not known, but it has
        return report._replace(ended=report.started, done=last - first)
    return report._replace(done=None if report.done is None else done - first) if done >= first else None
