import anyio
import pytest


@pytest.fixture
def waits(monkeypatch):
    """Backoff is recorded, not slept."""
    asked = []

    async def note(seconds):
        asked.append(seconds)

    monkeypatch.setattr(anyio, "sleep", note)
    return asked
