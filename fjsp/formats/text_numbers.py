"""The numbers of a text instance, without its comments and title, and the line that each stands on."""

import re
from array import array
from bisect import bisect_right
from pathlib import Path

from fjsp.errors import InputError
from fjsp.limits import check_limit

_COMMENT = re.compile(r"(?:#|//|%).*|^[ \t]*(?:;.*|[-+=*_]{3,}[ \t]*|(?:EOF|END)[ \t]*)$", re.M | re.I)
_NUMBERS_ONLY = re.compile(r"^[^\S\n]*+\d(?:[\d.,;+-]|[^\S\n])*+$", re.M)
_CHUNK = 1 << 20


class Numbers:
    """A text instance as one run of numbers, each of which can be traced to its line."""

    def __init__(self, text: str, path: Path) -> None:
        self.path = path
        check_limit("lines", text.count("\n"), path)
        check_limit("numbers", sum(len(text[at : at + _CHUNK].split()) for at in range(0, len(text), _CHUNK)), path)
        text = _COMMENT.sub("", text)
        header = _NUMBERS_ONLY.search(text)
        if not header:
            problem = "no line is a header such as `10 6` (jobs and machines)" if text.strip() else "the file is empty"
            raise InputError(f"{path}: {problem}")
        self._first_line = text.count("\n", 0, header.start()) + 1
        text = text[header.start() :]
        if mark := re.match(r"\s*\d+([,;])", text):  # saved by a spreadsheet
            check_limit("numbers", text.count(mark[1]), path)
            text = text.replace(mark[1], " ")
        self.words = text.split()
        self._ends = array("l")
        total = 0
        for line in re.finditer("^.*$", text, re.M):
            total += len(line[0].split())
            self._ends.append(total)
        self.line_ends = list(dict.fromkeys(self._ends))  # of the lines that hold something

    def line_lengths(self, start: int, most: int = 1000) -> list[int]:
        """How many numbers each line holds, from the word at `start` on."""
        ends = self.line_ends[bisect_right(self.line_ends, start) :][:most]
        return [end - begin for begin, end in zip([start, *ends], ends, strict=False)]

    def place(self, index: int) -> str:
        return f"{self.path}, line {self._first_line + bisect_right(self._ends, min(index, len(self.words) - 1))}"
