"""Pick the turns of a conversation that the user asked for."""

import contextlib
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from traces.folder import TRACE
from traces.reading import Event, read_events
from traces.view.history import TURNS


def conversation_of(event: Event) -> tuple[int, str, int]:
    """Return the cycle, role and slot, which all events of one conversation share."""
    return event["cycle"], event["role"], event["slot"]


def import_turns(folder: Path) -> list[Event]:
    """Return the Importer's turns if the folder is an import's, and nothing if it is a run's."""
    with contextlib.suppress(OSError), (folder / TRACE).open("rb") as trace:  # whoever reads it next says why not
        if b'"import_started"' in trace.readline(40):
            return [event for event in read_events(folder) if event["event"] in TURNS]
    return []


@dataclass
class Selection:
    """Picks the turns that the user asked for, event by event, so that it also serves a live run."""

    cycle: int | None = None
    role: str | None = None
    operator: str | None = None
    rejected: bool = False
    _held: dict[tuple[int, str, int], list[Event]] = field(default_factory=lambda: defaultdict(list))

    def take(self, event: Event) -> list[Event]:
        """Return the events to show, now that this one has come."""
        if event["event"] not in TURNS or self.cycle not in (None, event["cycle"]):
            return []
        if self.role not in (None, event["role"]):
            return []
        if not (self.operator or self.rejected):
            return [event]
        held = self._held[conversation_of(event)]
        held.append(event)
        if self.operator and event.get("operator") == self.operator:
            return self._held.pop(conversation_of(event))
        return held[-2:] if self.rejected and event.get("accepted") is False else []
