"""Find the answer in a reply, whatever reasoning, prose and code fences the model has put around it."""

import ast
import re
import textwrap
import warnings
from collections.abc import Collection
from typing import NamedTuple

from agents.role import Reply
from evolution.operators.kinds import FUNCTIONS, RULE_KINDS

_REASONING_END = re.compile(r"</(?:think|thinking|reasoning)>", re.I)
_REASONING_START = re.compile(r"^\s*<(?:think|thinking|reasoning)>", re.I | re.M)
_FENCE = re.compile(r"^(?P<before>[^`]*?)(?:`{3,}|~{3,})(?P<after>[ \t]*[\w+-]*[ \t]*)$")
_CODE_START = re.compile(r"^[ \t]*(?:import \w|from [\w.]+ import |def \w+\(|@\w|[A-Z_]+ = )", re.M)
_LABEL = re.compile(r"^[\s#*_>-]*(?:thought|idea|description)\b[\s*_]*:?[\s*_]*", re.I)
_MOST_CHARACTERS = 200_000
_IMPROVER_FUNCTIONS = ("improve", "suits")
_IMPROVER_ARGUMENTS = 5
_MAIN_DEFINITIONS = (*(f"def {name}" for name in FUNCTIONS), "def improve(")


class Unusable(Exception):
    """A reply or its operator is rejected. `reason` is one word to count by, and `detail` tells the author why."""

    def __init__(self, reason: str, detail: str) -> None:
        super().__init__(detail)
        self.reason, self.detail = reason, detail


class Candidate(NamedTuple):
    """Holds an operator as it was found in a reply, before it is validated."""

    thought: str
    source: str


def answer_text(reply: Reply) -> str:
    """Return the reply without its reasoning, or raise Unusable if it holds no whole answer."""
    if reply.fills_context:
        used = f" after {reply.output_tokens:,} tokens, behind a prompt of {reply.input_tokens:,}"
        cause = "since the server's context is full, or it has a limit of its own"
        raise Unusable("cut_off", f"it was cut off{used if reply.input_tokens else ''}, {cause}")
    if reply.cut_off:
        raise Unusable("cut_off", "it was cut off at the token limit")
    # Some servers put the opening tag in the prompt, so only the closing one comes back.
    after_reasoning = _REASONING_END.split(reply.text)[-1]
    text = _REASONING_START.split(after_reasoning)[0].strip()
    if not text and (reply.text.strip() or reply.reasoning):
        raise Unusable("only_reasoning", "it held only reasoning, and no answer")
    if not text:
        raise Unusable("empty", "it was empty")
    if len(text) > _MOST_CHARACTERS:
        raise Unusable("too_long", f"it is longer than {_MOST_CHARACTERS} characters")
    return text.replace("\r\n", "\n")


def parse_choice(text: str, names: Collection[str]) -> str:
    """Return the name that the reply chooses: the only one in its last line, its first line, or all of it."""
    lines = text.splitlines()
    for part in (lines[-1], lines[0], text):
        named = [
            name for name in names if re.search(rf"(?<![A-Za-z0-9]){re.escape(name)}(?![_-]?[A-Za-z0-9])", part, re.I)
        ]
        named = [name for name in named if not any(name != other and other.endswith(name) for other in named)]
        if len(named) == 1:
            return named[0]
    raise Unusable("no_choice", f"its last line should hold exactly one of the names {', '.join(names)}")


def draft_named_in(text: str) -> int | None:
    """Return the number of the tried draft that a reply without code submits, if it names one."""
    numbers = [] if defines_operator(text) else re.findall(r"\bdraft[ #]*(\d{1,4})\b", text, re.I)
    return int(numbers[-1]) if numbers else None


def defines_operator(text: str) -> bool:
    return any(definition in text for definition in _MAIN_DEFINITIONS)


def defines_rule(text: str) -> bool:
    return any(f"def {kind.name}" in text for kind in RULE_KINDS)


def defines_improver(source: str) -> bool:
    """Say whether the code defines `improve` as an improver does. A helper of that name has other arguments."""
    return any(
        isinstance(statement, ast.FunctionDef)
        and statement.name == "improve"
        and len(statement.args.posonlyargs + statement.args.args) == _IMPROVER_ARGUMENTS
        for statement in getattr(parse_python(source), "body", ())
    )


def without_improver(source: str) -> str:
    """Return what the operator's other functions need of its code, or nothing if it has none.

    They run in workers that have no Numba.
    """
    tree = parse_python(source)
    if tree is None or not defines_improver(source):
        return source
    wanted, kept = set(FUNCTIONS), set[int]()
    while more := {index for index, each in enumerate(tree.body) if _names_defined(each) & wanted} - kept:
        kept |= more
        wanted |= {name for index in more for name in _names_needed(tree.body[index])}
    return "".join(f"{_text_of(tree.body[index], source)}\n\n\n" for index in sorted(kept))[:-2]


def _text_of(statement: ast.stmt, source: str) -> str:
    """Return a top-level statement's code, with its decorators."""
    decorators = (f"@{ast.get_source_segment(source, each)}\n" for each in getattr(statement, "decorator_list", ()))
    return "".join(decorators) + (ast.get_source_segment(source, statement) or "")


def parse_candidate(text: str) -> Candidate:
    """Find the operator's code and its thought in an answer, or raise Unusable if it has no such code."""
    pieces = _split_fences(text)
    if not any(map(defines_operator, pieces[1::2])):
        pieces = _split_unfenced("\n".join(pieces))
    prose, blocks = pieces[::2], pieces[1::2]
    defining = [index for index, block in enumerate(blocks) if defines_operator(block)]
    if not defining:
        raise Unusable("no_code", f"it has no code that defines one of {', '.join(FUNCTIONS)}, improve")
    # The last version is the answer, unless it is only a sketch or an excerpt.
    complete = [index for index in defining if _is_complete(blocks[index])] or defining
    main = next(each for each in _MAIN_DEFINITIONS if any(each in blocks[index] for index in complete))
    chosen = [index for index in complete if main in blocks[index]][-1]
    source = _with_helpers(blocks[chosen], blocks[:chosen] + blocks[chosen + 1 :])
    return Candidate(_thought(prose[: chosen + 1], prose[chosen + 1 :], source), source)


def _split_fences(text: str) -> list[str]:
    """Split the text at its code fences. Prose and code alternate in the result, which starts with prose."""
    pieces: list[list[str]] = [[]]
    for line in text.split("\n"):
        if fence := _FENCE.match(line):
            pieces[-1].append(fence["before"])
            pieces.append([])
        else:
            pieces[-1].append(line)
    return [textwrap.dedent("\n".join(piece)).strip("\n") for piece in pieces]


def _split_unfenced(text: str) -> list[str]:
    """Split a text without fences into the prose before its code, the code, and any prose after it."""
    start = _CODE_START.search(text)
    if not start:
        return [text]
    lines = text[start.start() :].split("\n")[:500]
    # Prose may follow. Only an unindented line can start it, so a broken function is never cut short.
    indent = len(lines[0]) - len(lines[0].lstrip())
    ends = [index for index, line in enumerate(lines) if line[indent : indent + 1].strip()] + [len(lines)]
    for end in reversed(ends):
        code = textwrap.dedent("\n".join(lines[:end]))
        if defines_operator(code) and parse_python(code):
            return [text[: start.start()], code, "\n".join(lines[end:])]
    return [text[: start.start()], textwrap.dedent("\n".join(lines))]


def parse_python(code: str) -> ast.Module | None:
    """Parse the code without running it, and return None if it is not Python."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(code)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None


def _is_complete(code: str) -> bool:
    """Say whether the code returns something, and has no `...` in place of a part."""
    return "return" in code and not re.search(r"(?:^|=)\s*\.\.\.\s*(?:#.*)?$", code, re.M)


def _names_defined(statement: ast.stmt) -> set[str]:
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return {statement.name}
    if isinstance(statement, ast.Import | ast.ImportFrom):
        return {(alias.asname or alias.name).split(".")[0] for alias in statement.names}
    return _names(statement, ast.Store)


def _names(tree: ast.AST, context: type) -> set[str]:
    return {node.id for node in ast.walk(tree) if isinstance(node, ast.Name) and isinstance(node.ctx, context)}


def _names_needed(statement: ast.stmt) -> set[str]:
    if not isinstance(statement, ast.FunctionDef):
        return _names(statement, ast.Load)
    shared = {name for node in ast.walk(statement) if isinstance(node, ast.Global) for name in node.names}
    local = _names(statement, ast.Store) | {node.arg for node in ast.walk(statement) if isinstance(node, ast.arg)}
    return (_names(statement, ast.Load) - local) | shared


def _with_helpers(code: str, others: list[str]) -> str:
    """Add what the code needs from other blocks, and drop a usage example at its end."""
    tree = parse_python(code)
    if tree is None:
        return code.strip() + "\n"  # validation will name the line
    code = _without_example(code, tree)
    have = {name for statement in tree.body for name in _names_defined(statement)} | {"np", "math"}
    wanted = {name for statement in tree.body for name in _names_needed(statement)} | set(FUNCTIONS)
    if defines_improver(code):
        wanted |= set(_IMPROVER_FUNCTIONS)
    other_statements = [
        (block, statement)
        for block in others
        if _is_complete(block) or not defines_operator(block)
        for statement in getattr(parse_python(block), "body", ())
    ]
    taken: dict[int, str] = {}
    while missing := [
        index for index, (_, other) in enumerate(other_statements) if _names_defined(other) & (wanted - have)
    ]:
        block, statement = other_statements[missing[-1]]
        have |= _names_defined(statement)
        wanted |= _names_needed(statement)
        taken[missing[-1]] = _text_of(statement, block)
    return "\n\n".join([*(taken[index] for index in sorted(taken)), code.strip()]) + "\n"


def _without_example(code: str, tree: ast.Module) -> str:
    """Cut off a usage example after the last function, both from the code and from its tree."""
    functions = [index for index, statement in enumerate(tree.body) if isinstance(statement, ast.FunctionDef)]
    if not functions:
        return code
    tail = tree.body[functions[-1] + 1 :]
    if not any(_names(statement, ast.Load) & {*FUNCTIONS, *_IMPROVER_FUNCTIONS, "__name__"} for statement in tail):
        return code
    needed = {name for index in functions for name in _names_needed(tree.body[index])}
    keep = max(index for index, each in enumerate(tree.body) if index in functions or _names_defined(each) & needed)
    tree.body[keep + 1 :] = []
    return "\n".join(code.split("\n")[: tree.body[keep].end_lineno])


def _thought(before: list[str], after: list[str], source: str) -> str:
    """Find the sentence that states the operator's idea.

    Text in braces is preferred, then a labelled line, then any sentence near the code, then a comment in the code.
    """
    places = [*reversed(before), *after]
    braced = (_braced(prose) for prose in places)
    lines = [line.strip() for prose in places for line in prose.split("\n") if line.strip()]
    labelled = (_LABEL.sub("", line) for line in lines if _LABEL.match(line))
    sentences = (line for line in lines if len(line.split()) > 3 and not line.endswith(":"))
    comments = re.findall(r'(?:"""|#)\s*(\S.*?)(?:"""|$)', source, re.M)
    thought = next(filter(None, (*braced, *labelled, *sentences, *comments, *lines)), "No thought was given.")
    return " ".join(thought.split())[:500]


def _braced(prose: str) -> str:
    """Return the last outermost {...} that reads as a sentence."""
    found = []
    depth = start = 0
    for brace in re.finditer("[{}]", prose):
        if brace[0] == "{":
            if depth == 0:
                start = brace.end()
            depth += 1
        elif depth > 0:
            depth -= 1
            if depth == 0:
                found.append(prose[start : brace.start()].strip())
    found = [text[1:-1] if text.startswith("{") and text.endswith("}") else text for text in found]
    sentences = [text for text in found if len(text.split()) > 2 and not re.match(r"""["']?\w+["']?:\s*\d""", text)]
    return (sentences or found or [""])[-1]
