"""Read an instance from a file."""

from os import PathLike
from pathlib import Path

from fjsp.decoding import read_text
from fjsp.instance import Instance
from fjsp.text_format import parse_text


def read_instance(path: str | PathLike[str]) -> Instance:
    """Raises InputError, naming the place, if the file is not a shop."""
    return parse_text(read_text(Path(path)), Path(path))
