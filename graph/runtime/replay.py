"""Repeat a run from its folder, with no model: the same code enters the pool at the same generations."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from agents.reply_parsing import Unusable, answer_text, parse_candidate, without_improver
from agents.role import Reply
from evolution.improvers.checking import InvalidSolution
from evolution.operators.operator import Operator
from evolution.state import SearchState
from evolution.stop_rules import GenerationLimit, StopRule
from fjsp.errors import InputError
from fjsp.formats.file_text import read_text
from fjsp.formats.json.json_format import read_saved
from fjsp.substitutes import current_version
from graph.config.earlier_operators import operator_from
from graph.config.improver_inputs import Improver
from graph.config.loading import Overrides
from graph.config.run_inputs import read_inputs
from graph.config.saved_config import saved_config
from graph.config.schema import Config
from graph.cycle.agent_loop import AgentLoop
from graph.improvers.events import FinishedSlice, unpacked
from graph.result import Result
from graph.runtime.director import Change, Director, Drop, Pace, ShareCores, Swap
from graph.runtime.search_run import Run
from graph.saving.checkpoint import holds_the_past
from traces.command import RunError
from traces.folder import CHECKPOINT, CONFIG, RESULT, SCHEDULE, TRACE, RunFolder
from traces.reading import Event, current_events, find_run, has_outdated_results, read_events
from traces.writing import Listener

_COPIED = (
    "cycle_started",
    "prompt",
    "reply",
    "call_failed",
    "validation",
    "tool_call",
    "role_skipped",
    "draft_entered",
    "remembered",
    "cycle_finished",
    "agents_stopped",
    "improver_started",
    "improver_failed",
)
_LEAST_DEADLINE_SECONDS = 60
_DEADLINE_FACTOR = 20  # how many times slower than the recording machine this one may be


def _with_generous_deadline(config: Config) -> Config:
    """The trace says which operators timed out, so in a replay the deadline only guards against code that hangs."""
    seconds = max(_LEAST_DEADLINE_SECONDS, _DEADLINE_FACTOR * config.sandbox.seconds)
    return config.model_copy(update={"sandbox": config.sandbox.model_copy(update={"seconds": seconds})})


def _generation_due(event: Event) -> int:
    """Return the generation after which the replay follows this event."""
    # A cycle lost in a crash may name a generation that the resumed run had yet to reach again.
    return 0 if event["event"] in _COPIED else int(event.get("generation", 0))


def _name_in_pool(state: SearchState, name: str) -> str:
    """Return the name, or raise KeyError if no operator in the pool has it."""
    if name not in [member.operator.name for member in state.pool.members]:
        raise KeyError(name)
    return name


class ReplayedRun(Run):
    """Repeats a recorded run. It is its own director, and follows the trace instead of the agents or a clock."""

    def __init__(self, run: str, overrides: Overrides, listeners: Sequence[Listener] = ()) -> None:
        self._source = find_run(run)
        overrides = list(overrides)
        config = saved_config(self._source, overrides, "--replay", ("out", "search.threads", "sandbox"))
        if "sandbox.seconds" not in dict(overrides):
            config = _with_generous_deadline(config)
        config = config.model_copy(update={"improvers": "none"})  # what they found is in the trace
        super().__init__(read_inputs(config, read_saved(Path(config.instance)), with_agents=False), listeners)
        self.time_limit = None  # the trace says how many generations fitted into it
        events = read_events(self._source)
        self._has_finished = current_version(self._source / RESULT).exists() and not has_outdated_results(events)
        self._events_to_follow = deque(current_events(events))
        recorded = [event["generation"] for event in self._events_to_follow if event["event"] == "generation"]
        if not recorded:
            raise InputError(f"{self._source / TRACE}: the run ended before it had a schedule")
        self.generations = recorded[-1]
        self._replies: dict[tuple[object, ...], Event] = {}
        self._reply_of: dict[str, Event] = {}
        self._operators: dict[str, Operator] = {}

    def begin(self) -> None:
        state = self.first_state()
        self.open(RunFolder.create(self.inputs.config.out, f"{self.inputs.instance.name}-replay"), state)
        self.output.about["replay_of"] = self._source.absolute().name
        self.output.start(state, read_text(current_version(self._source / CONFIG)))

    def stop_rules(self) -> list[StopRule]:
        return [GenerationLimit(self.generations)]

    def director(self, agents: AgentLoop) -> Director:
        return self

    def before_generation(self, state: SearchState) -> Iterator[Change]:
        return self.after_generation(state)

    def before_stop(self, state: SearchState, reason: str) -> Iterator[Change]:
        return self.after_generation(state)

    def after_generation(self, state: SearchState) -> Iterator[Change]:
        while self._events_to_follow and _generation_due(self._events_to_follow[0]) <= state.generation:
            event = self._events_to_follow.popleft()
            try:
                yield from self._follow(event, state)
            except (Unusable, InputError) as problem:
                raise self._diverged(f"an operator no longer passes: {problem}") from None
            except (KeyError, ValueError, TypeError, InvalidSolution):
                raise self._diverged(f"the trace's {event['event']} event does not fit the run") from None

    def compare(self, result: Result) -> str:
        """Return in words what the finished replay has shown. Raises RunError if its schedule differs."""
        if not self._has_finished:
            return f"all {self.generations} recorded generations of the unfinished run agree"
        recorded = current_version(self._source / SCHEDULE)
        if read_text(recorded) != read_text(current_version(result.folder / SCHEDULE)):
            raise self._diverged(f"the schedule differs from {recorded}")
        return f"the schedule is identical to {recorded}"

    def _follow(self, event: Event, state: SearchState) -> Iterator[Change]:
        """Yield the change that a recorded event stands for, or check the event against the state."""
        kind = event["event"]
        if kind in _COPIED:
            self._copy(event)
        elif kind == "operator":
            self._take_operator(event)
        elif kind == "swap":
            operator = self.checked(self._operators.pop(event["operator"]), "replay")
            yield Swap(operator, event["replaced"] and _name_in_pool(state, event["replaced"]))
        elif kind == "operator_dropped":
            yield Drop(_name_in_pool(state, event["operator"]), event["reason"], event["detail"])
        elif kind == "pace":
            yield Pace(event["progress"])
        elif kind in ("cores", "resumed"):
            yield ShareCores(min(max(float(event.get("engine_share", 1)), 0), 1))
        elif kind == "improver":
            self.output.save_improver(Improver(operator_from(event, "improver"), event["origin"]))
        elif kind == "improver_finished":
            yield self._recorded_slice(event)
        elif kind == "generation":
            for name, value in self.output.recorder.values(state).items():
                if value != event[name]:
                    raise self._diverged(
                        f"the {name} {self.inputs.objective.name} is {value}, but the trace has {event[name]}"
                    )

    def _copy(self, event: Event) -> None:
        """Write one of the agents' events into the new trace, and note which reply gave which operator."""
        turn = tuple(event.get(name) for name in ("cycle", "role", "slot"))
        if event["event"] == "reply":
            self._replies[turn] = event
        elif event["event"] == "validation" and event["accepted"]:
            self._reply_of[event["operator"]] = self._replies.pop(turn)
            if "tried" in event:  # the reply only names a draft, so the `operator` event has its code
                del self._reply_of[event["operator"]]
        fields = {name: value for name, value in event.items() if name not in ("event", "time", "seconds")}
        self.output.log(event["event"], **fields | {"replayed": True})

    def _recorded_slice(self, event: Event) -> FinishedSlice:
        """No improver runs in a replay. Its arrays come from the trace, and are checked as they were then."""
        returned = unpacked(event["solution"], self.inputs.shop, self.improvers.view) if "solution" in event else None
        timing = event["given"], event["took"], event["is_trial"]
        return FinishedSlice(event["improver"], *timing, event["start"], event["end"], returned)

    def _take_operator(self, event: Event) -> None:
        operator = operator_from(event)
        unit = self.inputs.shop.costs_per_unit
        scores = {key: event[key] * unit for key in ("score", "untuned_score") if key in event}
        reply = self._reply_of.pop(operator.name, None)  # an initial operator has none
        if scores:  # a rule's reply lacks the tuned numbers, so its source is taken from this event
            operator = replace(operator, **scores)
        elif reply:
            thought, source = parse_candidate(answer_text(Reply(reply["text"], reply["author"])))
            operator = replace(operator, thought=thought, source=without_improver(source))
        self._operators[operator.name] = operator
        self.output.save_operator(operator)

    def _diverged(self, how: str) -> RunError:
        if self.inputs.instance.now and holds_the_past(current_version(self._source / CHECKPOINT)):
            how += "; release 2 searched a replan with its past in it, so replay this one with that release"
        return RunError(f"the replay diverged at generation {self.loop.state.generation}: {how}")
