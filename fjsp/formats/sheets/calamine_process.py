"""This program reads a binary workbook from its input with calamine, and writes each sheet's values as a pickle.

It runs in a process of its own, since a damaged file can make Rust code abort or ask for any amount of memory.
"""

import contextlib
import io
import pickle
import sys

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_MOST_MEMORY = 2 << 30


def _sheets(data: bytes, most_cells: int) -> list[tuple[int, str, bool, list]]:
    """Return each worksheet's index, its title, whether it is hidden, and its rows from cell A1 on."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = []
    cells = 0
    for index, about in enumerate(book.sheets_metadata):
        if about.typ == SheetTypeEnum.WorkSheet and (sheet := book.get_sheet_by_index(index)).end:
            cells += (sheet.end[0] + 1) * (sheet.end[1] + 1)
            if cells > most_cells:
                raise ValueError(f"{cells:,} cells are more than the limit of {most_cells:,}")
            is_hidden = about.visible != SheetVisibleEnum.Visible
            sheets.append((index, about.name, is_hidden, sheet.to_python(skip_empty_area=False)))
    return sheets


if __name__ == "__main__":
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):  # macOS may not allow it
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY, _MOST_MEMORY))
    try:
        pickle.dump(_sheets(sys.stdin.buffer.read(), int(sys.argv[1])), sys.stdout.buffer)
    except Exception as error:
        pickle.dump(str(error), sys.stdout.buffer)
