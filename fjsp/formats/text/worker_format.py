"""This module reads FJSSP-W, the flexible job shop with workers of Hutter et al.

The header is `jobs machines workers`. A job has its number of operations, an operation its number of machines, and a
machine its own number, its number of workers, and `worker time` pairs.
"""

from collections.abc import Iterator
from dataclasses import replace

from fjsp.errors import InputError, quoted
from fjsp.formats.building.builder import ShopBuilder
from fjsp.formats.building.keys import OperationKeys, ResourceKeys
from fjsp.formats.numerals import TimeReader
from fjsp.formats.read_options import ReadOptions
from fjsp.formats.text.tokens import Tokens
from fjsp.instance import Instance
from fjsp.limits import check_limit

_HEADER = ("jobs", "machines", "workers")
_Entry = tuple[int, int]  # where a machine stands among the numbers, and where one of its workers does


def parse_workers(numbers: Tokens, options: ReadOptions) -> Instance:
    if numbers.line_ends[0] != 3:
        raise InputError(f"{numbers.place(0)}: the header should be `jobs machines workers`")
    jobs, machines, workers = (numbers.whole(at, f"the number of {what}") for at, what in enumerate(_HEADER))
    check_limit("machines", machines, numbers.place(0))
    check_limit("units of resources", workers, numbers.place(0))
    layout = list(_Layout(numbers).operations(jobs))
    entries = [entry for _, _, own in layout for entry in own]
    if not entries:
        raise InputError(f"{numbers.place(0)}: the number of jobs is 0")
    machine_at = {at: numbers.whole(at, "a machine") for at, _ in entries}
    worker_at = {at: numbers.whole(at, "a worker") for _, at in entries}
    builder = ShopBuilder(numbers.path, numbers.machine_names(machine_at, machines))
    builder.resources = {f"W{name}": ResourceKeys() for name in numbers.machine_names(worker_at, workers, "worker")}
    time = TimeReader((numbers.words[at + 1] for at in worker_at), options.decimal, "point")
    for job, step, own in layout:
        place = numbers.place(own[0][0])
        times = tuple((str(machine_at[on]), f"W{worker_at[by]}", time(numbers.words[by + 1], place)) for on, by in own)
        keys = builder.operation_keys[str(job), str(step)] = OperationKeys(resource_times=times)
        builder.add_operation(str(job), str(step), keys.shortest_times().items(), place)
    return replace(builder.build(numbers.path.stem), layout="a flexible job shop with workers in text")


class _Layout:
    """This finds where each number stands, without reading any but the counts."""

    def __init__(self, numbers: Tokens) -> None:
        self._numbers, self._at = numbers, len(_HEADER)

    def operations(self, jobs: int) -> Iterator[tuple[int, int, list[_Entry]]]:
        numbers = self._numbers
        for job in range(1, jobs + 1):
            for step in range(1, self._count(f"the number of operations of job {job}") + 1):
                entries: list[_Entry] = []
                for _ in range(self._count(f"the number of machines of job {job} operation {step}")):
                    machine, self._at = self._at, self._at + 1
                    end = 2 * self._count(f"the number of workers in job {job} operation {step}") + self._at
                    if end > len(numbers.words):
                        raise InputError(f"{numbers.place(end)}: job {job} breaks off in operation {step}")
                    entries += [(machine, worker) for worker in range(self._at, end, 2)]
                    self._at = end
                yield job, step, entries
        if self._at < len(numbers.words):
            left = quoted(numbers.words[self._at])
            raise InputError(f"{numbers.place(self._at)}: {left} is left over after the header's {jobs} jobs")

    def _count(self, what: str) -> int:
        if self._at >= len(self._numbers.words):
            raise InputError(f"{self._numbers.place(self._at)}: the numbers end where {what} should be")
        if not (count := self._numbers.whole(self._at, what)):
            raise InputError(f"{self._numbers.place(self._at)}: {what} is 0")
        self._at += 1
        return count
