"""This module gives each operation of today's shop its row of the earlier plan, as the JSON key `previous`."""

from decimal import Decimal
from typing import Any

from fjsp.calendars import calendars, one_off_spans
from fjsp.errors import InputError, shortened, warn
from fjsp.formats.json.json_format import written_times
from fjsp.formats.numerals import Time
from fjsp.formats.plans.earlier_run import EarlierRun
from fjsp.formats.plans.schedule_rows import PlanRow, WrittenNames
from fjsp.instance import Instance, Operation, Option, Past, Tooling
from fjsp.past import part_of
from fjsp.setups import SetupTimes
from fjsp.times import to_decimal


class PlanMatcher:
    """This matches rows by name, and adds what only the earlier run's own shop can tell."""

    def __init__(self, shop: Instance, earlier: EarlierRun, now: Time | None) -> None:
        self._shop, self._earlier, self._now = shop, earlier, now
        self._machines = WrittenNames(shop.machines)
        self._resources = WrittenNames(each.name for each in shop.resources)
        self._calendars = dict(zip(shop.machines, calendars(shop), strict=True))
        was = earlier.shop
        self._old = was if was and was.clock == shop.clock and now is not None else None
        self._old_jobs = WrittenNames(job.name for job in (self._old.jobs if self._old else ()))
        self._disputed: list[str] = []

    def add_to(self, data: dict[str, Any], origin: str) -> None:
        """Change the shop's JSON object."""
        shop = self._shop
        jobs = WrittenNames(job.name for job in shop.jobs)
        steps = [WrittenNames(step.name for step in job.operations) for job in shop.jobs]
        for job in data["jobs"]:
            for written in job["operations"]:
                written.pop("previous", None)
        rows: list[tuple[PlanRow, dict[str, Any] | None]] = []
        for row in self._earlier.plan.rows_by(shop.clock):
            machine = self._machines.find(row.machine)
            row = row if machine is None else row._replace(machine=shop.machines[machine])
            at = jobs.find(row.job)
            index = None if at is None else steps[at].find(row.operation)
            if at is None or index is None:
                rows.append((row, None))
            else:
                written = data["jobs"][at]["operations"][index]
                rows.append((self._add_row(written, shop.jobs[at].operations[index], row), written["previous"]))
        if not any(previous for _, previous in rows):
            warn(f"{origin}: none of its operations is in today's shop, so nothing is kept; they are matched by name")
        if self._disputed:
            warn(f"{origin}: numbers and dates disagree: {'; '.join(shortened(self._disputed, 5))}")
        if self._old and not shop.has_reports and shop.may_need_setups:
            self._add_machine_states(data, sorted(rows, key=lambda each: (each[0].start, each[0].end)), self._old)

    def _add_row(self, written: dict[str, Any], step: Operation, row: PlanRow) -> PlanRow:
        if "previous" in written or row.factory < 0 or not row.machine:
            problem = "has an earlier row" if "previous" in written else "has no machine or factory"
            raise InputError(f"{row.place}: job {row.job} operation {row.operation} {problem}")
        row = self._as_corrected(row, step)
        if row.end < row.start:
            raise InputError(f"{row.place}: job {row.job} operation {row.operation} ends before it starts")
        written["previous"] = {"machine": row.machine, "start": row.start, "end": row.end, "factory": row.factory + 1}
        shop = self._shop
        found = (self._resources.find(name) for name in row.resources)
        written["previous"]["resources"] = [shop.resources[each].name for each in found if each is not None]
        if row.share != 1 and not shop.has_reports:
            written["previous"]["share"] = row.share
            parts = tuple(Option(machine, part_of(ticks, row.share)) for machine, ticks in step.options)
            on = self._machines.find(row.machine) or 0
            written |= written_times(shop, step._replace(past=Past(on, 0, 0, remainder=parts)).remaining_part())
        if self._now is not None and row.start < self._now < row.end and not row.resources:
            written["previous"]["left"] = self._left_of(row, step, self._now)
        return row

    def _as_corrected(self, row: PlanRow, step: Operation) -> PlanRow:
        """Where numbers and dates differ, the pair that no longer has the operation's length is the corrected one.

        If that does not tell, the later pair counts, since plans slip.
        """
        numbers = row.start, row.end
        if row.by_dates is None or row.by_dates == numbers:
            return row
        shop, scale = self._shop, 10**self._shop.decimals
        durations = {shop.machines[machine]: part_of(ticks, row.share) for machine, ticks in step.options}
        calendar = (self._old and self._earlier.calendars.get(row.machine)) or self._calendars.get(row.machine)

        def is_changed(pair: tuple[Time, Time]) -> bool:
            start, end = (round(time * scale) for time in pair)
            return calendar is None or calendar.worked_since(start, end) != durations.get(row.machine)

        start, end = max(numbers, row.by_dates, key=lambda pair: (is_changed(pair), pair[1], pair[0]))
        kept = "`start` and `end`" if (start, end) == numbers else "`start_at` and `end_at`"
        self._disputed.append(f"for {row.job} step {row.operation}, {kept} count ({row.place.rpartition(', ')[2]})")
        return row._replace(start=start, end=end)

    def _old_key(self, row: PlanRow) -> tuple[int, int] | None:
        job = self._old_jobs.find(row.job)
        if self._old is None or job is None:
            return None
        index = WrittenNames(step.name for step in self._old.jobs[job].operations).find(row.operation)
        return None if index is None else (job, index)

    def _left_of(self, row: PlanRow, step: Operation, now: Time) -> Time | None:
        """Return the work that a running row still needs by the calendar that it was planned with.

        That is None if the calendar is unknown, or if somebody has corrected the row, whose end then stands.
        """
        old, key, calendar = self._old, self._old_key(row), self._earlier.calendars.get(row.machine)
        if not (old and key and calendar and row.machine in self._calendars):
            return None
        was, scale = old.jobs[key[0]].operations[key[1]], 10**old.decimals
        start, moment, end = (round(time * scale) for time in (row.start, now, row.end))
        machine = old.machines.index(row.machine)
        times = dict(was.options).get(machine), dict(was.past.remainder if was.past else ()).get(machine)
        if calendar.worked_since(start, end) not in times and not (was.past and was.past.end == end):
            return None
        left = Decimal(calendar.working_time(moment, end)) / scale
        today = Decimal(part_of(dict(step.options).get(self._shop.machines.index(row.machine), 0), row.share))
        earlier_share = Decimal(was.earlier.share if was.earlier else 1)
        more_work = (
            today / 10**self._shop.decimals - Decimal(times[0] or 0) / earlier_share * Decimal(row.share) / scale
        )
        return left + round(max(more_work, Decimal(0)), self._shop.decimals) + self._newly_lost(row, now, old)

    def _newly_lost(self, row: PlanRow, now: Time, old: Instance) -> Decimal:
        """Return the time that the row was to work before now, and that has turned out to be downtime."""
        calendar, scale, lost = self._earlier.calendars[row.machine], 10**old.decimals, 0
        for span in one_off_spans(self._shop, self._shop.machines.index(row.machine)):
            since, until = (to_decimal(ticks, self._shop.decimals) for ticks in span)
            lost += max(0, calendar.working_time(round(max(since, row.start) * scale), round(min(until, now) * scale)))
        return Decimal(lost) / scale

    def _add_machine_states(
        self, data: dict[str, Any], rows: list[tuple[PlanRow, dict[str, Any] | None]], old: Instance
    ) -> None:
        """Note what orders that have left the shop set each machine up for, and how far its next changeover has got."""
        now, scale, setups = self._now or 0, 10**old.decimals, SetupTimes(old)
        last: dict[tuple[int, str], Tooling] = {}
        has_next: set[tuple[int, str]] = set()
        for row, previous in rows:
            lane, key = (row.factory, row.machine), self._old_key(row)
            if key is None or lane in has_next or row.machine not in self._calendars or row.machine not in old.machines:
                continue
            tooling, machine = old.tooling(*key), old.machines.index(row.machine)
            if row.start < now:
                last[lane] = tooling
                if previous is None and not row.factory:
                    _note_last_work(data, self._shop.machines.index(row.machine), tooling.family, min(row.end, now))
                continue
            has_next.add(lane)
            mounted = next((Tooling(each.family) for each in old.last_work if each.machine == machine), Tooling())
            needed = setups.change(machine, last.get(lane, mounted), tooling)
            room = self._earlier.calendars[row.machine].working_time(round(now * scale), round(row.start * scale))
            if previous is not None:
                previous["set_up"] = Decimal(max(0, needed - room)) / scale
        for each in old.last_work:
            if (machine_today := self._machines.find(old.machines[each.machine])) is not None:
                _note_last_work(data, machine_today, each.family, Decimal(each.end) / scale)


def _note_last_work(data: dict[str, Any], machine: int, family: str | None, end: Time) -> None:
    written = data["machines"][machine]
    written = data["machines"][machine] = written if isinstance(written, dict) else {"name": written}
    if end >= written.get("last", {"end": end})["end"]:
        written["last"] = {"family": family, "end": end}
