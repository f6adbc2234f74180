"""The agents' side of a run does one cycle at a time, on the event loop."""

import contextlib
import importlib
import time
from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import anyio

from agents.llm.budget import Budget
from agents.llm.connection import Route, new_http_client, route_to
from agents.llm.endpoint import endpoint_of
from agents.llm.settings import ModelSettings
from agents.offline.roles import OFFLINE_DESIGNERS, OfflineRole
from agents.offline.rule_designer import RuleDesigner
from agents.role import Log, Role
from agents.workflow import Workflow
from evolution.operators.operator import Operator
from evolution.settings import Settings
from fjsp.errors import warn
from graph.config.team_inputs import TeamInputs
from graph.cycle.drafts import DraftJudge, ImproverGate
from graph.cycle.mailbox import Mailbox
from graph.cycle.validation import Validator
from traces.writing import hide

if TYPE_CHECKING:
    from agents.llm.model_role import ModelRole


def load_libraries(inputs: TeamInputs) -> None:
    """Import the libraries that this team needs. Call it before the clock starts.

    An import holds the GIL: beside the search it took twice as long, and halved the search's speed.
    """
    if inputs.team.roles:
        importlib.import_module("graph.cycle.players")
        importlib.import_module("graph.cycle.callbacks")
    if inputs.all_models:
        importlib.import_module("agents.llm.model_role")
        importlib.import_module("openai.resources.chat")
        importlib.import_module("genai_prices.data")


@dataclass(kw_only=True)
class AgentLoop:
    """Answers each cycle that the search asks for, within the budget."""

    inputs: TeamInputs
    settings: Settings
    secrets: set[str]
    mailbox: Mailbox
    validator: Validator
    improvers: ImproverGate | None
    budget: Budget
    memory: dict[str, Any]  # what the roles remember; both of a run's teams share it
    is_blocking: bool  # whether the search waits for the end of each cycle
    log: Log
    notify: Log  # for listeners only, and not for the trace
    save_operator: Callable[[Operator], None]
    on_bad_config: Callable[[str], None]  # ends the run, since a model refuses before any has replied
    has_stopped: bool = False
    _has_warned: bool = False
    _cycle: int = 0  # the number of the one under way

    @property
    def is_available(self) -> bool:
        """Whether a cycle may start: the agents have not stopped, and are not resting after failed calls."""
        return not (self.has_stopped or self.budget.is_backing_off)

    async def run(self, callbacks: Any) -> None:
        """Answer the cycles in the mailbox until it is closed or this is cancelled. The callbacks are LangChain's."""
        from graph.cycle.conversation import Cast
        from graph.cycle.flow import build_flow, run_cycle
        from graph.cycle.players import CyclePlayers

        workflow = Workflow.of(self.inputs.team)
        flow = build_flow(workflow)
        async with self._open_models() as models:
            roles = self._roles(models)
            cast = Cast(inputs=self.inputs, roles=roles, models=models, secrets=self.secrets, warn=self._warn)
            async for cycle in self.mailbox.cycles:
                self._cycle = cycle.number
                judge = DraftJudge(
                    cycle=cycle, validator=self.validator, improvers=self.improvers, deliver=self._deliver
                )
                players = CyclePlayers(
                    cycle=cycle,
                    cast=cast,
                    judge=judge,
                    settings=self.settings,
                    budget=self.budget,
                    memory=self.memory,
                    is_blocking=self.is_blocking,
                    log=self.log,
                )
                config: Any = {"callbacks": callbacks, "run_name": f"cycle {cycle.number}"}
                config["recursion_limit"] = workflow.most_steps
                began = time.monotonic()
                outcome = "cancelled"
                try:
                    await run_cycle(flow, players, cycle.phase, self.memory, config)
                    outcome = players.outcome
                finally:
                    took = round(time.monotonic() - began, 3)
                    self.log("cycle_finished", cycle=cycle.number, outcome=outcome, took=took)
                self._stop_if_spent()
                self.mailbox.inbox.put(None)

    def _show_progress(self, role: str, answer: int, reasoning: int) -> None:
        self.notify("writing", cycle=self._cycle, role=role, characters=answer, reasoning_characters=reasoning)

    def _deliver(self, operator: Operator) -> None:
        self.save_operator(operator)
        self.mailbox.inbox.put(operator)

    def _warn(self, warning: str) -> None:
        if not self._has_warned:
            self._has_warned = True
            warn(warning)

    def _stop_if_spent(self) -> None:
        refusals = self.budget.refusals
        authors = self.inputs.team.authors("stagnation")
        calls_models = self.inputs.models or self.budget.callers & set(self.inputs.team.roles)
        if calls_models and self.budget.limit_reached:
            self._stop(*self.budget.limit_reached)
        elif refusals and all(name in refusals for name in authors):
            self._stop(*list(refusals.values())[-1])

    def _stop(self, cause: str, detail: str) -> None:
        self.has_stopped = True
        self.log("agents_stopped", cause=cause, detail=detail)

    def _on_refusal(self) -> None:
        if not self.budget.has_replied:
            cause, detail = list(self.budget.refusals.values())[-1]
            self._stop(cause, detail)
            self.on_bad_config(detail)

    def _roles(self, models: dict[str, "ModelRole"]) -> dict[str, Role]:
        """Return whoever answers for each role: the offline team, a model or a Python class."""
        inputs = self.inputs
        roles: dict[str, Role] = {}
        if inputs.designer in OFFLINE_DESIGNERS:
            genes = OFFLINE_DESIGNERS[inputs.designer](self.settings)
            designer = RuleDesigner(genes, self.settings, self.validator.scorer) if self.settings.dispatches else genes
            roles |= {name: OfflineRole(name, designer) for name in inputs.team.roles}
        return {**roles, **models, **inputs.python_roles}

    @contextlib.asynccontextmanager
    async def _open_models(self) -> AsyncIterator[dict[str, "ModelRole"]]:
        """Yield the model of each role that has one."""
        models: dict[str, ModelRole] = {}
        clients: dict[Route, Any] = {}
        try:
            for name, settings in self.inputs.all_models.items():
                route = route_to(endpoint_of(settings))
                clients[route] = clients.get(route) or new_http_client(route)
                models[name] = self._model_role(name, settings, clients[route])
            yield models
        finally:
            with anyio.move_on_after(0.5, shield=True):
                for client in clients.values():
                    await client.aclose()

    def _model_role(self, name: str, settings: ModelSettings, client: Any) -> "ModelRole":
        from agents.llm.chat_model import ChatModel
        from agents.llm.model_role import ModelRole

        hidden = partial(hide, secrets=self.secrets)
        return ModelRole(name, ChatModel(settings, client), self.budget, self._on_refusal, self._show_progress, hidden)
