"""What the names in a formula stand for, as far as writing it needs to know."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from itertools import groupby

from rewriter.algebra.functions import elementary
from rewriter.algebra.functions.function import Function
from rewriter.engine.words import D_X
from rewriter.notation import trees
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node
from rewriter.syntax.parse.products import is_named
from rewriter.syntax.trees import map_children, walk

ELEMENTARY = frozenset({"sqrt", *elementary.ELEMENTARY})


def field_names(functions: Iterable[Function]) -> set[str]:
    """A time derivative, which is a variable of its own, counts as its field."""
    variables = (variable for function in functions for variable in function.variables())
    return {variable.name.removesuffix("_t") for variable in variables if variable.is_jet}


def without_primes(name: str) -> tuple[str, int]:
    stem = name.rstrip("'")
    return stem, len(name) - len(stem)


def subscripted(tree: Node) -> tuple[str, str]:
    """The name and the subscript of `u_2xt`; no name for the derivative of anything else."""
    match tree:
        case nodes.Name(name):
            return name, ""
        case nodes.Shift(nodes.Name(name), offset):
            return name, f"n{offset:+}" if offset else "n"
        case nodes.Derivative(operand, variable, nodes.Number(order)):
            name, inner = subscripted(operand)
            comma = "," if isinstance(operand, nodes.Shift) else ""
            return name, f"{inner}{comma}{'' if order == 1 else order}{variable}"
    return "", ""


def quotients(factors: Sequence[Node]) -> list[tuple[Sequence[Node], Node | None]]:
    """A product as numerators over denominators, and single factors, which have none.

    A fraction bar reaches back only over functions, since an operator does not commute with it.
    """
    if not any(isinstance(factor, nodes.Reciprocal) for factor in factors):
        return [([factor], None) for factor in factors]
    found: list[tuple[Sequence[Node], Node | None]] = []
    for _, group in groupby(factors, _is_operator):
        run = list(group)
        below = {k: f.operand for k, f in enumerate(run) if isinstance(f, nodes.Reciprocal)}
        end = max(below, default=-1) + 1
        if below:
            above = [run[k] for k in range(end) if k not in below]
            found.append((above, trees.multiplied(below.values())))
        found += [([factor], None) for factor in run[end:]]
    return found


def _is_operator(tree: Node) -> bool:
    return not isinstance(tree, nodes.Reciprocal) and any(
        isinstance(node, nodes.List) or is_named(node, D_X, "S") for node in walk(tree)
    )


def at_sites(tree: Node, fields: Collection[str]) -> Node:
    """With u[n] for u, as papers on lattices have it."""
    if isinstance(tree, nodes.Name) and tree.name in fields:
        return nodes.Shift(tree, 0, span=tree.span)
    if isinstance(tree, nodes.Shift):
        return tree
    return map_children(tree, lambda child: at_sites(child, fields))
