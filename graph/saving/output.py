"""Decide what a run writes to its folder, and when."""

import time
from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import Any

from agents.role import Log
from evolution.kernels.analysis import to_schedule
from evolution.operators.operator import Operator
from evolution.state import SearchState
from fjsp.analysis.changes import count_changes
from fjsp.analysis.performance import job_ends
from fjsp.dates import date_text
from fjsp.formats.json.json_format import format_json
from fjsp.schedule import Schedule
from fjsp.times import to_number
from graph.config.improver_inputs import Improver
from graph.config.run_inputs import RunInputs
from graph.result import Result
from graph.saving.advice import advice_on, advice_on_lateness, advice_on_precision
from graph.saving.checkpoint import Checkpoint, dump_checkpoint
from graph.saving.recorder import Recorder
from traces.folder import CHECKPOINT, CONFIG, FORMAT, IMPROVERS, INSTANCE, REPORT, TRACE, RunFolder, operator_file
from traces.improver_totals import improver_totals
from traces.reading import current_events, read_events
from traces.totals import AgentTotals
from traces.view.report import report_page
from traces.writing import Listener, TraceWriter

_SAVE_SECONDS = 2.0
_SAVING_SHARE = 0.1  # of the run's time at most; a huge shop's schedule takes seconds to write


class RunOutput:
    """Writes the trace as things happen, a checkpoint and the best schedule every few seconds, and the result."""

    def __init__(
        self,
        folder: RunFolder,
        inputs: RunInputs,
        about: dict[str, Any],
        clock: Callable[[], float],
        secrets: set[str],
        listeners: Sequence[Listener],
    ) -> None:
        self.folder = folder
        self.about = about
        self.totals = AgentTotals()
        self._inputs = inputs
        self._clock = clock
        self._next_save = 0.0
        self._saved: tuple[float, Schedule] | None = None
        self._trace = TraceWriter(folder.path / TRACE, clock, secrets, [self.totals, *listeners])
        self.log: Log = self._trace.log
        self.recorder = Recorder(self.log, clock, inputs.shop, inputs.instance.decimals)

    def start(self, state: SearchState, config: str) -> None:
        """Write the shop, the config and the first events of a new run."""
        self.folder.write(INSTANCE, format_json(self._inputs.instance), durable=True)
        for name, text in self._inputs.improvers.files.items():  # the config names even those that do not suit
            self.folder.write(name, text)
        self._announce("run_started", config)
        self.recorder.improvement(state, None)
        self.recorder.population(state)

    def resume(self, state: SearchState, config: str, kept: int) -> None:
        """Note in the trace that the run goes on. The earlier results stay until `finish` replaces them.

        The first `kept` events were written before the checkpoint. What the search did after them, it does again.
        """
        self._announce("resumed", config, generation=state.generation, kept=kept)
        self.recorder.population(state)

    def save_if_due(self, state: SearchState) -> None:
        if self._clock() >= self._next_save:
            self._save(state)

    def _announce(self, event: str, config: str, **more: Any) -> None:
        shop = self._inputs.instance
        self.folder.write(CONFIG, config, durable=True)
        size = {"jobs": len(shop.jobs), "machines": len(shop.machines), "operations": len(shop.operations)}
        more |= {"read_as": shop.layout, "min_work": shop.min_work}
        swap = self._inputs.config.operators.swap
        self.log(event, format=FORMAT, **more, **self.about, **size, factories=shop.factories, swap=swap)

    def _save(self, state: SearchState) -> Schedule:
        """The checkpoint goes first, so that a resumed run is never worse than the schedule on disk."""
        began = time.monotonic()
        self.folder.retry_substituted()
        checkpoint = Checkpoint(state, self._clock(), self._trace.flush())
        self.folder.write(CHECKPOINT, dump_checkpoint(checkpoint), durable=True)
        if not self._saved or self._saved[0] != state.cost:
            schedule = to_schedule(self._inputs.instance, self._inputs.shop, state.best)
            self.folder.write_schedule(schedule)
            self._saved = state.cost, schedule
        self._next_save = self._clock() + max(_SAVE_SECONDS, (time.monotonic() - began) / _SAVING_SHARE)
        return self._saved[1]

    def log_bound(self, ticks: int) -> None:
        """Record a lower bound that is higher than the one before."""
        self.about["lower_bound"] = to_number(ticks, self._inputs.instance.decimals)
        self.log("bound", lower_bound=self.about["lower_bound"])

    def save_operator(self, operator: Operator) -> None:
        self.folder.write_operator(operator.name, operator.thought, operator.source, operator.author)
        about = {"cycle": operator.cycle, "thought": operator.thought, "source": operator.source}
        self.log("operator", operator=operator.name, **about, author=operator.author, **self.recorder.scores(operator))

    def save_improver(self, improver: Improver) -> None:
        operator = improver.operator
        self.folder.write(
            f"{IMPROVERS}/{operator.name}.py", operator_file(operator.thought, operator.source, operator.author)
        )
        about = {"cycle": operator.cycle, "thought": operator.thought, "source": operator.source}
        self.log("improver", improver=operator.name, origin=improver.origin, **about, author=operator.author)

    def finish(self, state: SearchState, reason: str, plotly_url: str | None) -> Result:
        """Write the last checkpoint, the schedule, the result and the report, and return the result."""
        self.recorder.population(state)
        schedule = self._save(state)
        self.folder.write_workbook(schedule)
        has_improvers = (self.folder.path / IMPROVERS).is_dir()
        improvers = improver_totals(current_events(read_events(self.folder.path))) if has_improvers else []
        # Once an improver leads, it is no fault that no new operator gets into the pool.
        has_agents = bool(self._inputs.agents.team.roles) and not any(each["gain"] for each in improvers)
        notes = advice_on_lateness(schedule, self._inputs.objective)
        notes += advice_on_precision(self._inputs.shop, state)
        is_blocking = self._inputs.config.operators.swap == "blocking"
        notes += advice_on(self.totals, state, reason, has_agents, self._inputs.evolves, is_blocking)
        value, terms = self._inputs.objective.measure(schedule)
        result: dict[str, Any] = {
            "makespan": schedule.makespan,
            "objective": value,
            "terms": terms,
            **_plan_fields(schedule),
            **self.about,
            "generations": state.generation,
            "seconds": round(self._clock(), 3),
            "stop_reason": reason,
            "operators_swapped": state.swapped,
            "improvers": improvers,
            **self.totals.fields(),
            "notes": notes + self.folder.substitute_notices(),
        }
        self.folder.write_result(result)
        self.log("run_finished", result=result)
        self.folder.write(REPORT, report_page(self.folder.path, schedule, plotly_url))
        self.folder.warn_of_substitutes()
        known: dict[str, Any] = result | {"schedule": schedule, "folder": self.folder.path}
        return Result(**{field.name: known[field.name] for field in fields(Result)})

    def close(self) -> None:
        self._trace.close()


def _plan_fields(schedule: Schedule) -> dict[str, Any]:
    """Return the further result fields of a shop with dates, and of one with an earlier plan."""
    shop = schedule.instance
    found: dict[str, Any] = {}
    if shop.clock:
        last = shop.clock.date_of(max(schedule.job_ends()), shop.decimals)
        late = sum(job.is_late for job in job_ends(schedule)) if shop.has_due_dates else None
        found["plan"] = {"start": date_text(shop.clock.start), "end": date_text(last), "unit": shop.clock.unit}
        found["plan"] |= {"orders": len(shop.jobs), "late": late}
    if shop.has_earlier_plan:
        found["changes"] = count_changes(schedule)
    return found
