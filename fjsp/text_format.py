"""The usual text format: a header `jobs machines`, then one job a line."""

from collections.abc import Iterator
from pathlib import Path

from fjsp.errors import InputError, quoted
from fjsp.instance import Instance, Job, Operation, Option


def parse_text(text: str, path: Path) -> Instance:
    lines = [(number, line.split()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    if not lines:
        raise InputError(f"{path}: the file is empty")
    (number, header), *body = lines
    words, place = iter(header), f"{path}, line {number}"
    job_count, machine_count = _take(words, place, "the job count"), _take(words, place, "the machine count")
    if not job_count or job_count != len(body):
        raise InputError(f"{place}: the header promises {job_count} jobs, but {len(body)} lines follow")
    jobs = tuple(
        Job(str(index), _operations(iter(line), machine_count, f"{path}, line {number}"))
        for index, (number, line) in enumerate(body, 1)
    )
    return Instance(path.stem, jobs, tuple(str(machine + 1) for machine in range(machine_count)))


def _take(words: Iterator[str], place: str, what: str) -> int:
    word = next(words, None)
    if word is None:
        raise InputError(f"{place}: the line ends where {what} should be")
    if not (word.isascii() and word.isdigit() and len(word) < 13):
        raise InputError(f"{place}: {what} should be a whole number from 0, not {quoted(word)}")
    return int(word)


def _operations(words: Iterator[str], machine_count: int, place: str) -> tuple[Operation, ...]:
    operations = []
    for index in range(1, _take(words, place, "the operation count") + 1):
        options: dict[int, Option] = {}
        for _ in range(_take(words, place, f"the option count of operation {index}")):
            machine = _take(words, place, f"a machine of operation {index}")
            option = Option(machine - 1, _take(words, place, f"a time of operation {index}"))
            if not 1 <= machine <= machine_count:
                raise InputError(f"{place}: machine {machine} is outside 1 to {machine_count}")
            if options.setdefault(machine, option) != option:
                raise InputError(f"{place}: operation {index} has two times on machine {machine}")
        if not options:
            raise InputError(f"{place}: operation {index} has no machine")
        operations.append(Operation(str(index), tuple(options.values())))
    if not operations:
        raise InputError(f"{place}: the job has no operation")
    if (extra := next(words, None)) is not None:
        raise InputError(f"{place}: {quoted(extra)} is left over after the last operation")
    return tuple(operations)
