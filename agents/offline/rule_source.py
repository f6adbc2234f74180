"""A formula as Python source, and back. The team keeps no state, so it reads its parents from their tuned code."""

import ast
import contextlib
from collections.abc import Iterator

from agents.reply_parsing import parse_python
from evolution.operators.kinds import RULE_KINDS, RuleKind
from evolution.rules.formula import Formula, Tree, tree_of
from evolution.rules.instructions import ARITY

_SIGNS = {"add": ("+", 1), "subtract": ("-", 1), "multiply": ("*", 2), "divide": ("/", 2)}
Term = tuple[int, Tree]
"""A sign, and what is added or taken away."""


def subtree_end(tree: Tree, start: int) -> int:
    open_places = 1
    while open_places:
        open_places, start = open_places + ARITY.get(tree[start], 0) - 1, start + 1
    return start


def terms_of(tree: Tree, sign: int = 1) -> list[Term]:
    if tree[0] not in ("add", "subtract"):
        return [] if tree == ("0",) else [(sign, tree)]
    middle = subtree_end(tree, 1)
    return terms_of(tree[1:middle], sign) + terms_of(tree[middle:], sign if tree[0] == "add" else -sign)


def sum_of(terms: list[Term]) -> Tree:
    tree: Tree = ()
    for sign, term in terms:
        tree = term if sign > 0 and not tree else ("add" if sign > 0 else "subtract", *(tree or ("0",)), *term)
    return tree


def function_source(kind: RuleKind, tree: Tree) -> str:
    """One term a line."""
    lines = [f"{'+' if sign > 0 else '-'} {_text(iter(term), kind, 2)}" for sign, term in terms_of(tree)]
    lines[0] = lines[0].removeprefix("+ ").replace("- ", "-", lines[0].startswith("-"))
    return f"def {kind.signature}:\n    return (\n" + "".join(f"        {line}\n" for line in lines) + "    )\n"


def rule_source(formula: Formula) -> str:
    return "\n\n".join(map(function_source, RULE_KINDS, formula))


def read_formula(source: str) -> Formula | None:
    """If both functions are one expression each, over their own features."""
    trees = {}
    for statement in getattr(parse_python(source), "body", ()):
        match statement:
            case ast.FunctionDef(name, body=[*_, ast.Return(ast.expr() as result)]):
                with contextlib.suppress(ValueError, RecursionError):
                    trees[name] = tree_of(result)
    with contextlib.suppress(KeyError, ValueError):
        formula = Formula(*(trees[kind.name] for kind in RULE_KINDS))
        return formula if formula.rule and all(map(terms_of, formula)) else None
    return None


def _text(symbols: Iterator[str], kind: RuleKind, binding: int) -> str:
    """In brackets if it binds less tightly than that."""
    symbol = next(symbols)
    if symbol in _SIGNS:
        sign, own = _SIGNS[symbol]
        text = f"{_text(symbols, kind, own)} {sign} {_text(symbols, kind, own + 1)}"
        return f"({text})" if own < binding else text
    if symbol in ARITY:
        return f"np.{symbol}({', '.join(_text(symbols, kind, 0) for _ in range(ARITY[symbol]))})"
    return f"{kind.argument}.{symbol}" if symbol in kind.features else symbol
