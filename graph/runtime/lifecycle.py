"""A run and learning share this life cycle: set up, work in a thread with the agents beside it, and finish."""

import contextlib
import threading
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Generic, Protocol, TypeVar

import anyio
import anyio.to_thread

from agents.llm.budget import Budget
from agents.reply_parsing import Unusable, defines_rule
from agents.role import Log
from evolution.kernels.solutions import Solutions
from evolution.operators.operator import Operator
from fjsp.errors import InputError
from fjsp.garbage_collection import without_collecting
from graph.config.run_inputs import RunInputs
from graph.config.team_inputs import TeamInputs, secrets_in
from graph.cycle.agent_loop import AgentLoop, load_libraries
from graph.cycle.drafts import ImproverGate
from graph.cycle.mailbox import Mailbox
from graph.cycle.validation import Validator
from graph.runtime.clock import Clock
from graph.runtime.sandbox_setup import probe_sandbox
from graph.runtime.warm_up import warm_up
from sandbox.launcher import shared_launcher
from sandbox.worker_handle import Limits
from traces.reading import Event, memory_in
from traces.totals import spent_in
from traces.writing import Listener, hide

Outcome = TypeVar("Outcome")


class MainLoop(Protocol):
    """A main loop works in a thread and calls the agents. It is the search of a run, or the cycles of learning."""

    def stop_reason(self) -> str | None:
        """Return why the loop should stop, or None if it should go on."""

    def halt(self, reason: str) -> None:
        """Make the loop stop within moments. Any thread may call this."""


class Output(Protocol):
    """An output writes down the agents' work."""

    log: Log

    def save_operator(self, operator: Operator) -> None:
        """Write an operator that has just passed validation."""


class LifeCycle(ABC, Generic[Outcome]):
    """Call `prepare`, which does all that can fail on bad input, then `execute`, and at last `close`.

    A subclass supplies the main loop and what is written. This class runs them, and sees to the sandbox, the agents,
    the time limit, a model's refusal and interruption.
    """

    loop: MainLoop
    validator: Validator
    output: Output
    improver_gate: ImproverGate | None = None

    def __init__(self, inputs: RunInputs, listeners: Sequence[Listener]) -> None:
        self.inputs = inputs
        self.listeners = listeners
        self.secrets = secrets_in(inputs.config)
        self.clock = Clock()
        self.budget = Budget(inputs.config.llm)
        self.memory: dict[str, Any] = dict.fromkeys(inputs.config.remembering_roles, "")
        self.callbacks: Any = None  # LangChain's
        self.resources = contextlib.ExitStack()
        self.time_limit = inputs.config.stop.seconds
        self.is_blocking = inputs.config.operators.swap == "blocking"
        self.has_result = False  # from then on, an interrupt still writes the folder
        self._stop_reason = "error"
        self._refusal: str | None = None

    @abstractmethod
    def set_up(self) -> None:
        """Open the folder, and set `loop`, `validator` and `output`. The sandbox and the kernels are ready by then."""

    @abstractmethod
    def work(self, agents: AgentLoop, improver_agents: AgentLoop) -> str:
        """Run the main loop, and return why it stopped. This is called in a thread, with the clock running."""

    @abstractmethod
    def finish(self, stop_reason: str) -> Outcome:
        """Write the results. This is called however the work has ended."""

    def prepare(self) -> None:
        """Compile the kernels, start the sandbox and set up the work, all before the clock starts."""
        inputs = self.inputs
        launcher = self.resources.enter_context(shared_launcher())  # it starts up while the kernels load
        has_rules = inputs.settings.dispatches or any(defines_rule(each.source) for each in inputs.initial)
        warm_up(replace(inputs.settings, dispatches=has_rules), inputs.shop, lambda: self.notify("compiling"))
        limits = Limits(inputs.config.sandbox.seconds, inputs.config.sandbox.memory_mb)
        self.sandbox = probe_sandbox(launcher, limits, inputs.config.sandbox.require)
        with without_collecting():
            self.set_up()
        for team in filter(self._needs, inputs.teams):
            load_libraries(team)

    async def execute(self) -> Outcome:
        """Work until something stops it. Even if this is cancelled, the results so far are written."""
        loops = [self._agent_loop(team) for team in self.inputs.teams]
        try:
            async with self._observed() as callbacks, anyio.create_task_group() as group:
                for agents in loops:
                    group.start_soon(self._run_agents, agents, callbacks)
                group.start_soon(self._run_main_loop, loops, group.cancel_scope)
        except BaseExceptionGroup as failures:
            self._stop_reason = "error"
            raise _first_of(failures) from None
        finally:
            for agents in loops:
                agents.mailbox.close()
            outcome = self.finish(self._stop_reason)
        if self._refusal:
            raise InputError(self._refusal)
        return outcome

    def carry_over(self, earlier: list[Event]) -> None:
        """Take what was spent and remembered from the trace, which also has what came after the last checkpoint."""
        self.budget.calls, self.budget.cost = spent_in(earlier)
        self.memory |= memory_in(earlier)

    def interrupt(self) -> None:
        self.loop.halt("interrupted")

    def close(self) -> None:
        self.resources.close()

    def checked(self, operator: Operator, origin: str, sample: Solutions | None = None) -> Operator:
        """Pass an operator from a file through the sandbox, or raise InputError.

        With a `sample` of solutions it is validated in full. Without one it has passed before, and is only loaded.
        """
        try:
            if sample is None:
                return self.validator.reload(operator)
            return self.validator.validate(operator, sample)
        except Unusable as problem:
            raise InputError(f"{origin}: {operator.name} cannot be used: {problem.detail}") from None

    def _agent_loop(self, team: TeamInputs) -> AgentLoop:
        return AgentLoop(
            inputs=team,
            settings=self.inputs.settings,
            secrets=self.secrets,
            mailbox=Mailbox(),
            validator=self.validator,
            improvers=self.improver_gate,
            budget=self.budget,
            memory=self.memory,
            is_blocking=self.is_blocking,
            log=self.output.log,
            notify=self.notify,
            save_operator=self.output.save_operator,
            on_bad_config=self._stop_as_refused,
        )

    def _needs(self, team: TeamInputs) -> bool:
        return bool(team.team.roles) and not self.loop.stop_reason()

    def _observed(self) -> contextlib.AbstractAsyncContextManager[Any]:
        """Return the context that gives the agents their callbacks. A run without agents does not load LangChain."""
        if not any(map(self._needs, self.inputs.teams)):
            return contextlib.nullcontext()
        from graph.cycle.callbacks import observed_run

        return observed_run(self.callbacks, {"shop": self.inputs.instance.name, "seed": self.inputs.config.seed})

    async def _run_agents(self, agents: AgentLoop, callbacks: Any) -> None:
        try:
            if self._needs(agents.inputs):
                await agents.run(callbacks)
            await anyio.sleep_forever()
        finally:
            self.interrupt()  # a thread cannot be cancelled, only asked to stop

    async def _run_main_loop(self, loops: list[AgentLoop], all_tasks: anyio.CancelScope) -> None:
        with contextlib.ExitStack() as timing:
            self.clock.start()
            self.notify("clock_started", seconds=self.clock())
            timing.callback(self.clock.stop)
            if self.time_limit is not None:
                self._halt_after(self.time_limit - self.clock(), timing)
            self._stop_reason = await anyio.to_thread.run_sync(lambda: self.work(*loops))
        all_tasks.cancel()

    def _halt_after(self, seconds: float, timing: contextlib.ExitStack) -> None:
        if seconds <= 0:
            self.loop.halt("seconds")
            return
        timer = threading.Timer(seconds, self.loop.halt, ["seconds"])
        timing.callback(timer.cancel)
        timer.start()

    def _stop_as_refused(self, detail: str) -> None:
        self._refusal = self._refusal or hide(detail, self.secrets)
        self.loop.halt("model_refused")

    def notify(self, event: str, **fields: object) -> None:
        """Tell the listeners of something that does not belong in the trace."""
        for listener in self.listeners:
            listener({"event": event, **fields})


def _first_of(error: BaseException) -> BaseException:
    return _first_of(error.exceptions[0]) if isinstance(error, BaseExceptionGroup) else error
