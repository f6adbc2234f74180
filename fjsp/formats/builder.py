"""Collect a shop option by option. Every reader ends here, so every format gets the same checks."""

from collections.abc import Iterable
from decimal import Decimal, DecimalException
from numbers import Real

from fjsp.errors import InputError, quoted, warn
from fjsp.instance import Instance, Job, Operation, Option
from fjsp.limits import MOST_DECIMALS, MOST_TICKS, check_limit

Time = int | Decimal
_LEAST_DECIMALS = 4  # times are never rounded more coarsely


def exact_time(value: object, place: object) -> Time:
    """A float counts as the decimal that it was typed as, without its binary noise."""
    if type(value) is int and 0 <= value < MOST_TICKS:
        return value
    try:
        if isinstance(value, bool) or not isinstance(value, Real | Decimal | str):
            raise DecimalException
        time = Decimal(value if isinstance(value, Decimal | str | int) else f"{float(value):.15g}")
        if not time.is_finite() or "_" in str(value):
            raise DecimalException
    except (DecimalException, ValueError):
        raise InputError(f"{place}: the time {quoted(value)} is not a number") from None
    if not 0 <= time < MOST_TICKS:
        raise InputError(f"{place}: the time {quoted(value)} is {'negative' if time < 0 else 'too large'}")
    time = round(time, 12)
    return int(time) if time == int(time) else time.normalize()


class ShopBuilder:
    """Gathers what a reader finds, checks it, and makes the Instance."""

    def __init__(self, origin: object, machines: Iterable[str] = ()) -> None:
        self.origin = origin
        self.machines = {name: index for index, name in enumerate(dict.fromkeys(machines))}
        self.jobs: dict[str, dict[str, dict[int, Time]]] = {}
        self._operations = self._options = 0

    def add_operation(self, job: str, operation: str, times: Iterable[tuple[str, Time]], place: object) -> None:
        """Calling it again for one operation adds more machines to it."""
        steps = self.jobs.setdefault(job, {})
        self._operations += operation not in steps
        options = steps.setdefault(operation, {})
        for machine, time in times:
            known = options.setdefault(self.machines.setdefault(machine, len(self.machines)), time)
            self._options += 1
            if known != time:
                about = f"job {job} operation {operation} has two times on machine {machine}"
                raise InputError(f"{place}: {about}, {known} and {time}")
        if not options:
            raise InputError(f"{place}: job {job} operation {operation} has no machine")
        check_limit("operations", self._operations, place)
        check_limit("options", self._options, place)
        check_limit("machines", len(self.machines), place)

    def build(self, name: str) -> Instance:
        if not self.jobs:
            raise InputError(f"{self.origin}: there is no job")
        decimals = self._decimals()
        scale = 10**decimals

        def operation(label: str, times: dict[int, Time]) -> Operation:
            # In machine order, so that one shop gives one run whatever file it came from.
            return Operation(label, tuple(Option(machine, round(times[machine] * scale)) for machine in sorted(times)))

        jobs = tuple(Job(job, tuple(operation(*step) for step in steps.items())) for job, steps in self.jobs.items())
        return Instance(name, jobs, tuple(self.machines), decimals)

    def _decimals(self) -> int:
        every = [times.values() for steps in self.jobs.values() for times in steps.values()]
        fractions = {time for times in every for time in times if isinstance(time, Decimal)}
        needed = max((-int(time.as_tuple().exponent) for time in fractions), default=0)
        # The decoder sorts by start time and position in one 64-bit key.
        horizon, most = sum(map(max, every)), min(MOST_TICKS, 2**61 // len(every))
        for decimals in range(min(needed, MOST_DECIMALS), min(needed, _LEAST_DECIMALS) - 1, -1):
            if horizon * 10**decimals < most:
                if decimals < needed:
                    warn(f"{self.origin}: times are rounded to {decimals} decimals")
                return decimals
        raise InputError(f"{self.origin}: the times add up to too much; use a larger unit or fewer decimals")
