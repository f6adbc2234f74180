"""This module copies a merged cell's value to the cells that it covers, and warns where that may not be meant."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter

from fjsp.errors import shortened, warn
from fjsp.formats.numerals import decimal_marks
from fjsp.formats.sheets.durations import has_own_unit
from fjsp.formats.sheets.sheet import Cell, Merge, Row, Sheet, column_letters
from fjsp.limits import check_limit

_MOST_NAMED = 10
_NUMBER = attrgetter("number")
_OF_AN_ORDER = ("quantity", "done")
_OF_A_STEP = ("time", "machines", "run", "setup", "lag")


def rows_in(merge: Merge, rows: list[Row]) -> range:
    """Return the indices of the rows that the merged cell covers."""
    return range(bisect_left(rows, merge.top, key=_NUMBER), bisect_right(rows, merge.bottom, key=_NUMBER))


def with_merged_cells_filled(sheet: Sheet) -> Sheet:
    """Return the sheet with each merged cell's value in every row that it covers and that holds something else.

    Across columns only an amount is copied. Text that is merged so is a title, a remark or the header of a group.
    """
    if not sheet.merges:
        return sheet
    rows = list(sheet.rows)
    as_written: dict[int, Row] = {}
    filled_columns = {column for row in rows for column, cell in enumerate(row.cells) if cell != ""}
    merges = []
    work = 0
    for merge in sheet.merges:
        covered = rows_in(merge, rows)
        if not covered or (first := sheet.rows[covered[0]]).number != merge.top:
            continue
        if (value := first.cell(merge.left)) == "":
            continue
        merges.append(merge)
        columns = [merge.left]
        if merge.right > merge.left and _is_amount(value) and first.cells.count("") < len(first.cells) - 1:
            work += len(filled_columns)
            columns = sorted(column for column in filled_columns if merge.left <= column <= merge.right)
        for index in covered:
            work += len(columns) + max(0, columns[0] - len(rows[index].cells))
            check_limit("cells", work, sheet.origin)
            for column in columns:
                if rows[index].cell(column) != value:
                    if rows[index].number not in as_written:
                        as_written[rows[index].number] = rows[index]
                        rows[index] = Row(rows[index].number, list(rows[index].cells))
                    cells = rows[index].cells
                    cells += [""] * (column + 1 - len(cells))
                    cells[column] = value
    return replace(sheet, rows=rows, merges=tuple(merges), unfilled_rows=as_written)


def _is_amount(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(decimal_marks(cell)) or has_own_unit(cell)


def warn_of_merged_totals(sheets: list[Sheet]) -> None:
    """Name the merged quantities and times that were read for several orders or steps, since they may be totals."""
    for sheet in sheets:
        if doubtful := list(_possible_totals(sheet)):
            listing = ", ".join(shortened(doubtful, _MOST_NAMED))
            warn(
                f"{sheet.origin}, sheet {sheet.title!r}: a merged value was read in full for each cell that it covers: "
                f"{listing}; if it is their total, unmerge the cells and give each its share"
            )


def _possible_totals(sheet: Sheet) -> Iterator[str]:
    roles = sheet.use.roles
    column_of = {role: column for column, role in roles.items()}
    job = next((column_of[role] for role in ("job", "order", "product") if role in column_of), None)
    step = next((column_of[role] for role in ("sequence", "operation", "step") if role in column_of), None)
    for merge in sorted(sheet.merges):
        role = roles.get(merge.left)
        if role not in (*_OF_AN_ORDER, *_OF_A_STEP) or merge.top <= sheet.use.header:
            continue
        first, *others = (sheet.rows[index] for index in rows_in(merge, sheet.rows))
        keys = [job] if role in _OF_AN_ORDER else [job, step]
        is_shared = any(key is None or row.cell(key) not in ("", first.cell(key)) for row in others for key in keys)
        # One time for several machines of a wide table is a choice, and so no total.
        is_across = role != "machines" and any(merge.left < column <= merge.right for column in roles)
        if (is_shared or is_across) and _is_amount(first.cell(merge.left)):
            corners = f"{column_letters(merge.left)}{merge.top}:{column_letters(merge.right)}{merge.bottom}"
            yield f"{corners} ({first.name(merge.left)[:40]})"
