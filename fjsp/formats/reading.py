"""This module reads an instance from any file or folder that holds one. The format is told from the content."""

import contextlib
import shlex
from collections.abc import Iterator
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from fjsp.benchmarks.catalogue import locate
from fjsp.dates import Clock
from fjsp.errors import InputError
from fjsp.formats.file_text import read_bytes
from fjsp.formats.json.json_format import parse_json
from fjsp.formats.plausibility import check_plausibility
from fjsp.formats.read_options import ReadOptions
from fjsp.formats.sheets.delimited import looks_like_table, split_rows
from fjsp.formats.sheets.folder import without_copies
from fjsp.formats.sheets.hidden import warn_of_hidden
from fjsp.formats.sheets.merged_cells import warn_of_merged_totals
from fjsp.formats.sheets.sheet import Sheet
from fjsp.formats.sheets.source import read_source
from fjsp.formats.sheets.table_file import text_of
from fjsp.formats.sheets.workbook import is_workbook, read_sheets
from fjsp.formats.text.several_instances import pick_instance
from fjsp.formats.text.text_format import parse_text
from fjsp.garbage_collection import without_collecting
from fjsp.instance import Instance


def read_instance(path: str | PathLike[str], **options: Any) -> Instance:
    """Read a file, a folder of tables, or a benchmark by a name such as "brandimarte/mk10".

    `options` are the config's `read` keys. Raises InputError, naming the place, if the file is not a shop.
    """
    return read_shop(path, ReadOptions(**options))


def read_shop(path: str | PathLike[str], given: ReadOptions, progress: Sheet | None = None) -> Instance:
    """Read a shop. If it is a planner's tables, `progress` is a further sheet of reports."""
    file = locate(path)
    start = given.start_date
    with without_collecting():
        read = _read_queried if given.queries else _read_folder if file.is_dir() else _read
        shop = check_plausibility(read(file, given, progress), file, given)
    if start and not shop.clock:
        if not given.unit:
            raise InputError(f"{file}: its times name no unit, so read.start needs read.unit as well")
        return replace(shop, clock=Clock(start, given.unit))
    return shop


@contextlib.contextmanager
def _pointing_to_queries(path: Path) -> Iterator[None]:
    """Add to each refusal of a table the cure for any layout."""
    try:
        yield
    except InputError as error:
        command = f"llm4eo import {shlex.quote(str(path))} --out FOLDER"
        lines = str(error).split("\n")
        ends_with_keys_to_paste = "" in lines
        pointer = f"Any other layout is read by queries: `{command}` writes an import.sql."
        lines.insert(1 if ends_with_keys_to_paste else len(lines), pointer)
        raise InputError("\n".join(lines)) from None


# The readers of tables are imported late, since they take longer to load than a small text file takes to read.
def _read_queried(path: Path, given: ReadOptions, progress: Sheet | None) -> Instance:
    from fjsp.formats.queries.reading import read_through_queries

    return read_through_queries(path, given, progress)


def _read_folder(folder: Path, given: ReadOptions, progress: Sheet | None) -> Instance:
    from fjsp.formats.planner.reading import PlannerTables
    from fjsp.formats.tables.matrix_sheets import read_matrix_sheets

    sheets = without_copies(read_source(folder, given.encoding), folder)
    tables = PlannerTables(sheets, folder)
    with _pointing_to_queries(folder):
        shop = None if tables.are_there else read_matrix_sheets(sheets, folder, given)
        shop = shop or tables.read(given, progress)
    _warn_of_unseen(sheets, folder)
    return shop


def _read(file: Path, given: ReadOptions, progress: Sheet | None) -> Instance:
    data = read_bytes(file, "bytes of JSON" if file.suffix.lower() == ".json" else "bytes")
    if is_workbook(data):
        sheets = read_sheets(data, file)
        with _pointing_to_queries(file):
            shop = _read_workbook(sheets, file, given, progress)
        _warn_of_unseen(sheets, file)
        return shop
    text = text_of(data, file, given.encoding)
    if given.format == "json" or (not given.format and text.lstrip()[:1] in ("{", "[")):
        return replace(parse_json(text, file, is_time_first=given.pairs == "time-machine"), layout="JSON")
    if given.format != "table" and (one := pick_instance(text, file, given.pick)):
        return replace(parse_text(one.text, file, given), name=one.name)
    try:
        if given.format == "table" or (not given.format and (given.columns or looks_like_table(text, file))):
            from fjsp.formats.tables.table_format import parse_tables

            with _pointing_to_queries(file):
                return parse_tables([split_rows(text, file)], file, given)
        return parse_text(text, file, given)
    except InputError:
        if not given.format and '"jobs":' in text and "{" in text:
            raise InputError(
                f"{file}: looks like JSON, but text such as a comment stands before its first {{"
            ) from None
        raise


def _read_workbook(sheets: list[Sheet], file: Path, given: ReadOptions, progress: Sheet | None) -> Instance:
    from fjsp.formats.planner.reading import PlannerTables
    from fjsp.formats.tables.table_format import parse_tables

    tables = PlannerTables([] if given.sheet or given.columns else sheets, file)
    if tables.are_certain:
        return tables.read(given, progress)
    try:
        return parse_tables(sheets, file, given)
    except InputError:
        if not tables.are_there:
            raise
    for sheet in sheets:
        sheet.use.roles.clear()  # of the attempt that failed
    return tables.read(given, progress)


def _warn_of_unseen(sheets: list[Sheet], path: Path) -> None:
    """Warn where the shop that was read may differ from the one that a look at its workbook shows."""
    warn_of_hidden(sheets, path)
    warn_of_merged_totals(sheets)
