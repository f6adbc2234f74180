"""This module tells a workbook's format from its content, and hands it to that format's reader."""

import io
import warnings
import zipfile
from collections.abc import Iterable
from pathlib import Path

from fjsp.errors import InputError
from fjsp.formats.sheets.merged_cells import with_merged_cells_filled
from fjsp.formats.sheets.sheet import Sheet
from fjsp.limits import check_limit

CURE = "open it in a spreadsheet program and save it as .xlsx or CSV"
_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


def read_sheets(data: bytes, path: Path) -> list[Sheet]:
    """Return the workbook's sheets that hold something, with their merged cells filled in."""
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl remarks on styles and extensions
            return [with_merged_cells_filled(sheet) for sheet in _sheets(data, path) if sheet.rows]
    except InputError:
        raise
    except Exception as error:  # zipfile, the XML parser and each reader have their own
        raise InputError(f"{path}: is not a readable workbook ({str(error)[:200]}); {CURE}") from None


def _sheets(data: bytes, path: Path) -> Iterable[Sheet]:
    # The readers are imported late, since they take longer to load than a small text file takes to read.
    from fjsp.formats.sheets.binary_records import xls_records, xlsb_records
    from fjsp.formats.sheets.binary_workbook import read_binary
    from fjsp.formats.sheets.ods import read_ods

    if data.startswith(_COMPOUND_FILE):
        return read_binary(data, path, xls_records)
    archive = zipfile.ZipFile(io.BytesIO(data))
    check_limit("unpacked bytes", sum(entry.file_size for entry in archive.infolist()), path)
    if "content.xml" in archive.namelist():
        return read_ods(archive, path)
    if "xl/workbook.bin" in archive.namelist():
        return read_binary(data, path, xlsb_records)
    from fjsp.formats.sheets.xlsx import read_xlsx  # openpyxl is slow to import

    return read_xlsx(data, path)
