"""What a run writes to its folder, and when."""

from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import Any

from evolution.kernels.shop import Shop
from evolution.kernels.solutions import to_schedule
from evolution.operators.operator import Operator
from evolution.state import SearchState
from fjsp.benchmarks.catalogue import recognise
from fjsp.formats.json_format import format_json
from fjsp.schedule import Schedule
from fjsp.times import to_number
from graph.config.run_inputs import RunInputs, resolved_config
from graph.result import Result
from graph.saving.advice import advice_on
from graph.saving.checkpoint import Checkpoint, dump_checkpoint
from graph.saving.recorder import Recorder
from traces.folder import CHECKPOINT, CONFIG, FORMAT, INSTANCE, REPORT, RESULT, TRACE, RunFolder
from traces.tally import Tally
from traces.view.report import write_report
from traces.writing import Listener, TraceWriter

_SAVE_SECONDS = 2.0


class RunOutput:
    def __init__(
        self,
        folder: RunFolder,
        inputs: RunInputs,
        shop: Shop,
        lower_bound: int,
        clock: Callable[[], float],
        listeners: Sequence[Listener],
    ) -> None:
        self.folder, self._inputs, self._shop, self._clock = folder, inputs, shop, clock
        self.tally, self._next_save = Tally(), 0.0
        self._saved: tuple[int, Schedule] | None = None
        self._trace = TraceWriter(folder.path / TRACE, clock, inputs.secrets, [self.tally, *listeners])
        self.log = self._trace.log
        self.recorder = Recorder(self.log, clock, inputs.instance.decimals)
        self.about: dict[str, Any] = {
            "instance": inputs.instance.name,
            "seed": inputs.config.seed,
            "local_search": inputs.settings.local_search,
            "designer": inputs.config.designer,
            "model": inputs.config.llm.model if inputs.config.designer == "llm" else None,
            "lower_bound": to_number(lower_bound, inputs.instance.decimals),
            "best_known": known.best_known if (known := recognise(inputs.instance)) else None,
        }

    def start(self, state: SearchState, config: str | None = None) -> None:
        self.folder.write(INSTANCE, format_json(self._inputs.instance), durable=True)
        self._announce("run_started", config, format=FORMAT)
        self.recorder.improvement(state, None)
        self.recorder.standing(state)

    def resume(self, state: SearchState, kept: int) -> None:
        """`kept` events were written before the checkpoint. What the search did after them, it does again."""
        self._announce("resumed", None, generation=state.generation, kept=kept)
        for outdated in (RESULT, REPORT):
            self.folder.remove(outdated)
        self.recorder.standing(state)

    def save_if_due(self, state: SearchState) -> None:
        if self._clock() >= self._next_save:
            self._save(state)

    def _announce(self, event: str, config: str | None, **more: Any) -> None:
        inputs, shop = self._inputs, self._inputs.instance
        self.folder.write(CONFIG, config or resolved_config(inputs), durable=True)
        size = {"jobs": len(shop.jobs), "machines": len(shop.machines), "operations": len(shop.operations)}
        self.log(event, **more, **self.about, **size, factories=shop.factories, swap=inputs.config.operators.swap)

    def _save(self, state: SearchState) -> Schedule:
        """The checkpoint goes first, so that a resumed run is never worse than the schedule on disk."""
        self._next_save = self._clock() + _SAVE_SECONDS
        checkpoint = Checkpoint(state, self._clock(), self._trace.flush())
        self.folder.write(CHECKPOINT, dump_checkpoint(checkpoint), durable=True)
        if not self._saved or self._saved[0] != state.makespan:
            schedule = to_schedule(self._inputs.instance, self._shop, state.best)
            self.folder.write_schedule(schedule)
            self._saved = state.makespan, schedule
        return self._saved[1]

    def keep(self, operator: Operator) -> None:
        self.folder.write_operator(operator.name, operator.thought, operator.source)
        about = {"cycle": operator.cycle, "thought": operator.thought, "source": operator.source}
        self.log("operator", operator=operator.name, **about)

    def finish(self, state: SearchState, reason: str, plotly_url: str | None) -> Result:
        self.recorder.standing(state)
        schedule = self._save(state)
        result: dict[str, Any] = {
            "makespan": schedule.makespan,
            **self.about,
            "generations": state.generation,
            "seconds": round(self._clock(), 3),
            "stop_reason": reason,
            "operators_swapped": state.swapped,
            **self.tally.fields(),
            "notes": advice_on(self._inputs, self.tally, state, reason),
        }
        self.folder.write_result(result)
        self.log("run_finished", result=result)
        write_report(self.folder.path, schedule, plotly_url)
        known: dict[str, Any] = result | {"schedule": schedule, "folder": self.folder.path}
        return Result(**{field.name: known[field.name] for field in fields(Result)})

    def close(self) -> None:
        self._trace.close()
