"""This module finds the values that stand for "this machine cannot run it" where a time should be, such as 9999.

A number is taken so only if it dwarfs the table's other times. One that merely looks odd stays a time, with a warning.
"""

import re
from math import inf
from typing import NamedTuple, TypeVar

from fjsp.errors import InputError, counted, shortened, warn
from fjsp.formats.numerals import TimeReader
from fjsp.formats.read_options import ReadOptions
from fjsp.formats.sheets.durations import Durations, has_own_unit, unit_of
from fjsp.formats.sheets.sheet import Cell, Row
from fjsp.formats.sheets.table import read_name
from fjsp.formats.tables.shop_table import ShopTable, means_cannot
from fjsp.formats.tables.steps import Step

_MOST_NAMED = 5
_MARK = re.compile(
    r"-(?:1|9+)(?:[.,]0+)?|\+?inf(?:inity|inite)?|(?:big[ -]?)?m|no|nein|non|cannot|n\.a\.?|x{2,3}|[✗✘✕]"
)
_MISSING = ("", "nan", "null")  # in a long table, these are a time that somebody forgot
_DASHES = ("-", "–", "—")
_NINES = re.compile(r"9{2,}(?:\.9+)?")
_ROUND = re.compile(r"10{2,}|32767|65535")
_PLAIN = re.compile(r"\d+(?:(?:\.\d+)?[eE]\+?\d+)?")
_Value = TypeVar("_Value")


def may_stand_in(cell: Cell) -> bool:
    """Say whether the cell looks like a stand-in, whatever the other times are."""
    text = read_name(cell, "").casefold()
    return bool(_MARK.fullmatch(text) or (len(text) > 3 and _NINES.fullmatch(text)))


class _Place(NamedTuple):
    """This is a cell that may hold a stand-in."""

    step: Step
    at: int  # the index of its row in the step
    column: int
    rival: float | None  # the step's longest time on another machine, or None if it has no other


def mark_stand_ins(table: ShopTable, jobs: dict[str, list[Step]], options: ReadOptions) -> bool:
    """Put a dash in the steps' rows for each stand-in, with a warning. Return whether there was one."""
    steps = [step for own in jobs.values() for step in own]
    columns = table.machines or [table.roles["time"]]
    cells = {row.cell(column) for step in steps for row in step.rows for column in columns}
    marks = {cell for cell in cells if _is_mark(cell, table)}
    times = _times(cells - marks, table, options)
    suspects = _suspects(set(times.values()))
    numbers = {cell: time for cell, time in times.items() if time in suspects and not has_own_unit(cell)}
    ordinary = {cell: time for cell, time in times.items() if cell not in numbers}
    longest = max(ordinary.values(), default=0)
    has_own_mark = bool(marks or (table.machines and any(map(means_cannot, cells))))
    is_marked = False
    for found in _places(steps, columns, {cell: cell for cell in marks}, times).values():
        if choices := [place for place in found if place.rival is not None]:
            _mark(table, choices, "a - says so without this warning")
            is_marked = True
    for value, found in _places(steps, columns, numbers, ordinary).items():
        # A step's only machine can run it, whatever the cell says.
        choices = [place for place in found if place.rival is not None]
        kept = [place for place in found if place.rival is None]
        if choices and _dwarfs(value, longest, found, needs_proof=table.is_flow or has_own_mark or bool(kept)):
            unit = unit_of(table.label(choices[0].column)) or options.unit or "min"
            _mark(table, choices, f"if it is a real time, write it with its unit, as '{value:.15g} {unit}'")
            is_marked = True
        else:
            kept = found
        if kept and _looks_odd(value, longest, kept):
            warn(f'{_naming(table, kept)} was read as a real time; if it means "cannot run here", write - instead')
    return is_marked


def _places(
    steps: list[Step], columns: list[int], values: dict[Cell, _Value], times: dict[Cell, float]
) -> dict[_Value, list[_Place]]:
    """Return the places of these cells, by their value. Their rivals are found among `times`."""
    places: dict[_Value, list[_Place]] = {}
    for step in steps if values else ():
        own = [(at, column, row.cell(column)) for at, row in enumerate(step.rows) for column in columns]
        rival = max((times[cell] for _, _, cell in own if cell in times), default=None)
        for at, column, cell in own:
            if cell in values:
                places.setdefault(values[cell], []).append(_Place(step, at, column, rival))
    return places


def _is_mark(cell: Cell, table: ShopTable) -> bool:
    """Say whether the cell is a word or a negative number for "cannot", other than the layout's usual marks."""
    if not isinstance(cell, str):
        return isinstance(cell, int | float) and cell < 0 and may_stand_in(cell)
    if means_cannot(cell):
        return not table.machines and cell.casefold() not in (*_MISSING, *_DASHES)
    return bool(_MARK.fullmatch(cell.casefold()))


def _times(cells: set[Cell], table: ShopTable, options: ReadOptions) -> dict[Cell, float]:
    """Return the size of each cell that is a time. Any other is left for the reader to refuse."""
    numbers = TimeReader(cells, options.decimal, table.sheet.likely_decimal)
    unit = unit_of(table.label((table.machines or [table.roles["time"]])[0])) or options.unit or "minutes"
    read = Durations("", numbers, unit, None)
    times: dict[Cell, float] = {}
    for cell in cells:
        try:
            is_plain = isinstance(cell, int | float) or _PLAIN.fullmatch(str(cell))
            times[cell] = float(str(cell)) if is_plain else float(read(cell, ""))  # 1e99 is too large for a time
        except (InputError, ValueError):
            continue
    return times


def _suspects(sizes: set[float]) -> set[float]:
    """Return the numbers that are all nines, and the largest other one if it stands far above the rest."""
    nines = {size for size in sizes if size >= 99 and _is_nines(size)}
    rest = sizes - nines
    top = max(rest, default=0)
    second = max(rest - {top, 0}, default=inf)
    is_apart = top >= (10 * second if _ROUND.fullmatch(f"{top:.0f}") else max(5000, 100 * second))
    # 99 among times of up to 120 is one of them.
    return {size for size in nines if size > 100 or size > top} | ({top} if is_apart else set())


def _is_nines(value: float) -> bool:
    return bool(_NINES.fullmatch(f"{value:.15g}"))


def _dwarfs(value: float, longest: float, places: list[_Place], needs_proof: bool) -> bool:
    """Say whether a suspect is surely a stand-in. `needs_proof` is for a table that suggests otherwise."""
    is_repeated = len(places) > 1
    if not _is_nines(value):
        if _ROUND.fullmatch(f"{value:.0f}") and not needs_proof:
            return value >= max(10_000, 50 * longest) or (is_repeated and value >= max(1000, 20 * longest))
        return value >= max(100_000, 1000 * longest)
    if needs_proof:
        return value >= max(9999, 50 * longest)
    if value < 100:
        return is_repeated and value >= 10 * longest
    return value >= 5 * longest or (is_repeated and value > longest and value >= 10 * _rival(places))


def _looks_odd(value: float, longest: float, places: list[_Place]) -> bool:
    """Say whether a suspect that stays a time is worth a warning."""
    if all(place.rival is None for place in places):
        return value >= max(999, 10 * longest) and (_is_nines(value) or value >= 100_000)
    is_repeated = len(places) > 1 and value > 100
    return value >= 2 * longest or (is_repeated and (value > longest or value >= 3 * _rival(places)))


def _rival(places: list[_Place]) -> float:
    return max(place.rival or 0 for place in places)


def _naming(table: ShopTable, places: list[_Place]) -> str:
    """Name a value and its cells."""
    sheet, first = table.sheet, places[0]
    cells = [sheet.place(step.rows[at], column).removeprefix(f"{sheet.origin}, ") for step, at, column, _ in places]
    value = first.step.rows[first.at].name(first.column)[:40]
    return f"{sheet.origin}: {value} in {counted(len(cells), 'cell')} ({'; '.join(shortened(cells, _MOST_NAMED))})"


def _mark(table: ShopTable, places: list[_Place], advice: str) -> None:
    warn(f'{_naming(table, places)} was read as "cannot run here"; {advice}')
    for step, at, column, _ in places:
        number, cells = step.rows[at]
        step.rows[at] = Row(number, [*cells[:column], "-", *cells[column + 1 :]])
