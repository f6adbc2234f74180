"""This module reads how many machines of one kind a row of the machines stands for."""

from collections import Counter

from fjsp.errors import quoted, warn
from fjsp.formats.planner.cell_parsers import CellParsers
from fjsp.formats.planner.planner_table import PlannerTable
from fjsp.formats.planner.resources import count_in
from fjsp.formats.sheets.sheet import Row


def machines_by_name(table: PlannerTable, rows: dict[str, list[Row]], parsers: CellParsers) -> dict[str, list[str]]:
    """Return the machines that each name stands for: itself, or with a count of 2 `Saws 1` and `Saws 2`."""
    counts = {name: _count(table, name, own, parsers) for name, own in rows.items()}
    centres = {name: table.name(own[0], "centre") for name, own in rows.items()}
    sizes = Counter(centres.values())
    differing = {centre for name, centre in centres.items() if counts[name] != sizes[centre]}
    machines = {}
    for name, count in counts.items():
        if count > 1 and centres[name] and centres[name] not in differing:
            warn(
                f"{table.place_of(rows[name][0], 'units')}: was read as the size of {quoted(centres[name])}, which "
                f"lists {count} machines; if there are {count} like {quoted(name)}, give each a row"
            )
            count = 1
        machines[name] = [name] if count == 1 else [f"{name} {number}" for number in range(1, count + 1)]
        if count > 1 and (taken := [each for each in machines[name] if each in rows]):
            problem = f"one of these would be named {quoted(taken[0])}, as another row is"
            table.note_mistake(rows[name][0], "units", problem)
    return machines


def _count(table: PlannerTable, name: str, rows: list[Row], parsers: CellParsers) -> int:
    first = None
    for row in rows:
        count = count_in(table, row, "units", parsers)
        if first and count and count != first:
            table.note_mistake(row, "units", f"an earlier row gives {quoted(name)} another count")
        first = first or count
    return first or 1
