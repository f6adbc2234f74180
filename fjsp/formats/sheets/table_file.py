"""This module reads one file of tables, which is a workbook or delimited text whatever its name says."""

import re
from pathlib import Path

from fjsp.errors import InputError
from fjsp.formats.file_text import decode, read_bytes
from fjsp.formats.sheets.delimited import split_rows
from fjsp.formats.sheets.sheet import Sheet
from fjsp.formats.sheets.workbook import CURE, is_workbook, read_sheets

_MARKUP = re.compile(r"\s*(?:<(?:\?xml|!doctype|html|head|meta|table|workbook)\b|mime-version:)", re.IGNORECASE)


def read_table_file(file: Path, encoding: str | None) -> list[Sheet]:
    """Return the file's sheets that hold something."""
    data = read_bytes(file)
    if is_workbook(data):
        return read_sheets(data, file)
    sheet = split_rows(text_of(data, file, encoding), file)
    return [sheet] if sheet.rows else []


def text_of(data: bytes, file: Path, encoding: str | None) -> str:
    """Decode a file that is no workbook. Refuse HTML and XML, which many programs export under the name .xls."""
    text = decode(data, file, encoding, "set read.encoding")
    if _MARKUP.match(text):
        raise InputError(f"{file}: is a web page or XML; if it holds tables, {CURE}")
    return text
