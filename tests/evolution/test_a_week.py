"""A week of overruns, breakdowns and changed shifts. A simulated shop floor keeps its own record of the past."""

from copy import deepcopy
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fjsp.analysis.delays import causes_of_lateness
from fjsp.formats.json.json_format import as_object
from fjsp.formats.plans.earlier_plan import Rescheduling
from fjsp.formats.plans.schedule_csv import format_schedule
from fjsp.remainder import remainder_of
from tests.evolution.kernels.slow_timing import SlowTiming, end_by_ticks, is_working
from tests.evolution.test_real_shops import MIXED
from tests.evolution.test_rescheduling import engines, rebuilt, schedules_of
from tests.rich_shops import rich_shops
from tests.shops import seeds

pytestmark = pytest.mark.filterwarnings("ignore::fjsp.errors.InputWarning")
DAY = 7


@dataclass
class Fact:
    machine: str
    start: int
    left: int
    end: int | None = None


class Floor:
    """It works through each machine's queue tick by tick, and often needs longer than planned."""

    def __init__(self, random):
        self.random, self.record = random, {}

    def work(self, plan, since, until):
        shop, lags = plan.instance, SlowTiming(plan.instance).lags
        queues = {name: [] for name in shop.machines}
        for at, row in sorted(enumerate(plan.rows()), key=lambda each: each[1].start):
            fact = self.record.get(at)
            if fact and fact.end is None and (fact.machine, fact.start) != (row.machine, row.start):
                del self.record[at]  # taken off a broken machine
            if not (fact and fact.end is not None):
                queues[row.machine].append((at, row))
        for tick in range(since, until):
            for machine, queue in enumerate(queues.values()):
                if queue and is_working(shop.availability(machine), tick):
                    at, row = queue[0]
                    if at not in self.record and row.start <= tick and self._is_ready(lags[at], tick):
                        work = sum(is_working(shop.availability(machine), each) for each in range(row.start, row.end))
                        self.record[at] = Fact(row.machine, tick, work + self.random.choice([0, 0, 1, 5]))
                    if fact := self.record.get(at):
                        fact.left -= 1
                        if fact.left <= 0:
                            fact.end = tick + 1
                            del queue[0]

    def _is_ready(self, lags, tick):
        ends = [(self.record[other].end if other in self.record else None, lag) for other, lag in lags.items()]
        return all(end is not None and end + lag <= tick for end, lag in ends)


def upset(data, now, random):
    """Change today's shop, also in ways that contradict the past."""
    at = random.randrange(len(data["machines"]))
    name = f"m{at}"
    since = max(0, now - random.randrange(3))
    data["machines"][at] = random.choice(
        [
            {"name": name, "unavailable": [[since, now + random.randint(1, 30)]]},
            {"name": name, "unavailable": [[random.randint(9, 13), 14]], "repeats": 14},
            name,
        ]
    )
    times = random.choice([step for job in data["jobs"] for step in job["operations"]])["times"]
    times[random.choice(list(times))] = random.randint(1, 9)


def reported(data, record, now):
    data = deepcopy(data) | {"now": now}
    for at, step in enumerate(step for job in data["jobs"] for step in job["operations"]):
        if fact := record.get(at):
            last = {"left": fact.left} if fact.end is None else {"end": fact.end}
            step["actual"] = {"machine": fact.machine, "start": fact.start, **last}
    return data


def assert_builds_on(record, schedule, now):
    shop, timing, rows = schedule.instance, SlowTiming(schedule.instance), schedule.rows()
    free, family = dict.fromkeys(shop.machines, now), dict.fromkeys(shop.machines)
    for at, row in sorted(enumerate(rows), key=lambda each: (each[1].start, each[0] not in record)):
        fact, step, machine = record.get(at), shop.operations[at], shop.machines.index(row.machine)
        availability = shop.availability(machine)
        if fact and fact.end is not None:
            assert (row.machine, row.start, row.end) == (fact.machine, fact.start, fact.end)
        elif fact and (row.machine, row.start) == (fact.machine, fact.start):
            assert row.end == end_by_ticks(availability, now, fact.left)
        else:
            if fact:  # only a breakdown frees running work
                assert not is_working(shop.availability(shop.machines.index(fact.machine)), now)
            else:
                assert row.end == end_by_ticks(availability, row.start, dict(step.options)[machine])
            setup = timing.setups.between(machine, family[row.machine], step.family)
            is_mounted = any(each.machine == row.machine and each.end is None for each in record.values())
            assert row.start >= end_by_ticks(availability, free[row.machine], 0 if is_mounted else setup)
            assert all(row.start >= rows[other].end + lag for other, lag in timing.lags[at].items())
        free[row.machine], family[row.machine] = max(free[row.machine], row.end), step.family


@settings(max_examples=80)
@given(rich_shops(jobs=6, operations=4, zeros=False), st.sampled_from([MIXED, {"makespan": 1}]), engines, seeds)
def test_each_days_plan_builds_on_what_the_floor_did(instance, weights, engine, seed):
    random, data = Random(seed), as_object(instance)
    floor, plan = Floor(random), schedules_of(instance, weights, engine, seed)[0]
    for now in range(DAY, 6 * DAY, DAY):
        floor.work(plan, now - DAY, now)
        if not floor.record:
            continue
        upset(data, now, random)
        Path("plan.csv").write_text(format_schedule(plan))
        today = Rescheduling("plan.csv", None, {}).read("shop", rebuilt(instance, reported(data, floor.record, now)))
        plan, *others = schedules_of(today, weights | {"changes": seed % 3}, engine, seed, generations=2)
        for schedule in (plan, *others):
            assert_builds_on(floor.record, schedule, now)
        to_do = len(today.operations) - sum(fact.end is not None for fact in floor.record.values())
        assert len(remainder_of(today).operations) <= max(to_do, 1)
        for job, causes in causes_of_lateness(plan).items():
            assert sum(cause.length for cause in causes) == plan.job_ends()[job] - today.jobs[job].release
            assert all(cause.length > 0 for cause in causes)


@settings(max_examples=80)
@given(rich_shops(jobs=6, operations=4, zeros=False), st.integers(3, 30), engines, seeds)
def test_a_corrected_schedule_is_the_record_whatever_todays_times_and_shifts(instance, now, engine, seed):
    random, data = Random(seed), as_object(instance)
    floor, plan = Floor(random), schedules_of(instance, {"makespan": 1}, engine, seed)[0]
    for until in count(100, 100):
        floor.work(plan, until - 100, until)
        if sum(fact.end is not None for fact in floor.record.values()) == len(instance.operations):
            break
    facts = [fact for _, fact in sorted(floor.record.items())]
    lines = [f"{r.job},{r.operation},{f.machine},{f.start},{f.end}\n" for r, f in zip(plan.rows(), facts, strict=True)]
    Path("plan.csv").write_text("job,operation,machine,start,end\n" + "".join(lines))
    data["machines"] = [{"name": name, "unavailable": [[11, 14]], "repeats": 14} for name in instance.machines]
    for job in data["jobs"]:
        for step in job["operations"]:
            step["times"] = {machine: random.randint(1, 9) for machine in step["times"]}
    today = Rescheduling("plan.csv", now, {}).read("shop", rebuilt(instance, data))
    for schedule in schedules_of(today, {"makespan": 1}, engine, seed):
        for fact, row in zip(facts, schedule.rows(), strict=True):
            if fact.start >= now:
                assert row.start >= now
            else:
                assert (row.machine, row.start) == (fact.machine, fact.start)
                assert row.end == fact.end if fact.end <= now else row.end > now
