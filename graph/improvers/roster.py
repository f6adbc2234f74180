"""Decide which improvers take part in a run: the given ones, the library's that suit, and those that agents send."""

import contextlib
import math
import queue
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property

from agents.reply_parsing import Unusable
from agents.role import Log, TrialReport
from evolution.improvers import predefined
from evolution.improvers.checking import InvalidSolution
from evolution.improvers.shop_view import improvers_view
from evolution.improvers.slices import ImproverRecord, SlicePlanner, Turn
from evolution.kernels.solutions import Solutions
from evolution.operators.operator import Operator
from fjsp.errors import InputError, warn
from graph.config.improver_inputs import Improver, library_improvers
from graph.config.run_inputs import RunInputs
from graph.improvers.events import records_in, trial_start_in
from graph.improvers.scheduler import SliceScheduler
from graph.improvers.workers import ImproverWorkers
from sandbox.launcher import shared_launcher
from sandbox.messages import SandboxError
from sandbox.source_check import check_source
from sandbox.worker_handle import Limits
from traces.reading import Event


class ImproverRoster:
    """A run's improvers. It starts no process unless the run may have some."""

    def __init__(self, inputs: RunInputs, clock: Callable[[], float], resources: contextlib.ExitStack) -> None:
        self._inputs, self._clock, self._resources = inputs, clock, resources
        self.is_enabled = inputs.improvers.is_enabled
        self.arrivals: queue.SimpleQueue[Operator] = queue.SimpleQueue()  # from the agents, compiled
        self._chosen: list[Improver] = []
        self._restored: list[ImproverRecord] = []
        self._trial_start: Solutions | None = None
        self._refused: dict[str, SandboxError] = {}  # by name: why its code or its `suits` did not run
        self._has_arrived: dict[str, str] = {}  # each improver's name, by its source

    def start_launcher(self) -> None:
        """Call this early, so that Numba loads there while this process loads its kernels."""
        if self.is_enabled:
            self._launcher = self._resources.enter_context(shared_launcher(with_numba=True))

    @cached_property
    def view(self) -> predefined.Shop:
        return improvers_view(self._inputs.instance, self._inputs.objective, self._inputs.shop)

    @cached_property
    def _workers(self) -> ImproverWorkers:
        sandbox = self._inputs.config.sandbox
        workers = ImproverWorkers(
            self._launcher, Limits(sandbox.seconds, sandbox.memory_mb), self._inputs.shop, self.view
        )
        self._resources.callback(workers.close)
        return workers

    def choose(self) -> None:
        """Keep the improvers of a new run that suit its shop."""
        self._chosen = [each for each in self._inputs.improvers.given if self._suits(each)]
        if self._inputs.improvers.uses_library:
            taken = {text for each in self._chosen for text in (each.operator.name, each.operator.source)}
            operators = [each.operator for each in library_improvers()]
            if self.view.has_resources:  # the `suits` of one that knows nothing of them would not notice
                operators = [each for each in operators if "has_resources" in each.source]
            try:
                suited = self._workers.suited([each for each in operators if not {each.name, each.source} & taken])
            except SandboxError as error:
                warn(f"improvers: the library cannot be used here, so the run goes on without it: {error.detail}")
                return
            self._chosen += [Improver(each, "library") for each in suited]

    def restore(self, events: list[Event]) -> None:
        """Take over the improvers of a resumed run, with their records."""
        try:
            self._restored = records_in(events, self._inputs.shop)
            if self._restored:
                self._trial_start = trial_start_in(events, self._inputs.shop, self.view)
        except (KeyError, TypeError, ValueError, InvalidSolution):
            raise InputError("an improver's event in the trace is damaged, so the run cannot be resumed") from None

    def open(self, log: Log, save: Callable[[Improver], None]) -> SliceScheduler:
        """Put the chosen improvers on record, and return the scheduler that will run them."""
        inputs, self._save = self._inputs, save
        for improver in self._chosen:
            save(improver)
        records = [*self._restored, *(ImproverRecord(each.operator) for each in self._chosen)]
        self._has_arrived = {each.operator.source: each.operator.name for each in records}
        expects_more = bool(inputs.improvers.team.team.roles)
        starters = sum(not each.operator.cycle for each in records)
        planner = SlicePlanner(inputs.settings.threads, inputs.config.stop.seconds, expects_more, starters)
        self.scheduler = SliceScheduler(
            planner=planner,
            workers=self._workers,
            shop=inputs.shop,
            seed=inputs.settings.seed,
            clock=self._clock,
            log=log,
            records=records,
            trial_start=self._trial_start,
        )
        return self.scheduler

    def compile_all(self, start: Solutions, announce: Callable[[list[str]], None]) -> None:
        """Compile the improvers side by side, before the clock starts. One that fails loses its first turn."""
        for record in self.scheduler.records:
            if error := self._refused.get(record.operator.name):
                self._note_outcome(record, SandboxError("compile", error.detail), start)
        records = [each for each in self.scheduler.records if not each.is_retired]
        if missing := [each.operator.name for each in records if not self._workers.is_compiled(each.operator)]:
            announce(missing)
        with ThreadPoolExecutor(self._inputs.settings.threads, "compile") as threads:
            compiling = [threads.submit(self._workers.compile, each.operator, start) for each in records]
            try:
                for record, outcome in zip(records, compiling, strict=True):
                    self._note_outcome(record, outcome.exception(), start)
            except KeyboardInterrupt:
                self._workers.close()
                raise

    def validate(self, candidate: Operator, start: Solutions, is_draft: bool) -> None:
        """Compile and try an agent's improver beside the search. Raises Unusable with what its author should change."""
        if twin := self._has_arrived.get(candidate.source):
            raise Unusable("duplicate", f"it is the same code as {twin}; try another idea")
        try:
            check_source(candidate.source, may_compile=True)
            if not self._workers.suited([candidate]):
                raise Unusable("unsuited", "its `suits` returns False for this very shop")
            self._workers.compile(candidate, start)
        except SandboxError as error:
            raise Unusable(error.reason, error.detail) from None
        if is_draft:
            self._workers.release(candidate)

    def try_out(self, candidate: Operator, start: Solutions) -> TrialReport:
        """Give an agent's draft a trial like any improver's, whose result is thrown away. Raises Unusable."""
        self.validate(candidate, start, is_draft=False)
        scheduler, value_of = self.scheduler, self._inputs.shop.value_of
        start = scheduler.trial_start or start
        seconds = scheduler.planner.trial_lengths[-1]
        try:
            reached = value_of(self._workers.run(candidate, start, seconds, scheduler.seed).solution.cost[0])
        except SandboxError as error:
            raise Unusable(error.reason, error.detail) from None
        finally:
            self._workers.release(candidate)
        text = f"In {seconds:.1f} s it took the objective from {value_of(start.cost[0])} to {reached}."
        if (best := min((each.trial_cost for each in list(scheduler.records)), default=math.inf)) < math.inf:
            text += f" The best trial of any other improver reached {value_of(best)}."
        return TrialReport.of(text, reached)

    def admit(self, operator: Operator) -> None:
        """Put a validated improver on record, and hand it to the search's thread."""
        self._has_arrived[operator.source] = operator.name
        self._save(Improver(operator, "team"))
        self.arrivals.put(operator)

    def _suits(self, improver: Improver) -> bool:
        name = improver.operator.name
        try:
            suits = bool(self._workers.suited([improver.operator]))
        except SandboxError as error:
            self._refused[name] = error  # it goes on record, with this reason
            return True
        if not suits and improver.origin != "previous":
            warn(f"improvers: {name} is left out, since its `suits` does not accept this shop")
        return suits

    def _note_outcome(self, record: ImproverRecord, error: BaseException | None, start: Solutions) -> None:
        if isinstance(error, SandboxError):
            turn = Turn(record, self.scheduler.planner.trial_lengths[-1], is_trial=True)
            self.scheduler.note_failure(turn, float(start.cost[0]), 0, error)
        elif error:
            raise error
