"""Show a run as it goes: a live status on a terminal, plain lines when piped."""

import contextlib
import os
import sys
import time

from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

from fjsp.errors import printable
from traces.reading import Event
from traces.view.best_rule import BestRule
from traces.view.wording import best_so_far_text, designer_text, event_line, result_rows

_QUIET_SECONDS = 1.0  # between two lines about improvements


class LiveStatus:
    """Listens to a run's events and prints them for the user."""

    def __init__(self) -> None:
        self._console = Console(highlight=False)
        self._live = Live(console=self._console, transient=True, auto_refresh=True, refresh_per_second=4)
        self._bound = 0.0
        self._best = 0.0
        self._generation = 0
        self._minimised = "makespan"
        self._origin = 0.0
        self._next_line = 0.0
        self._busy: dict[tuple[int, str, int], str] = {}  # by cycle, role and slot
        self._written: dict[tuple[int, str], str] = {}  # how far a streamed reply has come
        self._improver_cycles: set[int] = set()
        self._slices: list[tuple[str, float]] = []  # the improvers at work, and their seconds
        self._agents = "starting"
        self._best_rule = BestRule()
        self._is_resumed = False

    def __call__(self, event: Event) -> None:
        if event.get("replayed"):
            return
        if "seconds" in event:
            self._origin = time.monotonic() - event["seconds"]
        turn = event.get("cycle", 0), event.get("role", ""), event.get("slot", 0)
        if self._is_worth_a_line(event) and (line := event_line(event)):
            self.say(*line, one_line=True)
        match event["event"]:
            case "compiling" if "improvers" in event:
                names = ", ".join(event["improvers"])
                self.say(f"Compiling improvers: {names}. This happens once, and the time limit starts afterwards.")
            case "compiling":
                self.say("Compiling the search kernels. This happens once, and the time limit starts afterwards.")
            case "clock_started" if self._console.is_terminal:
                self._live.update(self)
                self._live.start()
            case "run_started" | "resumed":
                self._start(event)
            case "generation":
                self._best = event["best"]
                self._generation = event["generation"]
            case "swap":
                self._best_rule.take(event)
            case "prompt":
                self._busy[turn] = self._activity(event)
                self._written.pop(turn[:2], None)
            case "writing":
                count, what = event["characters"], "characters"
                if not count:
                    count, what = event["reasoning_characters"], "characters of reasoning"
                self._written[turn[:2]] = f" ({count:,} {what})"
            case "cycle_started" if event.get("task") == "improver":
                self._improver_cycles.add(event["cycle"])
            case "improver_started":
                self._slices.append((event["improver"], event["given"]))
            case "improver_finished" | "improver_failed" if (event["improver"], event["given"]) in self._slices:
                self._slices.remove((event["improver"], event["given"]))
            case "improvement":
                self._best = event["objective"]
            case "reply" if event.get("tool_calls"):
                self._busy[turn] = f"is using {event['tool_calls'][0]}"
                self._written.pop(turn[:2], None)
            case "tool_call" if turn in self._busy:
                self._busy[turn] = "is writing"
            case "reply" | "role_skipped":
                self._busy.pop(turn, None)
            case "call_failed":
                self._busy[turn] = "is retrying" if event.get("retry_in") is not None else "gave up"
            case "cycle_finished":
                self._busy = {turn: state for turn, state in self._busy.items() if turn[0] != event["cycle"]}
                self._agents = "waiting for progress to slow"
            case "agents_stopped":
                self._agents = "stopped"
            case "bound":
                self._bound = event["lower_bound"]
            case "run_finished":
                self.close()
                self.say("")
                rule = None if self._is_resumed else self._best_rule.summary  # the earlier swaps were not seen
                for row, (label, value) in enumerate(result_rows(event["result"], rule)):
                    self.say(f"{label:<10} {value}", "" if row else "bold")

    def say(self, text: str, style: str = "", one_line: bool = False) -> None:
        """Print a line. On a terminal, `one_line` cuts it at the edge instead of wrapping it."""
        if self._console.is_terminal:
            self._console.print(
                Text(printable(text), style), no_wrap=one_line, overflow="ellipsis" if one_line else None
            )
            return
        try:
            print(printable(text), flush=True)
        except OSError:  # the reader has gone, as `head` does; the run goes on
            with contextlib.suppress(OSError), open(os.devnull, "w") as nowhere:
                os.dup2(nowhere.fileno(), sys.stdout.fileno())

    def close(self) -> None:
        self._live.stop()

    def __rich__(self) -> Group:
        elapsed = time.monotonic() - self._origin
        busy = list(self._busy.items())
        doing = ", ".join(dict.fromkeys(f"{t[1]} {state}{self._written.get(t[:2], '')}" for t, state in busy))
        best = best_so_far_text(self._minimised, self._best, self._bound)
        status = f"{best}   generation {self._generation:,}   {elapsed:.0f} s"
        lines = [Text(""), Text(status, "bold"), Text(printable(f"agents: {doing or self._agents}"), "green")]
        if slices := ", ".join(f"{name} has a core for {seconds:.1f} s" for name, seconds in list(self._slices)):
            lines.append(Text(printable(f"improvers: {slices}"), "magenta"))
        return Group(*lines)

    def _activity(self, prompt: Event) -> str:
        verb = "is writing" if prompt["attempt"] == 1 else "is repairing"
        if prompt["cycle"] not in self._improver_cycles:
            return verb
        return (
            f"{verb} an improver"
            if "def improve(" in prompt["text"] or prompt["attempt"] > 1
            else f"{verb} about the improvers"
        )

    def _start(self, event: Event) -> None:
        self._bound = event["lower_bound"]
        self._minimised = event["minimised"]
        if event["designer"] == "uniform":
            self._agents = "none"
        size = f"{event['jobs']} jobs, {event['machines']} machines, {event['operations']} operations"
        layout = f", read as {event['read_as']}" if event["read_as"] else ""
        self.say(f"{event['instance']}{layout}: {size}, least work {event['min_work']}.")
        self.say(f"Engine: {event['local_search']}. Designer: {designer_text(event)}.")
        if self._minimised != "makespan":
            self.say(f"Minimising {self._minimised}.")
        if event["sandbox_lacks"]:
            self.say(f"Sandbox level: {event['sandbox']}; {event['sandbox_lacks']}. See docs/safety.md.", "yellow")
        if event["event"] == "resumed":
            self._is_resumed = True
            self.say(f"Resuming at generation {event['generation']}, after {event['seconds']:.1f} s.")

    def _is_worth_a_line(self, event: Event) -> bool:
        if event["event"] != "improvement":
            return event["event"] != "cycle_started" or event.get("task") == "improver"
        if self._console.is_terminal or event["seconds"] < self._next_line:
            return False
        self._next_line = event["seconds"] + _QUIET_SECONDS
        return True
