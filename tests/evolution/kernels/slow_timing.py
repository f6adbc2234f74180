"""Time operations tick by tick, from the instance alone."""

from itertools import accumulate, count

from fjsp.schedule import Placement, Schedule
from fjsp.setups import SetupTimes


def is_working(availability, tick):
    spans, period, downtime = availability
    if any(since <= tick < until for since, until in downtime):
        return False
    while period and tick >= spans[-1][1]:
        tick -= period
    return not any(since <= tick < until for since, until in spans)


def end_by_ticks(availability, time, work):
    while work:
        if is_working(availability, time):
            work -= 1
        time += 1
    return time


class SlowTiming:
    """Operations are numbered job after job, and machines factory after factory. Each goes last on its machine."""

    def __init__(self, instance):
        self.instance, self.steps, self.setups = instance, instance.operations, SetupTimes(instance)
        self.first = [0, *accumulate(len(job.operations) for job in instance.jobs)]
        self.job = [number for number, job in enumerate(instance.jobs) for _ in job.operations]
        self.lags = [self._lags(operation) for operation in range(len(self.steps))]
        self.placed, self.last = {}, {}

    def _lags(self, operation):
        """By predecessor."""
        jobs, first = self.instance.jobs, self.first[self.job[operation]]
        job = jobs[self.job[operation]]
        own = {first + each: job.operations[each].lag for each in job.before(operation - first)}
        return own or {self.first[part] + each: 0 for part in job.after for each in jobs[part].lasts()}

    def ready(self, operation):
        ends = [self.placed[other].end + lag for other, lag in self.lags[operation].items()]
        return max([self.instance.jobs[self.job[operation]].release, *ends])

    def free(self, machine):
        return self.placed[self.last[machine]].end if machine in self.last else 0

    def duration(self, operation, machine):
        return dict(self.steps[operation].options)[machine % len(self.instance.machines)]

    def setup(self, operation, machine):
        source = self.steps[self.last[machine]].family if machine in self.last else None
        return self.setups.between(machine % len(self.instance.machines), source, self.steps[operation].family)

    def start(self, operation, machine):
        earliest = max(self.ready(operation), self.worked(machine, self.free(machine), self.setup(operation, machine)))
        if self.duration(operation, machine) == 0 < earliest == self.worked(machine, earliest - 1, 1):
            return earliest
        unbroken = 1 if self.steps[operation].pauses else max(1, self.duration(operation, machine))
        return next(time for time in count(earliest) if self.worked(machine, time, unbroken) == time + unbroken)

    def worked(self, machine, time, work):
        return end_by_ticks(self.instance.availability(machine % len(self.instance.machines)), time, work)

    def place(self, operation, machine):
        job, start = self.job[operation], self.start(operation, machine)
        end = self.worked(machine, start, self.duration(operation, machine))
        factory, within = divmod(machine, len(self.instance.machines))
        self.placed[operation] = Placement(job, operation - self.first[job], within, start, end, factory)
        self.last[machine] = operation

    @property
    def schedule(self):
        return Schedule(self.instance, tuple(placed for _, placed in sorted(self.placed.items())))


def timed_slowly(instance, shop, sequence, choice):
    """Raises KeyError if an operation comes before its predecessor."""
    timing = SlowTiming(instance)
    for operation in map(int, sequence):
        timing.place(operation, int(shop.machine[choice[operation]]))
    return timing
