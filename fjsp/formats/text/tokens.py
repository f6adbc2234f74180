"""This module splits a text instance into its numbers, without its comments and title."""

import re
from array import array
from bisect import bisect_right
from collections.abc import Mapping
from pathlib import Path

from fjsp.errors import InputError, quoted
from fjsp.limits import check_limit

_COMMENT = re.compile(r"(?:#|//|%).*|^[ \t]*(?:;.*|[-+=*_]{3,}[ \t]*|(?:EOF|END)[ \t]*)$", re.M | re.I)
_NUMBERS_ONLY = re.compile(r"^[^\S\n]*+\d(?:[\d.,;+-]|[^\S\n])*+$", re.M)
_HEADING = re.compile(r"^[^\S\n]*+(?:(?:processing[ _])?times?|machines?)[^\S\n]*+:?[^\S\n]*+$", re.M | re.I)
_CHUNK = 1 << 20


class Tokens:
    """These are the numbers of a text instance as one run of words, each of which can be traced to its line."""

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
        text, headings = _HEADING.subn("", text) if re.search("[mM]", text) else (text, 0)
        self.has_headings = headings > 0  # such as Times and Machines, above matrices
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
        """Return how many numbers each line holds, from the word at `start` on."""
        ends = self.line_ends[bisect_right(self.line_ends, start) :][:most]
        return [end - begin for begin, end in zip([start, *ends], ends, strict=False)]

    def whole(self, at: int, what: str) -> int:
        """Return the whole number at that position. `what` names it in the error if it is none."""
        word = self.words[at]
        digits = word if word.isdigit() else word.removesuffix(".00").removesuffix(".0")
        if not (digits.isascii() and digits.isdigit() and len(digits) < 19):
            raise InputError(f"{self.place(at)}: {what} should be a whole number, not {quoted(word)}")
        return int(digits)

    def machine_names(self, used: Mapping[int, int], count: int, kind: str = "machine") -> list[str]:
        """Name the machines from 0 if a machine 0 is used, or else from 1. `used` holds the machine at each word."""
        first = min(min(used.values()), 1)
        for at, machine in used.items():
            if machine >= first + count:
                allowed = f"{first} to {first + count - 1}"
                raise InputError(f"{self.place(at)}: {kind} {machine} is outside the header's {allowed}")
        return [str(machine) for machine in range(first, first + count)]

    def place(self, index: int) -> str:
        """Say which line the word at that position stands on, for a message."""
        return f"{self.path}, line {self._first_line + bisect_right(self._ends, min(index, len(self.words) - 1))}"
