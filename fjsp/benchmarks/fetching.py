"""This module downloads a family of benchmark instances into the user's cache."""

import hashlib
import os
import zlib
from collections.abc import Iterator
from http.client import HTTPException
from pathlib import Path
from urllib.parse import quote
from urllib.request import urlopen

from fjsp.benchmarks.catalogue import Entry, data_folder, entries_of, has_local_copy, stored_file
from fjsp.benchmarks.converters import UNEXPECTED_TEXT
from fjsp.benchmarks.sources import SOURCES, credit_line, source_of
from fjsp.errors import InputError, quoted

_MOST_BYTES = 4 << 20


class DownloadError(Exception):
    """A benchmark file could not be fetched intact, or not be stored."""


def fetch(family: str, mirror: str | None = None) -> Iterator[tuple[Entry, bool]]:
    """Yield each of the family's instances once its file is there and checked, and whether it was downloaded."""
    entries = entries_of(family)
    if not entries:
        raise InputError(f"there is no family {quoted(family)}; there are {', '.join(SOURCES)}")
    for entry in entries:
        file = stored_file(entry.name)
        is_there = file is not None and file.is_file() and _matches(file.read_bytes(), entry)
        if not is_there and has_local_copy():
            raise InputError(
                f"{file or data_folder() / entry.name}: is missing or changed; "
                "unset FJSP_DATA to download into the cache instead"
            )
        if not is_there:
            _store(entry, _download(entry, address(entry, mirror)))
        yield entry, not is_there


def address(entry: Entry, mirror: str | None = None) -> str:
    """Return the URL of the entry's published file, on GitHub or on a mirror."""
    source = source_of(entry.name)
    if mirror:
        return f"{mirror.rstrip('/')}/{quote(entry.path.removeprefix(source.mirrored_folder))}"
    return f"https://raw.githubusercontent.com/{source.repository}/{entry.commit}/{quote(entry.path)}"


def _matches(data: bytes, entry: Entry) -> bool:
    return hashlib.sha256(data).hexdigest() == entry.sha256


def _download(entry: Entry, url: str) -> bytes:
    """Return the converted file, which has the entry's checksum."""
    try:
        with urlopen(url, timeout=30) as response:
            published = response.read(_MOST_BYTES)
    except (OSError, HTTPException, ValueError) as error:
        raise DownloadError(f"{url}: cannot be downloaded: {error}") from None
    try:
        if entry.path.endswith(".gz"):
            published = zlib.decompressobj(zlib.MAX_WBITS | 16).decompress(published, _MOST_BYTES)
        converted = source_of(entry.name).convert(published.decode(), Path(entry.name).name).encode()
    except (*UNEXPECTED_TEXT, zlib.error):
        raise DownloadError(f"{url}: is not in the format of {entry.name}, so the file was not kept") from None
    if not _matches(converted, entry):
        raise DownloadError(f"{url}: the checksum is wrong, so the file was not kept")
    return converted


def _store(entry: Entry, data: bytes) -> None:
    source = source_of(entry.name)
    file = data_folder() / source.kept_as.format(name=entry.name)
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        partial = file.with_suffix(f".{os.getpid()}.partial")
        partial.write_bytes(data)
        partial.replace(file)
        (file.parent / "CREDIT").write_text(credit_line(source) + "\n")
    except OSError as error:
        raise DownloadError(f"{file}: cannot be written: {error.strerror}") from None
