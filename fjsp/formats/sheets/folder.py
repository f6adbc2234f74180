"""This module reads the CSV files and workbooks in a folder into sheets."""

from pathlib import Path

from fjsp.errors import InputError
from fjsp.formats.file_text import decode, read_bytes
from fjsp.formats.sheets.delimited import split_rows
from fjsp.formats.sheets.sheet import Sheet

_MOST_FILES = 50


def table_files(folder: Path) -> list[Path]:
    """List the folder's CSV files and workbooks, without hidden files and Excel's lock files."""
    try:
        files = sorted(file for file in folder.iterdir() if file.is_file() and not file.name.startswith((".", "~$")))
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None
    return [file for file in files if file.suffix.lower() in (".csv", ".tsv", ".xlsx")]


def read_folder(folder: Path, encoding: str | None) -> list[Sheet]:
    """Return every sheet in the folder that holds something."""
    files = table_files(folder)
    sheets = []
    if len(files) > _MOST_FILES:
        raise InputError(f"{folder}: holds {len(files):,} tables, which is too many for one shop")
    for file in files:
        if file.suffix.lower() == ".xlsx":
            from fjsp.formats.sheets.workbook import read_sheets  # openpyxl is slow to import

            sheets += read_sheets(read_bytes(file), file)
        else:
            sheets.append(split_rows(decode(read_bytes(file), file, encoding, "set read.encoding"), file))
    return [sheet for sheet in sheets if sheet.rows]
