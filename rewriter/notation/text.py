"""Syntax trees in the plain input language."""

from __future__ import annotations

from fractions import Fraction

from rewriter.algebra.function import Function
from rewriter.algebra.rationals import Scalar
from rewriter.errors import LimitError
from rewriter.notation.trees import function_tree, scalar_tree
from rewriter.syntax import nodes
from rewriter.syntax.nodes import Node


def function_text(function: Function) -> str:
    return to_text(function_tree(function))


def scalar_text(value: Scalar) -> str:
    return to_text(scalar_tree(value))


def number_text(value: Fraction) -> str:
    try:
        return str(value)
    except ValueError:
        raise LimitError("a number has too many digits to be printed") from None


def to_text(tree: Node) -> str:
    match tree:
        case nodes.Number(value):
            return number_text(value)
        case nodes.Name(name):
            return name
        case nodes.Wildcard(name):
            return f"?{name}"
        case nodes.Derivative(nodes.Name(name), variable, nodes.Number(order)):
            return f"{name}_{'' if order == 1 else order}{variable}"
        case nodes.Derivative(operand, variable, order):
            return f"diff({to_text(operand)}, {variable}, {to_text(order)})"
        case nodes.Sum(terms):
            return to_text(terms[0]) + "".join(map(_later_term, terms[1:]))
        case nodes.Negation(operand):
            return "-" + _bracketed(operand, isinstance(operand, nodes.Sum | nodes.Negation))
        case nodes.Product(factors):
            return _product(factors)
        case nodes.Reciprocal(operand):
            return "1/" + _bracketed(operand, not _is_power(operand))
        case nodes.Power(base, exponent):
            plain = exponent.operand if isinstance(exponent, nodes.Negation) else exponent
            return (
                _bracketed(base, not is_atom(base)) + "^" + _bracketed(exponent, not is_atom(plain))
            )
        case nodes.Call(name, arguments):
            return f"{name}({', '.join(map(to_text, arguments))})"
        case nodes.List(items):
            return f"[{', '.join(map(to_text, items))}]"
        case nodes.Equation(left, right):
            return f"{to_text(left)} = {to_text(right)}"
    raise TypeError(f"{type(tree).__name__} is not a formula")


def is_atom(tree: Node) -> bool:
    """Whether the tree needs brackets nowhere."""
    if isinstance(tree, nodes.Number):
        return tree.value.denominator == 1
    return isinstance(tree, nodes.Name | nodes.Wildcard | nodes.Derivative | nodes.Call)


def _is_power(tree: Node) -> bool:
    return is_atom(tree) or isinstance(tree, nodes.Power)


def _bracketed(tree: Node, needed: bool) -> str:
    return f"({to_text(tree)})" if needed else to_text(tree)


def _later_term(term: Node) -> str:
    if isinstance(term, nodes.Negation):
        return " - " + to_text(term)[1:]
    return " + " + to_text(term)


def _product(factors: tuple[Node, ...]) -> str:
    first = factors[0]
    pieces = [_bracketed(first, isinstance(first, nodes.Sum))]
    for factor in factors[1:]:
        if isinstance(factor, nodes.Reciprocal):
            pieces.append(to_text(factor)[1:])
        else:
            pieces.append("*" + _bracketed(factor, not _is_power(factor)))
    return "".join(pieces)
