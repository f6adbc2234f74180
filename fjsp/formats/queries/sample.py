"""This module describes sheets briefly to whoever is to write their queries: some rows, and what each column holds."""

import json
from collections import Counter

from fjsp.errors import counted, shortened
from fjsp.formats.queries.source_tables import SourceTable
from fjsp.formats.queries.values import ISO_DATE, Value

FIRST_ROWS = 12
OTHER_ROWS = 12  # each of another shape than those before it, such as a heading or a total
FEW_VALUES = 25
_MOST_COLUMNS = 150
_LONGEST_TEXT = 120


def sample_of(table: SourceTable) -> str:
    """Every text is quoted and on one line, so that no cell can pass for anything but a cell."""
    rows = _rows_to_show(table)
    hidden = ", a hidden sheet" if table.sheet.is_hidden else ""
    lines = [f"table {_literal(table.name, 255)}{hidden}: {counted(len(table.positions), 'row')}, {len(rows)} shown"]
    if hidden_rows := [str(row) for row in table.positions if row in table.sheet.hidden_rows]:
        lines.append(f"hidden rows: {', '.join(shortened(hidden_rows, 20))}")
    for row in rows:
        cells = [f"{column}={_literal(value)}" for column, value in table.filled(row).items()]
        lines.append(f"row {row}: {' '.join(shortened(cells, _MOST_COLUMNS))}")
    if table.doubts:
        lines.append(f"columns with a number or date that has two readings, shown as text: {', '.join(table.doubts)}")
    if len(rows) < len(table.positions):
        below = table.positions[table.likely_header_row] + 1
        lines.append(f"what all rows below row {table.likely_header_row} hold:")
        profiles = [f"{column}: {_profile(values[below:])}" for column, values in table.columns.items()]
        lines += shortened(profiles, _MOST_COLUMNS)
    return "\n".join(lines)


def _rows_to_show(table: SourceTable) -> list[int]:
    numbers = list(table.positions)
    first = table.positions[table.likely_header_row] + 1 + FIRST_ROWS
    by_shape: dict[tuple[bool | None, ...], int] = {}
    for position, values in enumerate(zip(*table.columns.values(), strict=True)):
        by_shape.setdefault(tuple(None if each is None else isinstance(each, str) for each in values), position)
    others = [numbers[position] for position in by_shape.values() if position >= first]
    return numbers[:first] + (others if len(others) <= OTHER_ROWS else [*others[: OTHER_ROWS - 2], *others[-2:]])


def _profile(values: list[Value]) -> str:
    counts = Counter(values)
    empty = counts.pop(None, 0)
    numbers = {value: count for value, count in counts.items() if isinstance(value, int | float)}
    dates = {value: count for value, count in counts.items() if isinstance(value, str) and ISO_DATE.match(value)}
    texts = Counter({value: count for value, count in counts.items() if value not in numbers and value not in dates})
    parts = []
    if numbers:
        listed = ", ".join(map(_literal, sorted(numbers))) if len(numbers) <= FEW_VALUES // 3 else ""
        parts.append(f"{counted(sum(numbers.values()), 'number')}: {listed or f'{min(numbers)} to {max(numbers)}'}")
    if dates:
        parts.append(f"{counted(sum(dates.values()), 'date')}: {min(dates)[:19]} to {max(dates)[:19]}")
    if len(texts) > FEW_VALUES:
        parts.append(f"{texts.total():,} texts, {len(texts):,} different")
    elif texts:
        parts.append(", ".join(f"{_literal(text)} ({count:,})" for text, count in texts.most_common()))
    return "; ".join([*parts, f"{empty:,} empty"] if empty else parts)


def _literal(value: Value, longest: int = _LONGEST_TEXT) -> str:
    if isinstance(value, str) and len(value) > longest:
        value = value[:longest] + "…"
    return json.dumps(value, ensure_ascii=False).replace("`", "\\u0060")  # or it could close a code block
