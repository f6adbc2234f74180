"""Read an instance from any file that holds one. The format is told from the content."""

from os import PathLike
from typing import Any

from fjsp.benchmarks.catalogue import locate
from fjsp.errors import InputError
from fjsp.formats.file_text import decode, read_bytes
from fjsp.formats.json_format import parse_json
from fjsp.formats.read_options import ReadOptions
from fjsp.formats.tables.delimited import looks_like_table, split_rows
from fjsp.formats.tables.table_format import parse_tables
from fjsp.formats.text_format import parse_text
from fjsp.instance import Instance

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_instance(path: str | PathLike[str], **options: Any) -> Instance:
    """Read a file, or a benchmark by a name such as "brandimarte/mk10".

    `options` are the config's `read` keys. Raises InputError, naming the place, if the file is not a shop.
    """
    file, given = locate(path), ReadOptions(**options)
    data = read_bytes(file)
    if data.startswith(_OLD_EXCEL):
        raise InputError(f"{file}: is an old or password-protected workbook; save it as .xlsx or CSV")
    if data.startswith(_ZIP):
        from fjsp.formats.tables.workbook import read_sheets  # openpyxl is slow to import

        return parse_tables(read_sheets(data, file), file, given)
    text = decode(data, file, given.encoding, "set read.encoding")
    if given.format == "json" or (not given.format and text.lstrip()[:1] in ("{", "[")):
        return parse_json(text, file)
    try:
        if given.format == "table" or (not given.format and (given.columns or looks_like_table(text, file))):
            return parse_tables([split_rows(text, file)], file, given)
        return parse_text(text, file, given)
    except InputError:
        if not given.format and '"jobs":' in text and "{" in text:
            raise InputError(
                f"{file}: looks like JSON, but text such as a comment stands before its first {{"
            ) from None
        raise
