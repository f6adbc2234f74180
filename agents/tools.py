"""Describe tools to a model, and run its calls. A tool is `try_operator`, or a Python function of the user's."""

import inspect
import json
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import anyio.to_thread
from langchain_core.tools import BaseTool, StructuredTool, create_schema_from_function
from langchain_core.utils.function_calling import convert_to_openai_tool
from pydantic import ValidationError

from agents.role import ToolCall, Turn
from agents.role_modules import Finder
from agents.team import TRY_OPERATOR, TeamError

_MOST_CHARACTERS = 20_000  # of a result, since it is paid for in every later request
_TRY_OPERATOR = "Validate a draft and measure it on this shop, without submitting it. Pass the whole Python source."


@dataclass(frozen=True)
class Tool:
    """Holds a function that a model may call. If it has a parameter `turn`, that gets the role's turn."""

    definition: dict[str, Any]  # as a request lists it
    bound_to: Callable[[Turn], BaseTool]

    @property
    def name(self) -> str:
        return str(self.definition["function"]["name"])


def load_tool(role: str, reference: str, find: Finder) -> Tool:
    """Create the tool from its entry under the role's `tools`, or raise TeamError."""
    if reference == TRY_OPERATOR:
        return _tool_of(_try_operator, TRY_OPERATOR, _TRY_OPERATOR)
    try:
        found = find(reference)
        if isinstance(found, BaseTool):
            return Tool(convert_to_openai_tool(found), lambda turn: found)
        name = reference.rpartition(":")[2]
        return _tool_of(found, name, inspect.getdoc(found) or name.replace("_", " "))
    except Exception as error:
        raise TeamError(
            f"roles.{role}.tools: {reference} should be a function: {type(error).__name__}: {error}"
        ) from None


async def run_tool(call: ToolCall, tools: Mapping[str, Tool], turn: Turn) -> tuple[str, bool]:
    """Return the result for the model, and whether the call failed. A failure is explained, so that it can mend it."""
    if call.name not in tools:
        return f"There is no tool {call.name!r}. The tools are {', '.join(tools)}.", True
    arguments = call.parsed_arguments
    if arguments is None:
        return "The arguments are not a JSON object.", True
    try:
        result = await tools[call.name].bound_to(turn).ainvoke(arguments)
    except ValidationError as error:
        problems = (f"{'.'.join(map(str, each['loc']))}: {each['msg']}" for each in error.errors())
        return f"The arguments are wrong: {'; '.join(problems)}.", True
    except Exception as error:
        return f"The tool failed: {type(error).__name__}: {error}"[:_MOST_CHARACTERS], True
    text = _as_text(result) or "(nothing)"
    return text if len(text) <= _MOST_CHARACTERS else f"{text[:_MOST_CHARACTERS]}\n[cut]", False


async def _try_operator(source: str, turn: Turn) -> str:
    return str(await turn.try_operator(source))


def _tool_of(function: Callable[..., Any], name: str, description: str) -> Tool:
    takes_turn = "turn" in inspect.signature(function).parameters
    schema = create_schema_from_function(name, function, filter_args=["turn"])

    def bound_to(turn: Turn | None) -> BaseTool:
        async def run(**arguments: Any) -> Any:
            call = partial(function, **arguments, **({"turn": turn} if takes_turn else {}))
            result = await anyio.to_thread.run_sync(call, abandon_on_cancel=True)
            return await result if isinstance(result, Awaitable) else result

        return StructuredTool(name=name, description=description, args_schema=schema, coroutine=run)

    return Tool(convert_to_openai_tool(bound_to(None)), bound_to)


def _as_text(result: object) -> str:
    if isinstance(result, str):
        return result
    try:
        return json.dumps(result, default=str, ensure_ascii=False)
    except (TypeError, ValueError):
        return str(result)
