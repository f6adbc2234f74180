"""Turn a graph into a short program."""

from collections.abc import Collection, Hashable

from sandbox.traced import Format, Traced
from sandbox.tracing.nodes import FEATURE, FIXED, LITERAL, Node, behind, fixed, step
from sandbox.tracing.refusals import Untraceable

_COMMUTATIVE = ("add", "multiply", "equal")


def assemble(result: Node, frozen: Collection[int], form: Format) -> Traced:
    result = _simplified(result, frozen)
    nodes = behind(result if result.operands else step("maximum", result, result))
    constants = {node: node.value for node in nodes if not node.operands and node.value is not None}
    steps = [node for node in nodes if node.operands]
    for what, used, most in (("steps", steps, form.most_steps), ("numbers", constants, form.most_constants)):
        if len(used) > most:
            raise Untraceable(f"it needs {len(used)} {what}, and a rule may have {most}; use fewer terms")
    if missing := {node.operation for node in steps} - set(form.instructions):
        raise Untraceable(f"it needs `{min(missing)}`, which is not available; use {', '.join(form.instructions)}")
    registers = {node: node.number for node in nodes if node.operation == FEATURE}
    registers |= {node: register for register, node in enumerate([*constants, *steps], len(form.features))}

    def encode(node: Node) -> tuple[int, int, int, int]:
        a, b, c, *_ = *(registers[each] for each in node.operands), 0, 0, 0
        return form.instructions.index(node.operation), a, b, c

    literals = tuple((index, node.number) for index, node in enumerate(constants) if node.operation == LITERAL)
    return Traced(tuple(constants.values()), tuple(map(encode, steps)), literals)


def _simplified(result: Node, frozen: Collection[int]) -> Node:
    """Work out what only fixed numbers decide, and merge equal nodes."""
    simpler: dict[Node, Node] = {}
    merged: dict[Hashable, Node] = {}
    for old in behind(result):
        operands = [simpler[each] for each in old.operands]
        is_tunable = old.operation == LITERAL and old.number not in frozen
        if old.value is not None and not is_tunable and all(each.operation == FIXED for each in operands):
            new = fixed(old.value)
        else:
            new = _shortest(old.operation, operands) if operands else old
        order = frozenset if new.operation in _COMMUTATIVE else tuple
        simpler[old] = merged.setdefault((new.operation, order(new.operands), new.number, repr(new.value)), new)
    return simpler[result]


def _shortest(operation: str, operands: list[Node]) -> Node:
    orders = (operands, operands[::-1]) if operation in ("add", "multiply") else ()
    for a, b in orders:
        if _is(b, 0 if operation == "add" else 1):
            return a
    for a, b in orders:
        if operation == "add" and b.operation == "multiply" and _is(b.operands[1], -1):
            return a - b.operands[0]
    if operation == "divide" and _is(operands[1], 1):
        return operands[0]
    if operation == "power" and _is(operands[1], 0.5):
        return step("sqrt", operands[0])
    if operation == "where" and operands[0].operation == FIXED:
        return operands[1 if operands[0].value else 2]
    return step(operation, *operands)


def _is(node: Node, value: float) -> bool:
    return node.operation == FIXED and node.value == value
