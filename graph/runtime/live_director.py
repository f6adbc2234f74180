"""Call the agents when the search stalls, and swap in what they send."""

import math
import queue
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from evolution.operators.operator import Operator
from evolution.operators.trigger import is_slow, is_stagnant
from evolution.pace import in_steps
from evolution.snapshot import Snapshot
from evolution.state import SearchState
from graph.cycle.agent_loop import AgentLoop
from graph.cycle.mailbox import Cycle
from graph.runtime.director import Change, Pace, Swap, Wait
from graph.saving.recorder import Recorder

_CLEAR_GAIN = 0.06
_WITHIN_REACH = 1.3  # times the best cost. A rule that is further behind has little to give to the search
_EARLY, _WAY_SECONDS = 0.3, 2.0  # of the run, and between two generations


@dataclass(frozen=True, kw_only=True)
class Policy:
    """When the agents are called, and how the search goes on meanwhile."""

    designs: bool  # whether some role writes a first pool
    evolves: bool
    waits: bool  # for the agents
    epsilon: float
    wants_rules: bool
    shares_cores: bool  # whether the agents need the search's
    is_one_walk: bool  # which a better rule would start anew
    seed: int
    pace: Callable[[int], float] | None  # by generation, for a run with no horizon
    horizon: float | None  # the seconds that the pace is planned for

    @property
    def makes_way(self) -> bool:
        return self.shares_cores and self.is_one_walk and self.wants_rules and not self.waits


@dataclass
class LiveDirector:
    """The director of every run but a replay."""

    policy: Policy
    agents: AgentLoop
    recorder: Recorder
    take_snapshot: Callable[[SearchState], Snapshot]
    cycles: int = 0
    _in_flight: bool = False
    _has_paid: bool = False

    def before_generation(self, state: SearchState) -> Iterator[Change]:
        policy = self.policy
        if policy.pace:
            yield Pace(
                in_steps(self.recorder.clock() / policy.horizon if policy.horizon else policy.pace(state.generation))
            )
        lacks_pool = policy.designs and not state.is_designed and len(state.pool.members) < state.pool.capacity
        if not self._in_flight and self.agents.is_available and (lacks_pool or self._is_stalled(state)):
            self._start_cycle(state, is_first=lacks_pool)
        was_in_flight, arrived = self._in_flight, list[Operator]()
        yield from self._collect(arrived, self._patience(state))
        self._has_paid |= any(_is_clearly_best(operator, state) for operator in arrived)
        # By name, so that the order of arrival cannot change a blocking run.
        for operator, replaced in state.pool.make_room(sorted(arrived, key=lambda each: each.name)):
            yield Swap(operator, replaced)
        has_ended = was_in_flight and not self._in_flight
        # From the first arrival on, or a resumed run would design operators whose names are taken.
        state.is_designed = not lacks_pool or bool(arrived) or has_ended
        if has_ended:
            state.idle_cycles = 0 if self._has_paid else state.idle_cycles + 1
            state.mark()

    def after_generation(self, state: SearchState) -> Iterator[Change]:
        return iter(())

    def _is_stalled(self, state: SearchState) -> bool:
        policy = self.policy
        if policy.wants_rules or policy.is_one_walk:
            waited = state.generation - state.marked_at
            if policy.shares_cores and not policy.waits and self._is_past_help(state):
                return False
            idle = state.idle_cycles + (policy.makes_way and state.idle_cycles > 0)
            return policy.evolves and is_slow(waited, state.gain, idle, policy.epsilon)
        return policy.evolves and is_stagnant(state.stalled, policy.epsilon, policy.seed, state.generation)

    def _is_past_help(self, state: SearchState) -> bool:
        """Whether a cycle would only slow the search: it is too late for one walk, or rules are far behind."""
        if self.policy.is_one_walk:
            return state.progress >= _EARLY
        best = state.pool.best_rule
        return bool(self.cycles and best and (best.operator.score or 0) > _WITHIN_REACH * state.cost)

    def _start_cycle(self, state: SearchState, is_first: bool) -> None:
        self.cycles += not is_first
        number = 0 if is_first else self.cycles
        self.recorder.cycle(state, number)
        self.agents.mailbox.request(Cycle(number, self.take_snapshot(state)))
        self._in_flight, self._has_paid = True, is_first

    def _patience(self, state: SearchState) -> float:
        """The seconds to wait for the agents before the next generation.

        While their rules keep getting clearly better, whatever the search does is soon thrown away.
        """
        makes_way = self.policy.makes_way and state.progress < _EARLY and not state.idle_cycles
        return math.inf if self.policy.waits else _WAY_SECONDS * makes_way

    def _collect(self, arrived: list[Operator], patience: float) -> Iterator[Wait]:
        inbox, until = self.agents.mailbox.inbox, time.monotonic() + patience
        while self._in_flight and (time.monotonic() < until or not inbox.empty()):
            try:
                operator = inbox.get(timeout=0.05)
            except queue.Empty:
                yield Wait()
                continue
            if operator:
                arrived.append(operator)
            else:
                self._in_flight = False


def _is_clearly_best(operator: Operator, state: SearchState) -> bool:
    best = state.pool.best_rule
    if operator.score is None or operator.score > _WITHIN_REACH * state.cost:
        return False
    return not best or operator.score < (1 - _CLEAR_GAIN) * (best.operator.score or 0)
