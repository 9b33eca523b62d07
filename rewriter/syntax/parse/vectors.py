"""An equation between vectors, such as (u, v)_t = (v_x, u_x), as one equation for each row."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from rewriter.errors import InputError
from rewriter.syntax.nodes import Derivative, Equation, List, Negation, Node, Number, Product, Sum
from rewriter.syntax.trees import enclose


def by_rows(equation: Equation) -> list[Equation]:
    if _rows(equation.left) is None:
        return [equation]
    lefts, rights = _side_by_side([equation.left, equation.right])
    return [replace(equation, left=a, right=b) for a, b in zip(lefts, rights, strict=True)]


def _rows(node: Node) -> Sequence[Node] | None:
    """The components, if the node is a vector."""
    match node:
        case List(items) if len(items) > 1 and not any(isinstance(item, List) for item in items):
            return list(map(enclose, items))
        case Derivative(operand) | Negation(operand) if rows := _rows(operand):
            return [replace(node, operand=row) for row in rows]
        case Sum(terms) if _rows(terms[0]):
            columns = _side_by_side(terms)
            return [replace(node, terms=row) for row in zip(*columns, strict=True)]
        case Product((*front, last)) if rows := _rows(last):
            if isinstance(matrix := front[-1], List) and len(matrix.items) == len(rows):
                rows = [_dot(row, rows) for row in matrix.items]
                front.pop()
            return [replace(node, factors=(*front, row)) if front else row for row in rows]
    return None


def _side_by_side(parts: Sequence[Node]) -> list[Sequence[Node]]:
    """The components of each part, the first of which is a vector. A 0 fits every length."""
    columns = [_rows(part) or () for part in parts]
    size = len(columns[0])
    for at, part in enumerate(parts):
        if isinstance(part, Number) and not part.value:
            columns[at] = [part] * size
        if len(columns[at]) != size:
            raise InputError(f"expected a vector of {size} components, as before it", part.span)
    return columns


def _dot(row: Node, vector: Sequence[Node]) -> Node:
    if not isinstance(row, List) or len(row.items) != len(vector):
        raise InputError(f"expected a row of {len(vector)} entries", row.span)
    pairs = zip(row.items, vector, strict=True)
    terms = (Product((enclose(entry), part), span=row.span) for entry, part in pairs)
    return enclose(Sum(tuple(terms), span=row.span))
