"""Show a run in a terminal. Nothing from a model or a file is ever read as markup or as an escape."""

import re
from collections.abc import Iterable, Sequence

from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.text import Text

from fjsp.errors import printable
from traces.reading import Event
from traces.totals import Usage
from traces.view.history import ImproverHistory, OperatorHistory, RunHistory
from traces.view.jobs import JobRow, dated_jobs
from traces.view.learnt import score_table
from traces.view.wording import (
    NO_GAIN,
    arguments_text,
    change_text,
    cost_text,
    entry_text,
    late_text,
    lifetime_text,
    prompt_text,
    rate_text,
    reply_text,
    result_rows,
    slice_outcome_text,
    tokens_text,
)

_LATEST_JOBS = 5


class Terminal:
    """Prints a run's summary, conversations and operators as plain text."""

    def __init__(self, console: Console | None = None) -> None:
        self._console = console or Console(highlight=False, markup=False, emoji=False)

    def say(self, text: object = "", style: str = "", by_words: bool = False) -> None:
        """Print text. `by_words` wraps prose on a terminal; other text keeps its lines, so that it can be copied."""
        self._console.print(Text(printable(text), style), soft_wrap=not (by_words and self._console.is_terminal))

    def summary(self, history: RunHistory) -> None:
        result = history.result
        self.say(f"{result['instance']}  ({history.folder})", "bold")
        for label, value in result_rows(result, history.best_rule.summary):
            self.say(f"{label:<10} {value}")
        if jobs := dated_jobs(history):
            self._late_jobs(jobs)
        if result["calls"]:
            usages = {role: Usage(**usage) for role, usage in result["usage"].items()}
            rows = ((role, each.calls, tokens_text(each.tokens), cost_text(each.cost)) for role, each in usages.items())
            self.table(("role", "calls", "tokens", "cost"), rows)
        cycles = (
            (
                cycle.number,
                cycle.generation,
                cycle.trigger,
                cycle.outcome.replace("_", " "),
                cycle.faults,
                "" if cycle.took is None else f"{cycle.took:.2f}",
                tokens_text(cycle.usage.tokens),
                cost_text(cycle.usage.cost),
            )
            for cycle in history.cycles.values()
        )
        self.table(("cycle", "generation", "trigger", "outcome", "rejected", "seconds", "tokens", "cost"), cycles)
        if "learning" in result:
            self.scores(history)
        else:
            self._operators(history)
            self._improvers(history)
        if history.cycles:
            self.say("\nMore: --cycle N, --role NAME, --operator NAME, --rejected, --all", "dim")

    def scores(self, history: RunHistory) -> None:
        """Print the scores of a pool that was learnt across shops."""
        self.table(*score_table(history))

    def _operators(self, history: RunHistory) -> None:
        operators = (
            (
                each.name,
                lifetime_text(each.entered, each.left),
                each.uses,
                rate_text(each.success_rate),
                each.new_bests,
                each.thought,
            )
            for each in history.operators.values()
            if not each.is_only_a_rule
        )
        self.table(("operator", "generations", "uses", "success", "new bests", "thought"), operators)
        self._rules(history)

    def _improvers(self, history: RunHistory) -> None:
        rows = (
            (each["name"], len(improver.slices), f"{each['seconds']:.1f}", each["gain"], improver.thought)
            for each, improver in zip(history.improver_totals, history.improvers.values(), strict=True)
        )
        self.table(("improver", "slices", "seconds", "gain", "thought"), rows)

    def improver(self, improver: ImproverHistory) -> None:
        self.say(f"{improver.name}: {improver.thought}", "bold")
        self.say(f"author: {improver.author or 'not named'}")
        rows = ((e["seconds"], e["given"], e["took"], e["start"], slice_outcome_text(e)) for e in improver.slices)
        self.table(("ended at", "given", "took", "from", "outcome"), rows)
        self.say()
        self._code(improver.source)

    def operator(self, operator: OperatorHistory) -> None:
        self.say(f"{operator.name}: {operator.thought}", "bold")
        self.say(f"author: {operator.author or 'not named'}")
        replaced = f"; took the place of {operator.replaced}" if operator.replaced else ""
        self.say(f"generations {lifetime_text(operator.entered, operator.left)}; {operator.fate}{replaced}")
        if not (operator.is_only_a_rule or operator.scores):
            self.say(
                f"uses {operator.uses}, success {rate_text(operator.success_rate)}, new bests {operator.new_bests}"
            )
        self.say("; ".join(operator.gains) + "\n")
        self._code(operator.source)

    def turn(self, event: Event) -> None:
        """Print one event of a conversation."""
        slot = f" {event['slot']}" if event["cycle"] == 0 else ""
        attempt = f", attempt {event['attempt']}" if event["attempt"] > 1 else ""
        later_round = f", round {event['round']}" if event.get("round", 1) > 1 else ""
        who = f"cycle {event['cycle']}, {event['role']}{slot}{later_round}{attempt}"
        if event["event"] == "prompt":
            self.say(f"\n== {who}: {prompt_text(event)}", "bold blue")
            self._prose(event["text"])
        elif event["event"] == "reply":
            self.say(f"\n== {who}: {reply_text(event)}", "bold magenta")
            if event["reasoning"]:
                self.say(event["reasoning"], "dim italic")
            self._prose(event["text"])
        elif event["event"] == "call_failed":
            self.say(f"\n== {who}: call failed ({event['cause']}): {event['detail']}", "bold yellow")
        elif event["event"] == "tool_call":
            self.say(f"\n== {who}: calls {event['tool']}", "bold cyan")
            self._prose(arguments_text(event))
            self.say(
                f"== {who}: {'the call failed' if event['failed'] else 'result'} in {event['took']:.1f} s", "bold cyan"
            )
            self._prose(event["result"])
        elif event["event"] == "role_skipped":
            self.say(f"\n== {who}: skipped ({event['cause']}): {event['detail']}", "bold")
        elif event["event"] == "draft_entered":
            self.say(f"\n== {who}: its draft enters as {event['operator']}, since {entry_text(event)}", "bold green")
        elif event["accepted"]:
            self.say(f"== {who}: accepted as {'a draft' if event['draft'] else event['operator']}", "bold green")
        elif event["reason"] == NO_GAIN:
            self.say(f"== {who}: no gain: {event['detail']}", "bold")
        else:
            self.say(f"== {who}: rejected ({event['reason']}): {event['detail']}", "bold red")

    def _rules(self, history: RunHistory) -> None:
        rows = (
            (
                each.name,
                lifetime_text(each.entered, each.left),
                each.untuned_score,
                each.score,
                "-" if each.best_score_before is None else change_text(each.score, each.best_score_before),
                each.thought,
            )
            for each in history.operators.values()
            if each.score is not None
        )
        self.table(("rule", "generations", "untuned", "score", "to best", "thought"), rows)

    def _late_jobs(self, jobs: list[JobRow]) -> None:
        late = [job for job in jobs if job.is_late]
        word = "order" if jobs[0].end_at else "job"
        rows = ((j.job, j.end_text, j.due_text, j.lateness_text.lstrip("+"), j.weight) for j in late[:_LATEST_JOBS])
        self.table((f"late {word}", "end", "due", "lateness", "weight"), rows)
        for index, job in enumerate(late[:_LATEST_JOBS]):
            self.say(("" if index else "\n") + f"{job.job}: {job.waited}", by_words=True)
        rest = "; --json and report.html list them all" if len(late) > _LATEST_JOBS else ""
        self.say(f"{late_text(len(late), len(jobs), word)}{rest}.", "dim")

    def _prose(self, text: str) -> None:
        for index, piece in enumerate(re.split(r"^[ \t]*```[\w+-]*[ \t]*$", text, flags=re.M)):
            piece = piece.strip("\n")
            if not piece:
                continue
            if index % 2:  # between two fences
                self._code(piece)
            else:
                self.say(piece)

    def _code(self, source: str) -> None:
        if not self._console.is_terminal:
            self.say(source)
            return
        from rich.syntax import Syntax  # Pygments is slow to load, and the summary has no code

        self._console.print(Syntax(printable(source), "python", theme="ansi_dark", word_wrap=True, padding=(0, 2)))

    def table(self, header: Sequence[str], body: Iterable[Sequence[object]]) -> None:
        """Print a table. It is laid out here, since rich's tables take a second for a few hundred rows."""
        rows = [header, *([" ".join(printable(cell).split()) for cell in row] for row in body)]
        if len(rows) == 1:
            return
        widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(set_cell_size, row, widths)).rstrip() for row in rows]
        if self._console.is_terminal:
            room = self._console.width
            lines = [line if cell_len(line) <= room else set_cell_size(line, room - 1) + "…" for line in lines]
        self.say(f"\n{lines[0]}", "bold")
        self.say("\n".join(lines[1:]))
