"""Following a trace ends when, and only when, nobody can add to it."""

import itertools
from pathlib import Path
from types import SimpleNamespace

import pytest

from traces import following
from traces.folder import hold


class StillWaiting(Exception):
    """The follower has polled a hundred times."""


@pytest.fixture
def folder(monkeypatch):
    """An unfinished run, whose name reads like the message for a held folder."""
    polls = itertools.count()

    def sleep(seconds):
        if next(polls) == 100:
            raise StillWaiting

    monkeypatch.setattr(following, "time", SimpleNamespace(sleep=sleep))
    path = Path("another process")
    path.mkdir()
    (path / "trace.jsonl").write_text('{"event": "pace"}\n')
    return path


def test_it_ends_in_a_folder_that_cannot_be_locked(folder):
    (folder / ".lock").mkdir()
    assert list(following.follow(folder)) == [{"event": "pace"}]


def test_it_waits_while_the_folder_is_held(folder):
    lock = hold(folder)
    with pytest.raises(StillWaiting):
        list(following.follow(folder))
    lock.release()
