"""This module reads the tables in a folder into sheets, and names the files that it passes over."""

import warnings
from pathlib import Path

from fjsp.errors import InputError, shortened, warn
from fjsp.formats.sheets.headers import HEADER_ROWS
from fjsp.formats.sheets.sheet import Sheet
from fjsp.formats.sheets.table_file import read_table_file

_MOST_FILES = 50
_MOST_WORDS = 8  # in a header
# A file of the first kinds is surely meant as a table. One of the others may be notes, or the original of an export.
_USUAL = (".csv", ".tsv", ".xlsx")
_OTHERS = (".txt", ".tab", ".psv", ".dat", ".xlsm", ".xltx", ".xltm", ".xlsb", ".xls", ".xlt", ".ods", ".ots")
_NO_TABLES = (".yaml", ".yml", ".toml", ".ini", ".md", ".log", ".py", ".sh", ".bat", ".sql", ".lnk")
_PICTURES = (".png", ".jpg", ".jpeg", ".gif", ".svg")


def _files(folder: Path) -> list[Path]:
    """List the folder's files, without hidden files and Excel's lock files."""
    try:
        return sorted(file for file in folder.iterdir() if file.is_file() and not file.name.startswith((".", "~$")))
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None


def table_files(folder: Path) -> list[Path]:
    """List the folder's workbooks and its files of delimited text."""
    return [file for file in _files(folder) if file.suffix.lower() in (*_USUAL, *_OTHERS)]


def read_folder(folder: Path, encoding: str | None) -> list[Sheet]:
    """Return every sheet in the folder that holds something, and warn of each other file that might be a table."""
    files = [file for file in _files(folder) if file.suffix.lower() not in (*_NO_TABLES, *_PICTURES)]
    if (count := sum(map(_is_usual, files))) > _MOST_FILES:
        raise InputError(f"{folder}: holds {count:,} tables, which is too many for one shop")
    has_room = len(table_files(folder)) <= _MOST_FILES
    sheets, skipped = [], []
    for file in files:
        try:
            found = read_table_file(file, encoding) if _is_usual(file) else _read_other(file, encoding, has_room)
        except InputError as error:
            if _is_usual(file):
                raise
            skipped.append(f"{file.name} ({str(error).removeprefix(str(file)).lstrip(':, ')})")
            continue
        sheets += found
        if not found:
            skipped.append(f"{file.name} (is empty)")
    if skipped:
        warn(f"{folder}: not read, and so not scheduled for: {', '.join(shortened(skipped, _MOST_FILES))}")
    return sheets


def _is_usual(file: Path) -> bool:
    return file.suffix.lower() in _USUAL


def _read_other(file: Path, encoding: str | None, has_room: bool) -> list[Sheet]:
    """Read a file that need not be a table, or raise InputError with the reason to pass it over."""
    if file.suffix.lower() not in _OTHERS:
        raise InputError("if it is a table, save it as .xlsx or CSV")
    if not has_room:
        raise InputError(f"the folder has more than {_MOST_FILES} such files")
    with warnings.catch_warnings(record=True, action="always") as remarks:  # the encoding of notes is no news
        sheets = read_table_file(file, encoding)
    if any(sheet.title is None and not _has_columns(sheet) for sheet in sheets):
        raise InputError("has no columns; if it is a table, separate them by tabs, or name it .csv")
    for remark in remarks:
        warn(str(remark.message))
    return sheets


def _has_columns(sheet: Sheet) -> bool:
    """Tell delimited text from notes: most of its lines have several cells, and the first of those is no sentence."""
    rows = sheet.rows[:HEADER_ROWS]
    split = [row for row in rows if len(row.cells) > 1]
    if len(split) < 2 or 2 * len(split) < len(rows):
        return False
    is_short = all(len(name.split()) <= _MOST_WORDS for name in split[0].names())
    return is_short and not all(row.name(len(row.cells) - 1).endswith((".", "!", "?")) for row in split)


def without_copies(sheets: list[Sheet], folder: Path) -> list[Sheet]:
    """Leave out, with a warning, each table that is there under the same name as CSV or .xlsx too."""

    def name(sheet: Sheet) -> tuple[str, str]:
        stem = Path(sheet.origin).stem.casefold()
        return stem, (sheet.title or stem).casefold()

    usual = {name(sheet): Path(sheet.origin).name for sheet in sheets if _is_usual(Path(sheet.origin))}
    by_title = {title: file for (_, title), file in usual.items() if not title.rstrip(" ")[-1:].isdigit()}  # not Sheet1
    kept, copies = [], []
    for sheet in sheets:
        file, (stem, title) = Path(sheet.origin), name(sheet)
        is_alone = sum(other.origin == sheet.origin for other in sheets) == 1
        twin = usual.get((stem, title)) or by_title.get(title) or (is_alone and by_title.get(stem))
        if twin and not _is_usual(file):
            copies.append(f"{file.name}{'' if is_alone else f', sheet {sheet.title!r}'} (a copy of {twin}?)")
        else:
            kept.append(sheet)
    if copies:
        warn(f"{folder}: not used: {', '.join(copies)}; if one is no copy, join the two tables, or delete the other")
    return kept
