"""One turn of a role, over HTTP."""

from agents.llm.budget import Budget
from agents.llm.chat_model import ChatModel
from agents.llm.connection import new_http_client
from agents.llm.model_role import ModelRole
from agents.llm.settings import LlmSettings
from agents.role import Message, NoReply, Turn

KEY = "sk-canary-0123456789"


def role_at(server, client, name="analyst", budget=None, **given):
    settings = LlmSettings(**{"model": "scripted", "base_url": server.url} | given)
    return ModelRole(name, ChatModel(settings, client), budget or Budget(settings), lambda: None)


async def take_turn(role, failures, prompt="hello"):
    """The reply or None. The failures that are logged go into the list."""

    def log(event, **fields):
        if event == "call_failed":
            failures.append(fields)

    try:
        return await role.answer(Turn((Message("user", prompt),), {}, 0), log)
    except NoReply:
        return None


async def ask(server, prompt="hello", **given):
    """The reply or None, and the failures that were logged."""
    failures = []
    async with new_http_client() as client:
        return await take_turn(role_at(server, client, **given), failures, prompt), failures
