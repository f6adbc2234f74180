"""Download a benchmark family into the user's cache."""

import hashlib
import os
from collections.abc import Iterator
from http.client import HTTPException
from pathlib import Path
from urllib.request import urlopen

from fjsp.benchmarks.catalogue import Entry, catalogue, library
from fjsp.errors import InputError, quoted

COMMIT = "79f0edc1a2e95ed0e3cc105e79a6d03910a6d091"
SOURCE = f"https://raw.githubusercontent.com/ScheduleOpt/benchmarks/{COMMIT}/flexible-jobshop/instances/fjsp"
CREDIT = f"From FJSPLib, https://github.com/ScheduleOpt/benchmarks, commit {COMMIT[:7]}, under CC BY-SA 4.0."
FAMILIES = {
    "barnes": "ChambersBarnes1996",
    "behnke": "BehnkeGeiger2012",
    "brandimarte": "Brandimarte1993",
    "dauzere": "DauzerePeresPaulli1994",
    "fattahi": "FattahiMehrabadJolai2007",
    "hurink": "HurinkJurischThole1994",
    "kacem": "KacemHammadiBorne2002",
}
_MOST_BYTES = 4 << 20


class DownloadError(Exception):
    """A benchmark file could not be fetched intact, or not be stored."""


def fetch(family: str, source: str = SOURCE) -> Iterator[tuple[Entry, bool]]:
    """Each of the family's instances, once its file is there and checked, and whether it was downloaded."""
    entries = [entry for name, entry in catalogue().items() if name.startswith(f"{family.strip('/')}/")]
    if not entries:
        raise InputError(f"there is no family {quoted(family)}; there are {', '.join(FAMILIES)}")
    for entry in entries:
        file = library() / f"{entry.name}.txt"
        is_there = file.is_file() and _matches(file.read_bytes(), entry)
        if not is_there and os.environ.get("FJSP_DATA"):
            raise InputError(f"{file}: is missing or changed; unset FJSP_DATA to download into the cache instead")
        if not is_there:
            _download(entry, source, file)
        yield entry, not is_there


def _matches(data: bytes, entry: Entry) -> bool:
    return hashlib.sha256(data).hexdigest() == entry.sha256


def _download(entry: Entry, source: str, file: Path) -> None:
    family, _, rest = entry.name.partition("/")
    url = f"{source.rstrip('/')}/{FAMILIES[family]}/{rest}.txt"
    try:
        with urlopen(url, timeout=30) as response:
            data = response.read(_MOST_BYTES)
    except (OSError, HTTPException, ValueError) as error:
        raise DownloadError(f"{url}: cannot be downloaded: {error}") from None
    if not _matches(data, entry):
        raise DownloadError(f"{url}: the checksum is wrong, so the file was not kept")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        partial = file.with_suffix(f".{os.getpid()}.partial")
        partial.write_bytes(data)
        partial.replace(file)
        (library() / "CREDIT.txt").write_text(CREDIT + "\n")
    except OSError as error:
        raise DownloadError(f"{file}: cannot be written: {error.strerror}") from None
