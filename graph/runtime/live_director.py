"""Call the agents when the search stalls, and swap in what they send."""

import contextlib
import math
import queue
from dataclasses import dataclass

from evolution.operators.operator import Operator
from evolution.operators.trigger import is_stagnant
from evolution.snapshot import take_snapshot
from evolution.tabu.effort import progress_by_generation
from graph.config.run_inputs import RunInputs
from graph.cycle.agent_loop import AgentLoop
from graph.cycle.mailbox import Cycle
from graph.runtime.search_loop import SearchLoop

_PACE_STEPS = 50  # each step is an event, so that a replay needs no clock


@dataclass
class LiveDirector:
    inputs: RunInputs
    agents: AgentLoop
    lower_bound: int
    cycles: int = 0
    _in_flight: bool = False

    def before_generation(self, loop: SearchLoop) -> None:
        if self.inputs.settings.local_search == "tabu":
            loop.set_progress(math.floor(_PACE_STEPS * self._progress(loop)) / _PACE_STEPS)
        if not self._in_flight and self.agents.is_available:
            self._start_cycle_if_due(loop)
        if self._in_flight:
            self._collect(loop)

    def after_generation(self, loop: SearchLoop) -> None:
        """Nothing to check in a live run."""

    def _progress(self, loop: SearchLoop) -> float:
        horizon = self.inputs.config.stop.horizon
        return min(1, loop.recorder.clock() / horizon) if horizon else progress_by_generation(loop.state.generation)

    def _start_cycle_if_due(self, loop: SearchLoop) -> None:
        inputs, state = self.inputs, loop.state
        if not (inputs.team.authors("start") and len(state.pool.members) < inputs.settings.pool):
            state.is_designed = True
        if state.is_designed:
            if not (
                inputs.evolves and is_stagnant(state.stalled, inputs.epsilon, inputs.settings.seed, state.generation)
            ):
                return
            self.cycles += 1
        number = self.cycles if state.is_designed else 0
        loop.recorder.cycle(state, number)
        snapshot = take_snapshot(inputs.instance, loop.search.reader, state, self.lower_bound)
        self.agents.mailbox.request(Cycle(number, snapshot))
        self._in_flight = True

    def _collect(self, loop: SearchLoop) -> None:
        inbox, waits = self.agents.mailbox.inbox, self.inputs.config.operators.swap == "blocking"
        arrived: list[Operator] = []
        while self._in_flight and (waits or not inbox.empty()):
            if loop.halt_reason:
                return
            with contextlib.suppress(queue.Empty):
                if operator := inbox.get(timeout=0.05):
                    arrived.append(operator)
                else:
                    self._in_flight = False
                continue
            loop.save_if_due()
        # By name, so that the order of arrival cannot change a blocking run.
        for operator, replaced in loop.state.pool.make_room(sorted(arrived, key=lambda each: each.name)):
            loop.swap(operator, replaced)
        # From the first arrival on, or a resumed run would design operators whose names are taken.
        loop.state.is_designed |= bool(arrived) or not self._in_flight
        if not self._in_flight:
            loop.state.mark()
