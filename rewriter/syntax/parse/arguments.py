"""The arguments that exported formulas put after a field: u{(x,t)} and u^{(1,0)}(x,t)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from rewriter.errors import InputError, Span
from rewriter.syntax.nodes import Call, Derivative, List, Name, Negation, Node, Number, Power
from rewriter.syntax.parse.words import USUAL_VARIABLES, derivative
from rewriter.syntax.trees import cover, enclose


def with_arguments(function: Node, following: Node) -> Node | None:
    """The two factors as one, if the second is a list of independent variables."""
    if isinstance(following, Power):
        inner = with_arguments(function, following.base)
        return inner and replace(following, base=inner, span=cover(function, following))
    if not isinstance(following, List) or len(following.items) != 2:
        return None
    if not all(isinstance(n, Name) and n.name in USUAL_VARIABLES for n in following.items):
        return None
    return _applied(function, following.items, cover(function, following))


def _applied(node: Node, variables: tuple[Node, ...], span: Span) -> Node | None:
    match node:
        case Name(name):
            return Call(name, variables, span=span)
        case Power(Name() as function, List(orders)):
            return partial_derivative(orders, function, variables, span)
        case Power(base) if inner := _applied(base, variables, span):
            return replace(node, base=inner, span=span)
        case Derivative(operand) | Negation(operand) if inner := _applied(operand, variables, span):
            return replace(node, operand=inner, span=span)
        case Call("conj", (operand,)) if inner := _applied(operand, variables, span):
            return replace(node, arguments=(inner,), span=span)
    return None


def partial_derivative(
    orders: Sequence[Node], function: Name, variables: Sequence[Node], span: Span
) -> Node:
    """Mathematica's Derivative[1, 0][u][x, t]."""
    if len(orders) != len(variables):
        raise InputError("a derivative needs one order for each variable", span)
    node: Node = Call(function.name, tuple(variables), span=span)
    for order, variable in zip(orders, variables, strict=True):
        if not (isinstance(order, Number) and order.value == 0):
            if not isinstance(variable, Name):
                raise InputError("expected the variable of the derivative", variable.span)
            node = enclose(derivative(node, variable.name, order, span))
    return node
