"""A portrait of a shop, from which a model can tell what kind it is. Times are in ticks, as an improver gets them."""

from collections import Counter
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from evolution.improvers import predefined
from evolution.kernels.compiled import NEVER, Array

_STAGES_SHOWN, _JOBS_SHOWN, _OPERATIONS_SHOWN, _OPTIONS_SHOWN = 20, 3, 8, 6


class Range(NamedTuple):
    """The least, the mean and the largest of some numbers."""

    least: float = 0
    mean: float = 0
    most: float = 0

    @classmethod
    def of(cls, values: ArrayLike) -> "Range":
        numbers = np.asarray(values, float)
        return cls(float(numbers.min()), float(numbers.mean()), float(numbers.max())) if numbers.size else cls()

    def __str__(self) -> str:
        if self.least == self.most:
            return f"all {self.least:.10g}"
        return f"{round(self.least, 2):.10g} to {round(self.most, 2):.10g}, mean {round(self.mean, 1):.10g}"


_NOTHING = Range()


class Stage(NamedTuple):
    """A group of machines that share operations with each other, and with no machine outside."""

    machines: int = 1
    operations: int = 1
    equal_share: float = 1  # of its operations: those that can use all its machines, and take the same time on each
    available: float = 1  # the share of all time in which its machines can work
    busy_until: float = 1  # if its machines did their least work without a gap or a setup
    mean_setup: float = 0


@dataclass(frozen=True)
class Portrait:
    """What a prompt sees as `portrait`. The defaults are an example."""

    operations_a_job: Range = _NOTHING
    options_an_operation: Range = _NOTHING
    durations: Range = _NOTHING
    routes: int = 1  # distinct sequences of stages
    commonest_route: int = 1  # its number of jobs
    is_flow_line: bool = False  # whether all jobs visit the stages in one order, though they may skip some
    skipping_jobs: int = 0
    stage_count: int = 1
    stages: tuple[Stage, ...] = (Stage(),)  # in the order of a flow line, or else the busiest first
    machine_loads: Range = _NOTHING
    families: int = 0
    setups: Range = _NOTHING
    jobs_of_one_family: int = 0
    periods: tuple[int, ...] = ()
    downtimes: int = 0
    unbroken: int = 0  # operations that may not pause
    releases: Range = _NOTHING
    due_dates: Range | None = None
    allowances: Range = _NOTHING  # from release to due date, over the job's least work
    weights: Range = _NOTHING
    pinned: int = 0
    in_lots: int = 0
    resources: tuple[str, ...] = ()  # the busiest, each in words
    examples: tuple[str, ...] = ()  # the first operations of a few jobs


def portrait_of(shop: predefined.Shop) -> Portrait:
    from scipy.sparse import coo_array, csgraph  # late, since most runs need no portrait

    count = len(shop.job)
    options = np.diff(shop.first_option)
    owner = np.repeat(np.arange(count), options)
    shortest = np.minimum.reduceat(shop.duration, shop.first_option[:-1])
    first_machine = shop.machine[shop.first_option[:-1]]
    links = coo_array((np.ones(len(owner)), (first_machine[owner], shop.machine)), (shop.machines, shop.machines))
    stage_of_machine = csgraph.connected_components(links, directed=False)[1]
    stage_of = stage_of_machine[first_machine]
    routes = Counter(tuple(route.tolist()) for route in np.split(stage_of, shop.first_operation[1:-1]))
    line = _flow_line(routes) if shop.is_chain else None
    work = np.bincount(stage_of, shortest)
    shown = line or sorted(set(stage_of.tolist()), key=lambda stage: -work[stage] / (stage_of_machine == stage).sum())
    longest = np.maximum.reduceat(shop.duration, shop.first_option[:-1])
    stages = [
        _stage(shop, stage_of_machine == each, stage_of == each, shortest, longest) for each in shown[:_STAGES_SHOWN]
    ]
    has_due = shop.due < NEVER
    job_work = np.maximum(np.add.reduceat(shortest, shop.first_operation[:-1]), 1)
    families = np.split(shop.family, shop.first_operation[1:-1])
    return Portrait(
        operations_a_job=Range.of(np.diff(shop.first_operation)),
        options_an_operation=Range.of(options),
        durations=Range.of(shop.duration),
        routes=len(routes),
        commonest_route=max(routes.values()),
        is_flow_line=line is not None,
        skipping_jobs=sum(jobs for route, jobs in routes.items() if len(route) < len(line or ())),
        stage_count=len(shown),
        stages=tuple(stages),
        resources=_resources(shop, options[owner]),
        machine_loads=Range.of(np.bincount(shop.machine, shop.duration / options[owner]).round()),
        families=len(set(shop.family.tolist()) - {0}),
        setups=Range.of(shop.setup[shop.setup > 0]),
        jobs_of_one_family=sum(len(set(each.tolist()) - {0}) == 1 for each in families),
        periods=tuple(sorted(set(shop.period.tolist()) - {0})),
        downtimes=len(shop.downtime_start) + int(np.diff(shop.first_span)[shop.period == 0].sum()),
        unbroken=int((shop.pauses == 0).sum()),
        releases=Range.of(shop.release),
        due_dates=Range.of(shop.due[has_due]) if has_due.any() else None,
        allowances=Range.of(((shop.due - shop.release) / job_work)[has_due]),
        weights=Range.of(shop.weight),
        pinned=int((shop.latest_end < NEVER).sum()),
        in_lots=int((shop.lot > 0).sum()),
        examples=tuple(_example(shop, job) for job in range(min(_JOBS_SHOWN, len(shop.due)))),
    )


def _resources(shop: predefined.Shop, rivals: Array) -> tuple[str, ...]:
    """`rivals` is the number of options of each option's operation."""
    if not len(shop.hold):
        return ()
    holder = np.repeat(np.arange(len(shop.hours)), np.diff(shop.first_hold))
    whole, brief = (np.bincount(shop.station, time / rivals)[holder] for time in (shop.duration, shop.setup_part))
    first, last, _, is_for_setup, resource = shop.hold.T
    work = np.bincount(resource, np.where(is_for_setup, brief, whole))
    units = dict(zip(resource.tolist(), (last - first + 1).tolist(), strict=True))
    busiest = sorted(units, key=lambda each: -work[each] / units[each])[:_STAGES_SHOWN]
    return tuple(f"resource {each}: {units[each]}, {work[each]:.0f}" for each in busiest)


def _flow_line(routes: Counter[tuple[int, ...]]) -> list[int] | None:
    """The stages in the order in which every job visits them, or None if there is no such order."""
    sorter = TopologicalSorter[int]()
    for route in routes:
        sorter.add(route[0])
        for earlier, later in pairwise(route):
            sorter.add(later, earlier)
    try:
        return list(sorter.static_order())
    except CycleError:
        return None


def _stage(shop: predefined.Shop, has_machine: Array, has_operation: Array, shortest: Array, longest: Array) -> Stage:
    machines = np.flatnonzero(has_machine)
    is_equal = (longest == shortest) & (np.diff(shop.first_option) == len(machines))
    available = float(np.mean([_available(shop, machine) for machine in machines.tolist()]))
    families = np.unique(shop.family[has_operation])
    setups = shop.setup[shop.setup_table[machines[0]]][np.ix_(families, families)]
    return Stage(
        machines=len(machines),
        operations=int(has_operation.sum()),
        equal_share=float(is_equal[has_operation].mean()),
        available=available,
        busy_until=float(shortest[has_operation].sum() / len(machines) / available),
        mean_setup=float(setups.mean()),
    )


def _available(shop: predefined.Shop, machine: int) -> float:
    """The share of its repeating calendar in which the machine can work."""
    period = shop.period[machine]
    if not period:
        return 1.0
    spans = slice(shop.first_span[machine], shop.first_span[machine + 1])
    starts, ends = shop.span_start[spans], shop.span_end[spans]
    return float(1 - (ends - np.maximum(starts, ends[-1] - period)).clip(0).sum() / period)


def _example(shop: predefined.Shop, job: int) -> str:
    steps = []
    for operation in range(shop.first_operation[job], shop.first_operation[job + 1])[:_OPERATIONS_SHOWN]:
        options = range(shop.first_option[operation], shop.first_option[operation + 1])
        times = [f"{shop.machine[option]}: {shop.duration[option]}" for option in options[:_OPTIONS_SHOWN]]
        more = ", ..." if len(options) > _OPTIONS_SHOWN else ""
        family = f" family {shop.family[operation]}" if shop.family[operation] else ""
        steps.append("{" + ", ".join(times) + more + "}" + family)
    return " -> ".join(steps)
