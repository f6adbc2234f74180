"""Build the LangGraph state machine of a team: a node for each step, and a conditional edge for each decision."""

import asyncio
from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol

import anyio
from langchain_core.runnables import RunnableConfig
from langgraph.graph import END, START, StateGraph
from langgraph.runtime import Runtime

from agents.team import Phase
from agents.workflow import Step, Workflow
from graph.cycle.cycle_state import CycleState, Standing


class Request(NamedTuple):
    """Holds what a role is given when its step runs."""

    role: str
    replies: dict[str, str]  # of the roles that it reads
    memory: dict[str, Any]
    reviews: dict[str, str]  # that were sent back to it, by sender
    together: tuple[str, ...]  # the roles that answer at the same time, itself included
    step: int  # LangGraph's, which those share


class Answer(NamedTuple):
    """Holds what comes of a role's step."""

    text: str  # for later roles to read; empty if there is none
    is_new: bool  # if not, it is from an earlier round
    remembered: dict[str, Any]


class Players(Protocol):
    """Does the work of one cycle's steps. The graph only decides which of them run."""

    def is_wanted(self, request: Request) -> bool:
        """Evaluate the role's `if`."""

    async def ask(self, request: Request) -> Answer:
        """Let the role answer. That includes its tool calls, and validating and repairing an operator."""

    def conclude(self, author: str) -> None:
        """Enter the author's last version or, if it has none, the last valid draft before it."""


def build_flow(workflow: Workflow, defers_roles: bool = True) -> Any:
    """Compile the graph. A node that is reached before all that it waits for is done does nothing."""
    graph = StateGraph(CycleState)
    for step in workflow.waits:
        # Deferred, so that an `if` holds no role back until a slow one beside it has answered.
        graph.add_node(step.name, _node(workflow, step), defer=defers_roles and step.kind == "answer")
    for step in workflow.waits:
        _add_edges(graph, workflow, step)
    first = [step for step, earlier in workflow.waits.items() if not earlier]

    def by_phase(state: CycleState) -> list[str]:
        return [step.name for step in first if Standing(workflow, state).is_due(step)] or [END]

    graph.add_conditional_edges(START, by_phase, [*(step.name for step in first), END])
    return graph.compile()


async def run_cycle(
    flow: Any, players: Players, phase: Phase, memory: Mapping[str, Any], config: RunnableConfig
) -> None:
    """Let the roles of that phase answer, each after those that it reads."""
    state = CycleState(phase=phase, replies={}, memory=dict(memory), done_at={}, objections=[])
    running = asyncio.ensure_future(flow.ainvoke(state, config, context=players))
    try:
        await asyncio.shield(running)
    finally:
        # LangGraph ends its nodes only if it is cancelled once, and anyio cancels at every await.
        running.cancel()
        with anyio.CancelScope(shield=True):
            await asyncio.wait([running])


def draw_flow(workflow: Workflow) -> str:
    """Return the graph as Mermaid text."""
    drawing = build_flow(workflow, defers_roles=False).get_graph()  # or LangGraph draws edges that do not exist
    for step in workflow.waits:
        label = step.name.replace("_", " ", 2).strip() if step.kind != "answer" else step.name
        drawing.nodes[step.name] = drawing.nodes[step.name]._replace(name=label)
    return str(drawing.draw_mermaid())


def _node(workflow: Workflow, step: Step) -> Any:
    async def node(state: CycleState, config: RunnableConfig, runtime: Runtime[Any]) -> CycleState:
        standing = Standing(workflow, state)
        if not standing.is_due(step):
            return {}
        players: Players = runtime.context
        role, now = step.role, config["metadata"]["langgraph_step"]
        done = {step.name: now}
        if step.kind == "enter":
            players.conclude(role)
            return {"done_at": done}
        reads = standing.replies_for(role), state["memory"], standing.reviews_for(role)
        request = Request(role, *reads, standing.due_roles(), now)
        if step.kind == "if":
            if players.is_wanted(request):
                return {"done_at": done}
            return {"done_at": done | {role: now}, "replies": {role: ""}}
        answer = await players.ask(request)
        objection = standing.objection_by(role, answer.text, now) if answer.is_new else None
        objections = [objection] if objection else []
        return {"done_at": done, "replies": {role: answer.text}, "memory": answer.remembered, "objections": objections}

    return node


def _add_edges(graph: StateGraph, workflow: Workflow, step: Step) -> None:
    """A step goes on to its followers, unless it has a branch: to the role behind an `if`, or back in a loop."""
    answer = Step("answer", step.role)
    onward = [each.name for each in workflow.followers(answer if step.kind == "if" else step)] or [END]
    loop = next((loop for loop in workflow.team.loops if step == Step("answer", loop.sender)), None)
    if step.kind == "if":
        label, branch = f"if {workflow.team.roles[step.role].condition}", answer
    elif loop:
        label, branch = f"unless {loop.rule.unless}, at most {loop.rule.times}×", Step("answer", loop.rule.to)
    else:
        for name in onward:
            graph.add_edge(step.name, name)
        return
    label = " ".join(label.replace('"', "'").split())

    def decide(state: CycleState) -> list[str]:
        standing = Standing(workflow, state)
        if standing.is_done(answer):
            return onward
        return [label] if standing.is_due(branch) else []

    graph.add_conditional_edges(step.name, decide, {label: branch.name, **{name: name for name in onward}})
