"""This module reads the usual text formats, which have a header `jobs machines` and then each job's numbers.

fjs: the operation count, then for each operation its option count and `machine time` pairs.
     Setup matrices may follow the jobs.
classic: one `machine time` pair for each operation.
"""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from fjsp.errors import InputError, quoted
from fjsp.formats.building.builder import ShopBuilder
from fjsp.formats.numerals import TimeReader
from fjsp.formats.read_options import ReadOptions
from fjsp.formats.text.graph_format import looks_like_graph, parse_graph
from fjsp.formats.text.matrix_formats import parse_matrices
from fjsp.formats.text.setup_matrices import add_setup_matrices, looks_like_matrices
from fjsp.formats.text.tokens import Tokens
from fjsp.formats.text.worker_format import parse_workers
from fjsp.instance import Instance
from fjsp.limits import check_limit

_MOST_TRIED_AGAIN = 200_000  # numbers, so that a huge file is still refused quickly


def parse_text(text: str, path: Path, options: ReadOptions) -> Instance:
    """Read a text instance in whichever format fits it. One that fits two formats is refused."""
    numbers = Tokens(text, path)
    if options.format == "workers" or (not options.format and path.suffix.lower() == ".fjsw"):
        return parse_workers(numbers, options)
    is_named = options.format in ("matrices", "flow")
    if (is_named or numbers.line_ends[0] > 3 or numbers.has_headings) and (shop := parse_matrices(numbers, options)):
        return shop
    if is_named:
        raise InputError(f"{numbers.place(0)}: the numbers after this header `jobs machines` do not fit read.format")
    on_first_line = numbers.line_ends[0]
    found: dict[Instance, str] = {}
    errors = []
    kinds = [options.format] if options.format else ["fjs", "classic"]
    header_lengths = [on_first_line] if on_first_line in (2, 3) else [2, 3]
    for kind in kinds:
        for header in header_lengths:
            try:
                found.setdefault(_Attempt(numbers, kind, header, options).instance(), kind)
            except InputError as error:
                errors.append(error)
    if len(set(found.values())) > 1:
        raise InputError(f"{path}: reads as two different shops; set read.format to fjs (flexible) or classic")
    if len(found) > 1:
        raise InputError(f"{path}: the header could have two numbers or three; put it on a line of its own")
    if found:
        return next(iter(found))
    # The richer formats come last, so that they never cast doubt on a file that fits a plain one.
    if not options.format and on_first_line == 3:
        with contextlib.suppress(InputError):
            return parse_workers(numbers, options)
    if not options.format and looks_like_graph(numbers):
        return parse_graph(numbers, options)
    if options.format != "classic" and (shop := _with_setups(numbers, options)):
        return shop
    if not options.format and (shop := parse_matrices(numbers, options)):
        return shop
    raise _swapped_pairs_error(numbers, options) or _classic_format_error(numbers, options) or errors[0]


def _swapped_pairs_error(numbers: Tokens, options: ReadOptions) -> InputError | None:
    """Return an error that names read.pairs, if the file would fit with the time before the machine."""
    if options.pairs or numbers.line_ends[0] not in (2, 3) or len(numbers.words) > _MOST_TRIED_AGAIN:
        return None
    for kind in ("fjs", "classic"):
        try:
            _Attempt(numbers, kind, numbers.line_ends[0], replace(options, pairs="time-machine")).instance()
        except InputError:
            continue
        problem = "its pairs do not fit as `machine time`, but would as `time machine`"
        return InputError(
            f"{numbers.place(numbers.line_ends[0])}: {problem}; if they are, set read.pairs to time-machine"
        )
    return None


def _with_setups(numbers: Tokens, options: ReadOptions) -> Instance | None:
    """Read the flexible format with setup matrices. Return None unless something like a matrix follows the jobs."""
    if numbers.line_ends[0] not in (2, 3):
        return None
    try:
        if _MOST_TRIED_AGAIN < len(numbers.words) < numbers.whole(0, "the number of jobs") ** 2:
            return None  # too few for even one matrix
        attempt = _Attempt(numbers, "fjs", numbers.line_ends[0], options)
        end = attempt.end_of_jobs()
    except InputError:
        return None
    return attempt.instance(matrices_at=end) if looks_like_matrices(numbers, end) else None


def _classic_format_error(numbers: Tokens, options: ReadOptions) -> InputError | None:
    """Return a more helpful error for a file that is nearly a classic job shop, or None for any other."""
    header, *body = numbers.line_lengths(0, most=100_000)
    is_pairs = header == 2 and numbers.words[0] == str(len(body)) and not any(length % 2 for length in body)
    if is_pairs and not options.format:
        try:
            _Attempt(numbers, "classic", 2, ReadOptions("classic")).instance()
        except InputError as error:
            return error if len(set(body)) == 1 and numbers.words[1] == str(body[0] // 2) else None
        return InputError(
            f"{numbers.place(header)}: does not fit the flexible format. It would fit the classic one, but its jobs "
            "do not visit each machine once; if that is right, set read.format to classic"
        )
    return None


class _Attempt:
    """An attempt reads the numbers in one format, with a header of one length."""

    def __init__(self, numbers: Tokens, kind: str, header: int, options: ReadOptions) -> None:
        self._numbers, self._words, self._kind, self._options = numbers, numbers.words, kind, options
        self._at = 0  # the position of the next word
        self._end = len(numbers.words)  # where the present job's words end at the latest
        self._operations = 0
        self._jobs, self._machines = self._count("the number of jobs"), self._count("the number of machines")
        check_limit("jobs", self._jobs, numbers.place(0))
        check_limit("machines", self._machines, numbers.place(0))
        self._at = header
        # With a line for each job, a job must fill its line: a slip cannot shift into the next.
        self._line_ends = [end for end in numbers.line_ends if end > header]
        self._is_by_line = len(self._line_ends) == self._jobs and header in numbers.line_ends

    def end_of_jobs(self) -> int:
        """Return where the jobs end. Nothing is built, so a file beyond the limits is refused cheaply."""
        start = self._at
        for _ in self._layout():
            pass
        end = self._at
        self._at = start
        self._operations = 0
        return end

    def instance(self, matrices_at: int | None = None) -> Instance:
        start = self._at
        if matrices_at is None and (end := self.end_of_jobs()) < len(self._words):
            left = f"{len(self._words) - end}, from {quoted(self._words[end])}"
            raise InputError(
                f"{self._numbers.place(end)}: numbers are left over after the header's {self._jobs} jobs ({left})"
            )
        layout = list(self._layout())
        words, place = self._words, self._numbers.place
        to_machine, to_time = (1, 0) if self._options.pairs == "time-machine" else (0, 1)
        machines = {at: self._numbers.whole(at + to_machine, "a machine") for _, _, pairs in layout for at in pairs}
        names = self._numbers.machine_names(machines, self._machines)
        if self._kind == "classic" and not self._options.format:
            visits = {(job, machines[pairs[0]]) for job, _, pairs in layout}
            if not len(visits) == len(layout) == self._jobs * self._machines:
                raise InputError(f"{place(start)}: the jobs do not visit each machine once")

        builder = ShopBuilder(self._numbers.path, names)
        cells = [] if matrices_at is None else words[matrices_at:]
        time = TimeReader([*(words[at + to_time] for at in machines), *cells], self._options.decimal, "point")
        for job, step, pairs in layout:
            here = place(pairs[0])
            builder.add_operation(
                str(job), str(step), [(str(machines[at]), time(words[at + to_time], here)) for at in pairs], here
            )
        if matrices_at is not None:
            add_setup_matrices(builder, self._numbers, matrices_at, time)
        layout_name = "a flexible job shop in text" if self._kind == "fjs" else "a classic job shop in text"
        return replace(builder.build(self._numbers.path.stem), layout=layout_name)

    def _layout(self) -> Iterator[tuple[int, int, range]]:
        """Yield each operation's job and number, and where its machines stand. A machine's time comes next."""
        for job in range(1, self._jobs + 1):
            self._end = self._line_ends[job - 1] if self._is_by_line else len(self._words)
            if self._at >= len(self._words):
                raise self._error(f"the header promises {self._jobs} jobs, but the file ends after {job - 1}")
            if self._kind == "fjs":
                steps = self._count(f"the number of operations of job {job}")
            elif self._is_by_line:
                steps = (self._end - self._at + 1) // 2
            else:
                steps = self._machines
            self._operations += steps
            check_limit("operations", self._operations, self._numbers.place(self._at - 1))
            for step in range(1, steps + 1):
                yield job, step, self._pairs(job, step)
            if self._is_by_line and self._at < self._end:
                raise self._error(f"{quoted(self._words[self._at])} is left over after the last operation of job {job}")

    def _pairs(self, job: int, step: int) -> range:
        if self._kind == "fjs" and self._at < self._end and self._words[self._at] == "0":
            raise self._error(f"job {job} operation {step} has no machine")
        count = self._count(f"the number of machines of job {job} operation {step}") if self._kind == "fjs" else 1
        start, self._at = self._at, self._at + 2 * count
        if self._at > self._end:
            raise InputError(f"{self._numbers.place(self._end - 1)}: job {job} breaks off in operation {step}")
        return range(start, self._at, 2)

    def _count(self, what: str) -> int:
        if self._at >= self._end:
            raise InputError(f"{self._numbers.place(self._end - 1)}: the numbers end where {what} should be")
        count = self._numbers.whole(self._at, what)
        if count == 0:
            raise self._error(f"{what} is 0")
        self._at += 1
        return count

    def _error(self, problem: str) -> InputError:
        return InputError(f"{self._numbers.place(self._at)}: {problem}")
