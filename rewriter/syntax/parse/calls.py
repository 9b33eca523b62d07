"""Calls that are notation rather than functions: derivatives, roots and their other spellings."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from rewriter.errors import InputError, Span
from rewriter.limits import MAX_DERIVATIVE_ORDER
from rewriter.syntax.nodes import (
    Call,
    Comparison,
    Derivative,
    Equation,
    List,
    Name,
    Node,
    Number,
    Power,
)
from rewriter.syntax.parse.products import quotient
from rewriter.syntax.parse.words import USUAL_VARIABLES, derivative
from rewriter.syntax.trees import enclose, integer, too_deep

_SYNONYMS = {"Abs": "abs", "conjugate": "conj", "Conjugate": "conj"}
_DERIVATIVES = ("diff", "Diff", "Derivative")
NOTATION = frozenset({*_SYNONYMS, *_SYNONYMS.values(), *_DERIVATIVES, "sqrt", "Sqrt", "Matrix"})
"""The names that mean something of their own before one argument."""


def read_call(name: str, items: Sequence[Node], span: Span) -> Node:
    # Jets' equation('u_t' = ...). No option is named by a derivative.
    if name == "equation" and items and isinstance(getattr(items[0], "left", None), Derivative):
        return List(tuple(items), span=span)
    arguments: list[Node] = []
    keywords: dict[str, Node] = {}
    for item in items:
        if isinstance(item, Equation):
            key = item.left.span.text
            if not key.isidentifier():
                raise InputError("expected the name of an option before '='", item.left.span)
            if key in keywords:
                raise InputError(f"the option {key} is given twice", item.left.span)
            keywords[key] = item.right
        elif keywords:
            raise InputError("arguments without a name go before those with one", item.span)
        else:
            arguments.append(item)
    if not keywords:
        match name, arguments:
            case _ if name in _DERIVATIVES:
                return read_derivative(arguments, span)
            case "df", [_, Name(), *_]:
                return read_derivative(arguments, span)
            case "sqrt" | "Sqrt", [radicand]:
                return square_root(radicand, span)
            case "Rational", [above, below]:
                return quotient(above, below, span)
            case "Eq", [left, right]:
                return Comparison(left, "==", right, span=span)
            case "Matrix", [List() as rows]:
                return rows
    return Call(_SYNONYMS.get(name, name), tuple(arguments), tuple(keywords.items()), span=span)


def square_root(radicand: Node, span: Span) -> Node:
    return enclose(Power(enclose(radicand), Number(Fraction(1, 2), span=span), span=span))


def read_derivative(arguments: Sequence[Node], span: Span) -> Node:
    """`f, x`, `f, x, 2`, `f, x, x` or `f, (x, 2)` as a derivative of `f`."""
    steps: list[tuple[str, Node | None]] = []
    for argument in arguments[1:]:
        if isinstance(argument, List) and len(argument.items) == 1:
            argument = argument.items[0]
        awaits_order = bool(steps) and steps[-1][1] is None
        match argument:
            case List((Name(variable), order)):
                steps.append((variable, order))
            case Name(name) if not awaits_order or name in USUAL_VARIABLES or name == steps[-1][0]:
                steps.append((name, None))
            case _ if awaits_order:
                steps[-1] = (steps[-1][0], argument)
            case _:
                raise InputError("expected the variable of the derivative", argument.span)
    if not steps:
        raise InputError("a derivative needs a function and a variable: diff(u, x)", span)
    if len(steps) > MAX_DERIVATIVE_ORDER:
        raise too_deep(span)
    if all(step == (steps[0][0], None) for step in steps):
        steps = [(steps[0][0], integer(len(steps), span))]
    node = enclose(arguments[0])
    for variable, count in steps:
        node = enclose(derivative(node, variable, count or integer(1, span), span))
    return node
