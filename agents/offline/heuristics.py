"""The built-in operators."""

from typing import NamedTuple

from agents.offline.formulas import Genome, to_source


class Heuristic(NamedTuple):
    thought: str
    jobs: str
    operations: str
    options: str = ""

    @property
    def genome(self) -> Genome:
        trees = {"jobs": self.jobs, "operations": self.operations, "options": self.options}
        return {owner: tree.split() for owner, tree in trees.items() if tree}

    @property
    def source(self) -> str:
        return to_source(self.genome)


_MOVABLE = "min 1 sub flexibility 1"
_WAIT = "sub start earliest_start"

HEURISTICS = {
    "spt": Heuristic(
        "Shortest processing time: disturb short jobs and operations.", "sub 0 min_span", "sub 0 duration"
    ),
    "lpt": Heuristic(
        "Longest processing time: disturb long jobs, and long operations that have another machine.",
        "min_span",
        f"mul duration {_MOVABLE}",
    ),
    "waiting": Heuristic(
        "Disturb stretched jobs, and operations that wait, run long and have another machine.",
        "div span min_span",
        f"mul add 1 {_WAIT} mul duration {_MOVABLE}",
    ),
    "delay": Heuristic(
        "Disturb long-lived jobs, and operations by their wait times their length.", "span", f"mul {_WAIT} duration"
    ),
    "lost_time": Heuristic(
        "Disturb jobs that lose most time, and operations that hold their job up longest.",
        "sub span min_span",
        f"add {_WAIT} duration",
    ),
}


def first_pool(local_search: str) -> list[str]:
    """Names, the most useful first."""
    return ["waiting", "delay", "lost_time", "lpt", "spt"]
