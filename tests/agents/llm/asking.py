"""One turn of a role, over HTTP."""

from agents.llm.budget import Budget
from agents.llm.chat_model import ChatModel, new_http_client
from agents.llm.model_role import ModelRole
from agents.llm.settings import LlmSettings
from agents.role import Message, NoReply, Turn

KEY = "sk-canary-0123456789"


async def ask(server, prompt="hello", **given):
    """The reply or None, and the failures that were logged."""
    settings, failures = LlmSettings(**{"model": "scripted", "base_url": server.url} | given), []
    turn = Turn((Message("user", prompt),), {}, 0)
    async with new_http_client() as client:
        role = ModelRole("analyst", ChatModel(settings, client), Budget(settings), lambda: None)
        try:
            return await role.answer(turn, lambda event, **fields: failures.append(fields)), failures
        except NoReply:
            return None, failures
