"""This module names what a workbook hides, since whoever looks at it does not see all that was read."""

from collections.abc import Iterator
from pathlib import Path

from fjsp.errors import quoted, shortened, warn
from fjsp.formats.sheets.sheet import Sheet, column_letters, ranges

_MOST_NAMED = 20


def warn_of_hidden(sheets: list[Sheet], path: Path) -> None:
    """Name the hidden sheets, rows and columns that hold something, and say of each whether it was used."""
    found = [each for sheet in sheets for each in _hidden_in(sheet, path)]
    used = [what for what, is_used in found if is_used]
    unused = [what for what, is_used in found if not is_used]
    sentences = []
    if used:
        advice = "To leave one out, delete it"
        sentences.append(f"hidden or filtered out, and used all the same: {'; '.join(used)}. {advice}")
    if unused:
        sentences.append(f"{'Hidden' if used else 'hidden'}, and not used: {'; '.join(shortened(unused, _MOST_NAMED))}")
    if sentences:
        warn(f"{path}: {'. '.join(sentences)}")


def _hidden_in(sheet: Sheet, path: Path) -> Iterator[tuple[str, bool]]:
    """Yield a phrase for each hidden part of the sheet, and whether that part was used."""
    title = repr(sheet.title) + ("" if sheet.origin == str(path) else f" in {Path(sheet.origin).name}")
    use = sheet.use
    if sheet.is_hidden:
        yield f"the sheet {title}", bool(use.roles)
        if not use.roles:
            return
    rows = [row.number for row in sheet.rows if row.number in sheet.hidden_rows] if sheet.hidden_rows else []
    width = max(len(row.cells) for row in sheet.rows) if sheet.hidden_columns else 0
    columns = [c for c in sorted(sheet.hidden_columns) if c < width and any(row.cell(c) != "" for row in sheet.rows)]
    for is_used in (True, False):
        if numbers := [each for each in rows if is_used == (bool(use.roles) and each >= use.header)]:
            listing = ", ".join(shortened(ranges(numbers), _MOST_NAMED))
            yield f"{'rows' if len(numbers) > 1 else 'row'} {listing} of {title}", is_used
        if labels := [_label(sheet, each) for each in columns if is_used == (each in use.roles)]:
            listing = ", ".join(shortened(labels, _MOST_NAMED))
            yield f"{'columns' if len(labels) > 1 else 'column'} {listing} of {title}", is_used


def _label(sheet: Sheet, column: int) -> str:
    header = next((row.name(column) for row in sheet.rows if row.number >= sheet.use.header), "")
    return column_letters(column) + (f" ({quoted(header)})" if header else "")
