"""An operator as papers display it: after `R =`, or entry by entry."""

from __future__ import annotations

import re
from collections.abc import Sequence

from rewriter.errors import InputError
from rewriter.syntax.nodes import Comparison, Equation, Let, List, Name, Node
from rewriter.syntax.parse.statements import Bare, is_label
from rewriter.syntax.trees import cover, map_children


def defined_value(statements: Sequence[Node]) -> Node:
    for statement in statements:
        if not isinstance(statement, Bare | Let):
            raise InputError("expected an expression, not a statement", statement.span)
    items = [item for s in statements for item in (s.items if isinstance(s, Bare) else (s,))]
    definitions = [_definition(item) for item in items]
    if len(definitions) == 1:
        return definitions[0][1]
    entries = dict(definitions)
    if "" in entries or len(entries) < len(items):
        message = "expected one expression; a vector or a matrix goes in square brackets"
        raise InputError(message, items[1].span)
    matrices = [name for name, value in definitions if isinstance(value, List)]
    if matrices:
        return _filled(entries.pop(matrices[0]), entries)
    stem = re.sub("[1-9]{2}$", "", definitions[0][0])
    indices = range(1, round(len(entries) ** 0.5) + 1)
    rows = [[f"{stem}{i}{j}" for j in indices] for i in indices]
    span = cover(items[0], items[-1])
    if {name for row in rows for name in row} != set(entries):
        message = "these are not the entries R_{11}, R_{12}, ... of one square matrix"
        raise InputError(message, span)
    return List(tuple(List(tuple(map(entries.__getitem__, r)), span=span) for r in rows), span=span)


def _definition(item: Node) -> tuple[str, Node]:
    """The label, if any, and the value. Of `R = A = B` the value is the last form."""
    if isinstance(item, Let):
        return item.name, item.value
    if isinstance(item, Equation):
        label = item.left
        while isinstance(label, Equation):
            label = label.left
        if is_label(label):
            return getattr(label, "name", ""), item.right
    if isinstance(item, Equation | Comparison):
        raise InputError("expected an expression, not an equation", item.span)
    return "", item


def _filled(matrix: Node, entries: dict[str, Node]) -> Node:
    """The matrix with its named entries replaced by their definitions, which must all be used."""

    def fill(node: Node) -> Node:
        if isinstance(node, Name):
            return entries.pop(node.name, node)
        return map_children(node, fill) if isinstance(node, List) else node

    filled = fill(matrix)
    if entries:
        name, value = entries.popitem()
        raise InputError(f"{name} is not an entry of the matrix", value.span)
    return filled
