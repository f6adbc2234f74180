"""The Importer writes the queries that read a planner's files. This module makes its prompt and reads its answer."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from agents.prompting import filled_in
from agents.reply_parsing import Unusable

IMPORTER = "importer"

_BLOCK = re.compile(r"^[ \t]*(`{3,}|~{3,})[^\n`]*\n(.*?)(?:^[ \t]*\1[ \t]*$|\Z)", re.S | re.M)
_TABLE = re.compile(r"^[ \t]*--\s*table\s*:", re.I | re.M)
_DIRECTIVE = re.compile(r"^[ \t]*--\s*(?:table|expect|ignore|assumption|read\.\w+)\s*:", re.I | re.M)
_MISSING = re.compile(r"^[\s*_#>-]*MISSING[*_]*:[*_]*[ \t]*(\S.*)$", re.M)
_BULLET = re.compile(r"(?:[-*•]|\d+[.)])\s+")
_HEADING = re.compile(r"#.*|[*_]*[^.]{0,40}:[*_]*|[*_]*assumptions[*_]*", re.I)


class ImportAnswer(NamedTuple):
    """Holds either queries with the assumptions behind them, or what the files lack."""

    queries: str = ""
    assumptions: Sequence[str] = ()
    missing: Sequence[str] = ()


def importer_prompt(template: str, samples: Sequence[str]) -> str:
    """Raise TeamError if the template cannot be filled in. One that leaves out the samples gets them at its end."""
    prompt = filled_in(template, {"samples": samples}, f"roles.{IMPORTER}.prompt")
    return "\n\n".join([prompt, *(f"```text\n{sample}\n```" for sample in samples if sample not in prompt)])


def parse_answer(text: str) -> ImportAnswer:
    """Raise Unusable if the text has neither queries nor a line on what is missing."""
    blocks = [found[2] for found in _BLOCK.finditer(text) if _DIRECTIVE.search(found[2])]
    if any(map(_TABLE.search, blocks)):
        return ImportAnswer("\n".join(blocks), _statements(_BLOCK.sub("", text)))
    if _TABLE.search(text) and (first := _DIRECTIVE.search(text)):
        return ImportAnswer(text[first.start() :], _statements(text[: first.start()]))
    if missing := _MISSING.findall(text):
        return ImportAnswer(missing=missing)
    opening = " ".join(text.split())[:500]
    raise Unusable("no_queries", f"it has no line `-- table: orders`, and no line with `MISSING:`. It says: {opening}")


def _statements(prose: str) -> list[str]:
    lines = (line.strip() for line in prose.splitlines())
    return [_BULLET.sub("", line, 1) if _BULLET.match(line) else line for line in lines if _says_something(line)]


def _says_something(line: str) -> bool:
    return bool(line) and not _HEADING.fullmatch(line)
