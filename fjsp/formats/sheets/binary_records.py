"""This module finds what calamine leaves out of a binary workbook: errors, midnights, and hidden and merged cells.

The records' numbers and layouts are those of Microsoft's specifications MS-XLS, MS-CFB and MS-XLSB.
"""

import io
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from struct import iter_unpack, unpack_from

from defusedxml.ElementTree import fromstring

from fjsp.formats.sheets.sheet import LAST_COLUMN, UNCALCULATED, Merge, shows_hours

_ERRORS = {0x00: "#NULL!", 0x07: "#DIV/0!", 0x0F: "#VALUE!", 0x17: "#REF!", 0x1D: "#NAME?", 0x24: "#NUM!"}
_BUILT_IN_FORMATS = {18: "h:mm AM/PM", 19: "h:mm:ss AM/PM", 20: "h:mm", 21: "h:mm:ss", 22: "m/d/yy h:mm"}
_NO_RESULT = (bytes(8), b"\x03\0\0\0\0\0\xff\xff")  # 0, and empty text
_NO_SECTOR = 0xFFFFFFFA  # and above


@dataclass
class SheetRecords:
    """These are one sheet's findings. A cell is given by its row's number, and its column from 0."""

    bad_cells: dict[tuple[int, int], str] = field(default_factory=dict)
    timed_cells: list[tuple[int, int]] = field(default_factory=list)  # whose format shows the time of day
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merges: list[Merge] = field(default_factory=list)

    def add_merge(self, top: int, bottom: int, left: int, right: int) -> None:
        self.merges.append(Merge(top + 1, bottom + 1, left, right))

    def hide_columns(self, first: int, last: int) -> None:
        self.hidden_columns.update(range(first, min(last, LAST_COLUMN) + 1))


def xls_records(data: bytes) -> list[SheetRecords]:
    """Return the findings for each sheet of an .xls file."""
    stream = _workbook_stream(data)
    formats, styles, starts = dict(_BUILT_IN_FORMATS), [], []
    is_old = stream[4:6] != b"\x00\x06"  # Excel 95 has no Unicode
    is_from_libreoffice = False
    for kind, body in _xls_part(stream, 0):
        if kind == 0x041E:  # Format
            text = body[3:] if is_old else body[5:].replace(b"\0", b"")
            formats[unpack_from("<H", body)[0]] = text.decode("latin-1")
        elif kind == 0x00E0:  # XF
            styles.append(unpack_from("<H", body, 2)[0])
        elif kind == 0x0085:  # BoundSheet8
            starts.append(unpack_from("<I", body)[0])
        elif kind == 0x005C:  # WriteAccess
            is_from_libreoffice = body[3:].strip() == b"Calc"
    timed = {style for style, number in enumerate(styles) if shows_hours(formats.get(number, ""))}
    found = {start: _xls_sheet(stream, start, timed, is_from_libreoffice) for start in set(starts)}
    return [found[start] for start in starts]


def _xls_sheet(stream: bytes, start: int, timed: set[int], is_calculated: bool) -> SheetRecords:
    found = SheetRecords()
    results = {}
    for kind, body in _xls_part(stream, start):
        if kind in (0x0203, 0x027E, 0x0006, 0x0205):  # Number, RK, Formula and BoolErr
            row, column, style = unpack_from("<3H", body)
            if style in timed:
                found.timed_cells.append((row + 1, column))
            if kind == 0x0205 and body[7]:
                found.bad_cells[row + 1, column] = _ERRORS.get(body[6], "#N/A")
            elif kind == 0x0006:
                results[row + 1, column] = body[6:14]
                if body[6] == 2 and body[12:14] == b"\xff\xff":
                    found.bad_cells[row + 1, column] = _ERRORS.get(body[8], "#N/A")
        elif kind == 0x00BD:  # MulRk
            row, first = unpack_from("<2H", body)
            cells = enumerate(iter_unpack("<HI", body[4:-2]), first)
            found.timed_cells += [(row + 1, column) for column, (style, _) in cells if style in timed]
        elif kind == 0x0208 and body[12] & 0x20:  # Row
            found.hidden_rows.add(unpack_from("<H", body)[0] + 1)
        elif kind == 0x007D and body[8] & 1:  # ColInfo
            found.hide_columns(*unpack_from("<2H", body))
        elif kind == 0x00E5:  # MergeCells
            for corners in iter_unpack("<4H", body[2:]):
                found.add_merge(*corners)
        elif kind == 0x00D7:  # DBCell, which Excel writes, and programs that cannot calculate seldom do
            is_calculated = True
    if not is_calculated and all(result in _NO_RESULT for result in results.values()):
        found.bad_cells |= dict.fromkeys(results, UNCALCULATED)
    return found


def _xls_part(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Yield the kind and the body of each record of the part that starts there, without the charts inside it."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = unpack_from("<2H", stream, at)
        if kind == 0x0809:  # BOF
            depth += 1
        elif kind == 0x000A:  # EOF
            depth -= 1
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _workbook_stream(data: bytes) -> bytes:
    """Return the workbook from the compound file around it, which is a small file system with chains of sectors."""
    size = 1 << unpack_from("<H", data, 30)[0]
    directory_start, _, small_below, small_table_start, _, more_tables = unpack_from("<6I", data, 48)
    sectors = [data[at : at + size] for at in range(size, len(data), size)]

    def numbers(raw: bytes) -> list[int]:
        return [number for (number,) in iter_unpack("<I", raw)]

    def chain(at: int, following: list[int], parts: list[bytes]) -> bytes:
        found: list[bytes] = []
        while at < _NO_SECTOR and len(found) < len(parts):  # a damaged chain may be a loop
            found.append(parts[at])
            at = following[at]
        return b"".join(found)

    tables = numbers(data[76:512])
    while more_tables < _NO_SECTOR and len(tables) < len(sectors):
        *more, more_tables = numbers(sectors[more_tables])
        tables += more
    table = numbers(b"".join(sectors[at] for at in tables[: len(sectors)] if at < _NO_SECTOR))
    listing = list(iter_unpack("<64sH50xII4x", chain(directory_start, table, sectors)))
    entries = {
        name[: length - 2].decode("utf-16-le", "replace").lower(): place for name, length, *place in listing[::-1]
    }
    start, length = entries.get("workbook") or entries["book"]
    if length >= small_below:
        return chain(start, table, sectors)
    small = chain(listing[0][2], table, sectors)
    small_table = numbers(chain(small_table_start, table, sectors))
    return chain(start, small_table, [small[at : at + 64] for at in range(0, len(small), 64)])


def xlsb_records(data: bytes) -> list[SheetRecords]:
    """Return the findings for each sheet of an .xlsb file."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    formats = dict(_BUILT_IN_FORMATS)
    styles: list[int] = []
    for kind, body in _xlsb_part(archive.read("xl/styles.bin") if "xl/styles.bin" in archive.namelist() else b""):
        if kind == 44:  # BrtFmt
            formats[unpack_from("<H", body)[0]] = _wide_text(body, 2)
        elif kind == 617:  # BrtBeginCellXFs, before which the styles are not those of cells
            styles = []
        elif kind == 47:  # BrtXF
            styles.append(unpack_from("<H", body, 2)[0])
    timed = {style for style, number in enumerate(styles) if shows_hours(formats.get(number, ""))}
    links = {each.get("Id"): each.get("Target") for each in fromstring(archive.read("xl/_rels/workbook.bin.rels"))}
    parts = [links[_wide_text(body, 8)] for kind, body in _xlsb_part(archive.read("xl/workbook.bin")) if kind == 156]
    found = {part: _xlsb_sheet(archive.read(f"xl/{part.removeprefix('/xl/')}"), timed) for part in set(parts)}
    return [found[part] for part in parts]


def _xlsb_sheet(part: bytes, timed: set[int]) -> SheetRecords:
    found = SheetRecords()
    number = 0
    for kind, body in _xlsb_part(part):
        if kind == 0:  # BrtRowHdr
            number = unpack_from("<I", body)[0] + 1
            if body[11] & 0x10:
                found.hidden_rows.add(number)
        elif kind in (2, 5, 9) and unpack_from("<H", body, 4)[0] in timed:  # BrtCellRk, BrtCellReal and BrtFmlaNum
            found.timed_cells.append((number, unpack_from("<I", body)[0]))
        elif kind in (3, 11):  # BrtCellError and BrtFmlaError
            found.bad_cells[number, unpack_from("<I", body)[0]] = _ERRORS.get(body[8], "#N/A")
        elif kind == 60 and body[16] & 1:  # BrtColInfo
            found.hide_columns(*unpack_from("<2I", body))
        elif kind == 176:  # BrtMergeCell
            found.add_merge(*unpack_from("<4I", body))
    return found


def _xlsb_part(part: bytes) -> Iterator[tuple[int, bytes]]:
    """Yield the kind and the body of each record."""
    at = 0
    while at < len(part):
        kind, at = _short_number(part, at)
        size, at = _short_number(part, at)
        yield kind, part[at : at + size]
        at += size


def _short_number(part: bytes, at: int) -> tuple[int, int]:
    """Return a number that is stored in up to four groups of seven bits, and the position after it."""
    number = 0
    for shift in (0, 7, 14, 21):
        number |= (part[at] & 0x7F) << shift
        at += 1
        if part[at - 1] < 0x80:
            break
    return number, at


def _wide_text(body: bytes, at: int) -> str:
    return body[at + 4 : at + 4 + 2 * unpack_from("<I", body, at)[0]].decode("utf-16-le", "replace")
