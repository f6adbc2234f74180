"""One run from start to end: the search thread, and the agents beside it."""

import contextlib
import threading
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any

import anyio
import anyio.to_thread

from agents.llm.budget import Budget
from agents.reply_parsing import Unusable, defines_rule
from evolution.earlier_starts import earlier_starts
from evolution.kernels.solutions import Solutions
from evolution.operators.operator import Operator
from evolution.search import Search
from evolution.snapshot import Snapshot, take_snapshot
from evolution.state import SearchState
from evolution.stop_rules import CostTarget, GenerationLimit, MakespanTarget, ProvenBest, StopRule, TimeLimit
from fjsp.benchmarks.catalogue import recognise
from fjsp.errors import InputError, warn
from fjsp.times import to_number
from graph.config.run_inputs import RunInputs, resolved_config
from graph.config.team_inputs import secrets_in
from graph.config.trust import remember
from graph.cycle.agent_loop import AgentLoop, load_libraries
from graph.cycle.mailbox import Mailbox
from graph.cycle.sandboxed_operators import SandboxedOperators
from graph.cycle.validation import Validator
from graph.result import Result
from graph.runtime.clock import Clock
from graph.runtime.director import Director, Swap
from graph.runtime.live_director import LiveDirector, Policy
from graph.runtime.rising_bound import RisingBound
from graph.runtime.search_loop import SearchLoop
from graph.runtime.warm_up import warm_up
from graph.saving.advice import advice_on
from graph.saving.output import RunOutput, Subject
from sandbox.box import Box, Limits
from sandbox.launcher import Launcher, shared_launcher
from sandbox.level import level_of, shortfall
from traces.folder import RunFolder
from traces.writing import Listener, hide


class Run:
    """`prepare` does all that can fail on bad input, `execute` searches, and `close` frees everything."""

    def __init__(self, inputs: RunInputs, listeners: Sequence[Listener] = (), lower_bound: int | None = None) -> None:
        """A study passes the quick `lower_bound`, in ticks, that it has found already."""
        self.inputs, self.listeners, self._secrets = inputs, listeners, secrets_in(inputs.config)
        self.clock, self.budget = Clock(), Budget(inputs.config.llm)
        self.resources = contextlib.ExitStack()
        self.bound = RisingBound(inputs.instance, lower_bound)
        self.has_schedule = False
        self.plotly_url: str | None = None  # set by a study, whose reports share one copy
        self._reason = "error"
        self._bad_config: str | None = None

    def prepare(self) -> None:
        inputs, resources = self.inputs, self.resources
        launcher = resources.enter_context(shared_launcher())
        limits = Limits(inputs.config.sandbox.seconds, inputs.config.sandbox.memory_mb)
        self._workers = SandboxedOperators(launcher, limits)
        resources.callback(self._workers.keep_only, ())
        has_rules = inputs.settings.dispatches or any(defines_rule(each.source) for each in inputs.initial)
        warm_up(replace(inputs.settings, dispatches=has_rules), inputs.shop, self._announce_compilation)
        self.search = Search(inputs.shop, inputs.settings, self._workers, self.bound.quick)
        resources.callback(self.search.close)
        trials = SandboxedOperators(launcher, limits)
        self._validator = Validator(trials, self.search.reader, inputs.settings, limits.seconds)
        resources.callback(self._validator.close)
        self._guards = guards_of(launcher, limits, inputs.config.sandbox.require)
        self.begin()
        if inputs.agents.team.roles:  # a replay has none, and vouches for nothing
            remember(inputs.config)
        self.has_schedule = True
        self.loop.do_chores()
        if not self.loop.stop_reason():
            load_libraries(inputs.agents)
        if self.loop.state.makespan > self.bound.quick:
            self.bound.prepare()

    def begin(self) -> None:
        """Make the first state, and open the folder."""
        state, initial = self.first_state(), []
        for operator in self.inputs.initial:
            is_inherited = operator.name in self.inputs.inherited
            try:
                origin = "previous" if is_inherited else "operators.initial"
                initial.append(self.vetted(operator, origin, state.population.take([0, 1])))
            except InputError as error:
                if not is_inherited:
                    raise
                warn(f"{error}; the run starts without it")
        self.inputs = replace(self.inputs, initial=initial)
        self.open(RunFolder.create(self.inputs.config.out, self.inputs.instance.name), state)
        self.output.start(state, resolved_config(self.inputs))
        for operator in initial:
            self.output.keep(operator)
            self.loop.apply([Swap(operator, None)])

    def first_state(self) -> SearchState:
        return self.search.first_state(earlier_starts(self.inputs.instance, self.inputs.shop))

    def open(self, folder: RunFolder, state: SearchState) -> None:
        self.resources.callback(folder.close)
        inputs = self.inputs
        subject = Subject(inputs.instance, inputs.objective, inputs.shop, inputs.config.operators.swap)
        self.output = RunOutput(folder, subject, self._about(), self.clock, self._secrets, self.listeners)
        self.resources.callback(self.output.close)
        recorder, chores = self.output.recorder, partial(self._do_chores, state)
        self.loop = SearchLoop(self.search, state, self._workers, recorder, self.stop_rules(), chores)

    def vetted(self, operator: Operator, origin: str, sample: Solutions | None = None) -> Operator:
        """An operator from a file or a run folder, once it has been through the sandbox."""
        try:
            return self._validator.validate(operator, sample) if sample else self._validator.reload(operator)
        except Unusable as problem:
            raise InputError(f"{origin}: {operator.name} cannot be used: {problem.detail}") from None

    def stop_rules(self) -> list[StopRule]:
        stop = self.inputs.config.stop
        shop = self.inputs.shop
        rules: list[StopRule] = [ProvenBest(lambda: self.bound.value, shop.extras.goal.makespan if shop.extras else 1)]
        if stop.objective is not None:
            rules.append(CostTarget(int(Decimal(str(stop.objective)) * int(shop.costs_per_unit))))
        if stop.makespan is not None:
            rules.append(MakespanTarget(int(Decimal(str(stop.makespan)).scaleb(self.inputs.instance.decimals))))
        if stop.generations is not None:
            rules.append(GenerationLimit(stop.generations))
        if stop.seconds is not None:
            rules.append(TimeLimit(stop.seconds, self.clock))
        return rules

    def director(self, agents: AgentLoop) -> Director:
        inputs = self.inputs
        policy = Policy(
            designs=bool(inputs.agents.team.authors("start")),
            evolves=inputs.evolves,
            waits=inputs.config.operators.swap == "blocking",
            epsilon=inputs.epsilon,
            shares_cores=inputs.agents.is_offline,
            is_one_walk=self.search.parts.is_one_walk,
            wants_rules=inputs.settings.dispatches,
            seed=inputs.settings.seed,
            pace=self.search.engine.pace,
            horizon=inputs.config.stop.horizon,
        )

        def snapshot(state: SearchState) -> Snapshot:
            is_read = not inputs.agents.is_offline
            return take_snapshot(inputs.instance, inputs.objective, self.search, self.bound.value, state, is_read)

        return LiveDirector(policy, agents, self.output.recorder, snapshot, self.output.tally.cycles)

    async def execute(self) -> Result:
        """If it is cancelled, it still writes the best schedule so far."""
        output, mailbox = self.output, Mailbox()
        agents = AgentLoop(
            self.inputs.agents,
            self.inputs.settings,
            self._secrets,
            mailbox,
            self._validator,
            self.budget,
            output.log,
            output.keep,
            self._give_up,
        )
        try:
            async with anyio.create_task_group() as group:
                group.start_soon(self._run_agents, agents)
                group.start_soon(self._run_search, self.director(agents), group.cancel_scope)
        except BaseExceptionGroup as failures:
            self._reason = "error"
            raise first_of(failures) from None
        finally:
            mailbox.close()
            self.bound.collect(self._announce_bound, waits=True)
            notes = advice_on(
                output.tally, self.loop.state, self._reason, bool(self.inputs.agents.team.roles), self.inputs.evolves
            )
            result = output.finish(self.loop.state, self._reason, notes, self.plotly_url)
        if self._bad_config:
            raise InputError(self._bad_config)
        return result

    def interrupt(self) -> None:
        self.loop.halt("interrupted")

    def close(self) -> None:
        self.resources.close()

    async def _run_agents(self, agents: AgentLoop) -> None:
        try:
            if self.inputs.agents.team.roles and not self.loop.stop_reason():
                await agents.run()
            await anyio.sleep_forever()
        finally:
            self.interrupt()  # a thread cannot be cancelled, only asked

    async def _run_search(self, director: Director, everything: anyio.CancelScope) -> None:
        limit = self.inputs.config.stop.seconds
        timer = threading.Timer((limit or 0) - self.clock(), self.loop.halt, ["seconds"])
        self.clock.start()
        if self.loop.state.makespan > self.bound.quick:
            self.bound.start()
        if limit:
            timer.start()
        try:
            self._reason = await anyio.to_thread.run_sync(self.loop.run, director)
        finally:
            timer.cancel()
            self.clock.stop()
        everything.cancel()

    def _do_chores(self, state: SearchState) -> None:
        """A run that does not plan by the clock must repeat, so it waits for the bound."""
        self.bound.collect(self._announce_bound, waits=not self.inputs.config.stop.horizon)
        self.output.save_if_due(state)

    def _announce_bound(self, ticks: int) -> None:
        self.output.about["lower_bound"] = bound = to_number(ticks, self.inputs.instance.decimals)
        self.output.log("bound", lower_bound=bound)

    def _about(self) -> dict[str, Any]:
        """What the first event and the result both say of the run."""
        config, instance = self.inputs.config, self.inputs.instance
        return {
            "instance": instance.name,
            "minimised": self.inputs.objective.name,
            "traits": sorted(self.inputs.settings.traits),
            "seed": config.seed,
            "local_search": self.inputs.settings.local_search,
            "designer": config.designer,
            "model": config.llm.model if config.designer == "llm" else None,
            "lower_bound": to_number(self.bound.value, instance.decimals),
            "best_known": known.best_known if (known := recognise(instance)) else None,
            "sandbox": level_of(self._guards),
            "sandbox_lacks": shortfall(self._guards) or None,
        }

    def _give_up(self, detail: str) -> None:
        self._bad_config = hide(detail, self._secrets)
        self.loop.halt("model_refused")

    def _announce_compilation(self) -> None:
        for listener in self.listeners:
            listener({"event": "compiling"})


def guards_of(launcher: Launcher, limits: Limits, is_required: bool) -> list[str]:
    """Those that confine generated code on this system."""
    with contextlib.closing(Box(launcher, limits)) as probe:
        guards = probe.guards
    if is_required and level_of(guards) != "full":
        raise InputError(f"sandbox.require: this system cannot confine generated code: {shortfall(guards)}")
    return guards


def first_of(error: BaseException) -> BaseException:
    return first_of(error.exceptions[0]) if isinstance(error, BaseExceptionGroup) else error
