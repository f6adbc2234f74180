"""What a run writes to its folder, and when."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

from evolution.encoding import to_schedule
from evolution.operators import Operator
from evolution.shop import Shop
from evolution.state import SearchState
from fjsp.json_format import format_json
from fjsp.times import to_number
from graph.clock import Clock
from graph.notes import notes_on
from graph.plan import Plan, resolved_config
from graph.recorder import Recorder
from graph.result import Result
from traces.folder import CONFIG, FORMAT, INSTANCE, TRACE, RunFolder
from traces.tally import Tally
from traces.writing import Listener, TraceWriter


class RunOutput:
    def __init__(
        self,
        folder: RunFolder,
        plan: Plan,
        shop: Shop,
        lower_bound: int,
        clock: Clock,
        listeners: Sequence[Listener],
    ) -> None:
        self.folder, self._plan, self._shop, self._clock = folder, plan, shop, clock
        self.tally = Tally()
        self._trace = TraceWriter(folder.path / TRACE, clock, plan.secrets, [self.tally, *listeners])
        self.log = self._trace.log
        self.recorder = Recorder(self.log, clock, plan.instance.decimals)
        self.about: dict[str, Any] = {
            "instance": plan.instance.name,
            "seed": plan.config.seed,
            "local_search": plan.settings.local_search,
            "designer": plan.config.designer,
            "model": plan.config.llm.model if plan.config.designer == "llm" else None,
            "lower_bound": to_number(lower_bound, plan.instance.decimals),
        }

    def start(self, state: SearchState) -> None:
        plan, shop = self._plan, self._plan.instance
        self.folder.write(INSTANCE, format_json(shop))
        self.folder.write(CONFIG, resolved_config(plan))
        size = {"jobs": len(shop.jobs), "machines": len(shop.machines), "operations": len(shop.operations)}
        setting = {"factories": shop.factories, "swap": plan.config.operators.swap}
        self.log("run_started", format=FORMAT, **self.about, **size, **setting)
        self.recorder.improvement(state, None)
        self.recorder.standing(state)

    def keep(self, operator: Operator) -> None:
        self.folder.write_operator(operator.name, operator.thought, operator.source)
        about = {"cycle": operator.cycle, "thought": operator.thought, "source": operator.source}
        self.log("operator", operator=operator.name, **about)

    def finish(self, state: SearchState, reason: str) -> Result:
        self.recorder.standing(state)
        schedule = to_schedule(self._plan.instance, self._shop, state.best)
        self.folder.write_schedule(schedule)
        result = {
            "makespan": schedule.makespan,
            **self.about,
            "generations": state.generation,
            "seconds": round(self._clock(), 3),
            "stop_reason": reason,
            "operators_swapped": state.swapped,
            **self.tally.fields(),
            "notes": notes_on(self._plan, self.tally, state, reason),
        }
        self.folder.write_result(result)
        self.log("run_finished", result=result)
        known = result | {"schedule": schedule, "folder": self.folder.path}
        return Result(**{field.name: known[field.name] for field in fields(Result)})

    def close(self) -> None:
        self._trace.close()
