"""This is the one way from a path to its sheets, whatever holds them."""

from pathlib import Path

from fjsp.formats.sheets.folder import read_folder
from fjsp.formats.sheets.sheet import Sheet
from fjsp.formats.sheets.table_file import read_table_file


def read_source(path: Path, encoding: str | None) -> list[Sheet]:
    """Return every sheet of a workbook, a delimited text file or a folder that holds something.

    Merged cells are filled in. Hidden sheets, rows and columns are included, and marked, without a warning.
    """
    return read_folder(path, encoding) if path.is_dir() else read_table_file(path, encoding)
